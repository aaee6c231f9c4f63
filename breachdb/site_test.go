package breachdb

import (
	"strings"
	"testing"
)

func TestParseSite(t *testing.T) {
	for input, want := range map[string]Site{
		"github.com":      {Name: "github.com", Host: "github.com"},
		" GitHub.COM.\n":  {Name: "github.com", Host: "github.com"},
		"//github.com/x":  {Name: "github.com", Host: "github.com"},
		"*.github.com":    {Name: "github.com", Host: "github.com"},
		"github.com:8443": {Name: "github.com", Host: "github.com"},

		"HTTPS://www.LinkedIn.com/login?next=a b#c":  {Name: "linkedin.com", Host: "www.linkedin.com"},
		"example.com/go?to=https://other.org":        {Name: "example.com", Host: "example.com"},
		"medium.com/@someone":                        {Name: "medium.com", Host: "medium.com"},
		"https://me@mail.org:p@ss@shop.example.com/": {Name: "example.com", Host: "shop.example.com"},
		"https://bank.com@evil.com/":                 {Name: "evil.com", Host: "evil.com"},
		`https://evil.com\@bank.com/`:                {Name: "evil.com", Host: "evil.com"},
		"https://r3---sn_1.example.com":              {Name: "example.com", Host: "r3---sn_1.example.com"},
		"https://R3---sn_1.example.com":              {Name: "example.com", Host: "r3---sn_1.example.com"},

		"login.bbc.co.uk":   {Name: "bbc.co.uk", Host: "login.bbc.co.uk"},
		"a.alice.github.io": {Name: "alice.github.io", Host: "a.alice.github.io"},
		"duckdns.org":       {Name: "duckdns.org", Host: "duckdns.org"},
		"www.duckdns.org":   {Name: "duckdns.org", Host: "www.duckdns.org"},
		"www.gov.uk":        {Name: "www.gov.uk", Host: "www.gov.uk"},
		"www.shop.example":  {Name: "shop.example", Host: "www.shop.example"},

		"www.Bücher.de":    {Name: "xn--bcher-kva.de", Host: "www.xn--bcher-kva.de"},
		"bu\u0308cher.de":  {Name: "xn--bcher-kva.de", Host: "xn--bcher-kva.de"},
		"XN--BCHER-KVA.DE": {Name: "xn--bcher-kva.de", Host: "xn--bcher-kva.de"},
		"faß.de":           {Name: "xn--fa-hia.de", Host: "xn--fa-hia.de"},
		"пример。рф":        {Name: "xn--e1afmkfd.xn--p1ai", Host: "xn--e1afmkfd.xn--p1ai"},

		"192.168.1.1":                   {Name: "192.168.1.1", Host: "192.168.1.1"},
		"https://192.168.1.1:443/admin": {Name: "192.168.1.1", Host: "192.168.1.1"},
		"192.168.1.1:08080":             {Name: "192.168.1.1:8080", Host: "192.168.1.1"},
		"http://[2001:DB8:0::1]:8443/":  {Name: "[2001:db8::1]:8443", Host: "2001:db8::1"},
		"http://[::1]/":                 {Name: "::1", Host: "::1"},
		"[::ffff:10.0.0.1]":             {Name: "10.0.0.1", Host: "10.0.0.1"},
		"Router":                        {Name: "router", Host: "router"},
		"localhost:3000":                {Name: "localhost:3000", Host: "localhost"},
		"https://plex.nas.local:32400":  {Name: "plex.nas.local:32400", Host: "plex.nas.local"},
		"tv.home.arpa:80":               {Name: "tv.home.arpa", Host: "tv.home.arpa"},
		"ssh://root@nas:22":             {Name: "nas", Host: "nas"},
		"ssh://root@nas:2222":           {Name: "nas:2222", Host: "nas"},

		"android://Ab-c/d_==@com.spotify.music/": {Name: "com.spotify.music", App: true},
		"androidapp://com.Slack":                 {Name: "com.slack", App: true},
	} {
		if got, err := ParseSite(input); err != nil || got != want {
			t.Errorf("ParseSite(%q) = %+v, %v; want %+v", input, got, err, want)
		}
	}
}

func TestParseSiteRejectsWithoutQuoting(t *testing.T) {
	for _, input := range []string{
		"", " ", "canary bank", "canary/x y", "canary@example.com", "me:canary@example.com", "mailto:canary@example.com",
		"co.uk", "https://me:canary@co.uk", ".com", "canary..com", "-", "http://", "https://me:canary@",
		"file:///canary", "file://canary/x", "cmd://canary", "cmd:canary", "javascript:canary()", "chrome://canary",
		"otpauth://totp/x?secret=canary", "https://me:canary/x@example.com",
		"example.com:canary", "nas:0", "nas:65536", "999.1.1.1", "1.2.3", "12345", "[::1", "android://",
		"canary\x1b[2J.com", "canary\u202e.com", "canary\xff.com", "canary$(id).com", "{REF:canary}",
		strings.Repeat("a", 64) + ".com", strings.Repeat("é.", 1<<20) + "com",
	} {
		got, err := ParseSite(input)
		if err == nil {
			t.Errorf("ParseSite(%.40q) = %+v, want an error", input, got)
		} else if strings.Contains(err.Error(), "canary") {
			t.Errorf("ParseSite(%.40q) quotes its input: %v", input, err)
		}
	}
}

// A name that the product prints must lead back to the same site when typed.
func FuzzParseSite(f *testing.F) {
	for _, seed := range []string{"https://u:p@www.Bücher.de:8/x", "[::1]:8443", "nas.lan:5000", "www.gov.uk", "a.b.github.io"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) {
		site, err := ParseSite(input)
		if err != nil || site.App {
			return
		}
		if again, err := ParseSite(site.Name); err != nil || again.Name != site.Name {
			t.Errorf("%q gives %q, which gives %q, %v", input, site.Name, again.Name, err)
		}
		if strings.Trim(site.Name+site.Host, "abcdefghijklmnopqrstuvwxyz0123456789-_.:[]") != "" {
			t.Errorf("%q gives %+v", input, site)
		}
	})
}

func TestMailSite(t *testing.T) {
	for address, want := range map[string]string{
		"me@gmail.com": "google.com", " Me+x@GoogleMail.com ": "google.com", "me@hotmail.co.uk": "microsoft.com",
		"me@outlook.com": "microsoft.com", "me@me.com": "apple.com", "me@pm.me": "proton.me",
		"me@cs.example.ac.uk": "example.ac.uk", "me@bücher.de": "xn--bcher-kva.de",
		"me": "", "gmail.com": "", "@gmail.com": "", "me@": "", "me@nas": "", "me@10.0.0.1": "", "a@b@gmail.com": "",
		"some one@gmail.com": "", "https://me@gmail.com": "",
	} {
		if got := MailSite(address); got != want {
			t.Errorf("MailSite(%q) = %q, want %q", address, got, want)
		}
	}
}
