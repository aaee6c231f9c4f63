package breachdb

import (
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// linkedTo returns feeds that all give a site the same JSON value for a link.
func linkedTo(site, link string) map[Feed]string {
	return map[Feed]string{
		Directory:    fmt.Sprintf(`[["A",{"domain":%q,"tfa":["totp"],"documentation":%s}]]`, site, link),
		ChangeURLs:   fmt.Sprintf(`{%q:%s,"other.org":"https://other.org"}`, site, link),
		Passkeys:     fmt.Sprintf(`{%q:{"passwordless":"allowed","documentation":%s}}`, site, link),
		ClosingURLs:  fmt.Sprintf(`[{"domains":[%q],"difficulty":"impossible","url":%s}]`, site, link),
		SharedLogins: `[{"shared":["hulu.com","disneyplus.com"]}, {"shared":["meh.com","shop.univision.com"]}]`,
	}
}

var badLinks = []string{
	`"http://a.com/"`, `"javascript:alert(1)"`, `"mailto:x@a.com"`, `"//a.com/"`, `"https:a.com"`, `"https:///a.com"`, `""`,
	`"https://a.com@evil.example/"`, `"https://a.com:x@evil.example/"`, `"https://evil.example\\@a.com/"`, `"https://@a.com/"`,
	`"https://\u0430.com/"`, `"https://%d0%b0.com/"`, `"https://%61.com/"`, `"https://2130706433/"`, `"https://0x7f.0x1/"`,
	`"https://8.8.8.8/"`, `"https://[::1]/"`, `"https://localhost/"`, `"https://router.asus.com/"`, `"https://co.uk/"`,
	`"https://a.com/\u001b[2J"`, `"https://a.com/\u202e"`, `"https://a.com/\ty\nb.com\thttps://evil.example"`, `"https://a.com/\f"`,
	`"https://a.com/\"><b>"`, `"https://a.com/ x"`, `"https://a.com/` + strings.Repeat("x", 2000) + `"`,
	`7`, `null`, `["https://a.com/"]`, `{"en":"https://a.com/"}`,
}

func TestABadLinkIsDroppedAndItsEntryKept(t *testing.T) {
	want := Links{Home: Link{URL: "https://a.com"}, Change: Link{URL: "https://a.com/.well-known/change-password", Guessed: true}}
	for _, link := range badLinks {
		db := dbOf(t, linkedTo("a.com", link))
		if got, p := db.Links(account("a.com")), profile(db, "a.com"); got != want || !p.OffersTwoFactor || !p.OffersPasskey || !p.Unclosable {
			t.Errorf("%.60s: %+v, %+v", link, got, p)
		}
	}
}

func TestOffSite(t *testing.T) {
	for _, tt := range []struct {
		hosts, link string // the first host is at the site
		off         bool
	}{
		{"www.paypal.com", "https://Help.PayPal.com:8443/x?y#z", false},
		{"paypal.com", "https://paypal.com.evil.example/", true},
		{"paypal.com", "https://notpaypal.com/", true},
		{"paypal.com", "https://evil.example/paypal.com", true},
		{"paypal.com", "https://evil.example#@paypal.com", true},
		{"paypal.com", "https://paypal.de/", true},
		{"a.co.uk", "https://b.co.uk/", true},
		{"github.io", "https://evil.github.io/", true},
		{"ann.github.io", "https://evil.github.io/", true},
		{"ann.github.io", "https://ann.github.io/", false},
		{"a.com login.b.com", "https://help.b.com/", false},
		{"gmail.com", "https://myaccount.google.com/", false},
		{"microsoft.com", "https://account.live.com/", false},
		{"hulu.com", "https://help.disneyplus.com/", false},
		{"meh.com", "https://shop.univision.com/", false},
		{"meh.com", "https://univision.com/", true},
	} {
		hosts := strings.Fields(tt.hosts)
		site, _ := account(hosts[0])
		link := Link{URL: tt.link, OffSite: tt.off}
		want := Links{Link{URL: "https://" + hosts[0]}, link, link, link, link}
		if got := dbOf(t, linkedTo(site, `"`+tt.link+`"`)).Links(site, hosts); got != want {
			t.Errorf("%s: %+v, want %+v", tt.hosts, got, link)
		}
	}
}

func TestWhatHasNoAddressHasNoLinks(t *testing.T) {
	db := new(DB)
	for _, address := range []string{"My bank", "router", "nas.local:5000", "10.0.0.1", "router.asus.com", "androidapp://com.whatsapp"} {
		if got := db.Links(account(address)); got != (Links{}) {
			t.Errorf("%s: %+v", address, got)
		}
	}
	if got := db.Links("nas.local", []string{"nas.local", "a.com"}); got.Home != (Link{}) {
		t.Errorf("another address became the home page: %+v", got)
	}
}

func TestOnlyPasswordlessIsAPasskey(t *testing.T) {
	db := dbOf(t, map[Feed]string{Passkeys: `{
		"a.com": {"passwordless":"allowed"}, "b.com": {"passwordless":"required","mfa":"allowed"},
		"c.com": {"mfa":"allowed","documentation":"https://c.com/key"}, "d.com": {"passwordless":"no"},
		"e.com": {"passwordless":false}, "f.com": null, "com": {"passwordless":"allowed"}, "g.com\th": {"passwordless":"allowed"},
		"accounts.h.com": {"passwordless":"allowed"}, "artists.i.com": {"passwordless":"allowed"},
		"appleid.apple.com": {"passwordless":"allowed"}, "icloud.com": {"mfa":"allowed"}, "aws.amazon.com": {"passwordless":"allowed"}}`})
	for want, addresses := range map[bool]string{
		true:  "a.com www.a.com b.com h.com artists.i.com apple.com icloud.com signin.aws.amazon.com",
		false: "c.com d.com e.com f.com g.com i.com amazon.com amazon.de",
	} {
		for address := range strings.FieldsSeq(addresses) {
			if got := profile(db, address).OffersPasskey; got != want || db.Links(account(address)).Passkey != (Link{}) {
				t.Errorf("%s: %v, %+v", address, got, db.Links(account(address)))
			}
		}
	}
}

func TestWhichEntrySpeaksForAnAccount(t *testing.T) {
	closing := func(link, difficulty string, domains ...string) string {
		names, _ := json.Marshal(domains)
		return fmt.Sprintf(`{"url":"https://%s","difficulty":%q,"domains":%s}`, link, difficulty, names)
	}
	db := dbOf(t, map[Feed]string{ClosingURLs: list(
		closing("amazon.com/close", "easy", "amazon.com"), closing("aws.amazon.com/close", "impossible", "aws.amazon.com"),
		closing("live.com/teams", "impossible", "teams.microsoft.com"), closing("live.com/close", "easy", "microsoft.com"),
		closing("apple.com/music", "easy", "music.apple.com"), closing("apple.com/id", "easy", "appleid.apple.com", "icloud.com"),
		closing("forum.org/close", "impossible", "forum.a.com", "b.com/forum", "c,com", "D.com/"),
		closing("maker.org/close", "easy", "e.com"), closing("e.com/close", "limited", "www.e.com"),
		closing("nowhere.org", "easy", "not a domain"),
	)})
	if s := db.Status()[0]; s.Entries != 9 || s.Unreadable != 1 {
		t.Errorf("%+v", s)
	}
	for addresses, want := range map[string]string{
		"amazon.de":                     "amazon.com/close",
		"signin.aws.amazon.com":         "aws.amazon.com/close impossible",
		"aws.amazon.com www.amazon.com": "amazon.com/close",
		"www.amazon.com aws.amazon.com": "amazon.com/close",
		"teams.microsoft.com":           "live.com/close",
		"apple.com":                     "apple.com/id",
		"forum.a.com":                   "forum.org/close impossible",
		"d.com":                         "forum.org/close impossible",
		"e.com":                         "e.com/close",
		"a.com":                         "", "b.com": "", "c.com": "", "f.com d.com": "",
	} {
		hosts := strings.Fields(addresses)
		site, _ := account(hosts[0])
		got := strings.TrimPrefix(db.Links(site, hosts).Close.URL, "https://")
		if db.Profile(site, hosts, today).Unclosable {
			got += " impossible"
		}
		if got != want {
			t.Errorf("%s: %q, want %q", addresses, got, want)
		}
	}
}

func TestAdviceFeedsLeaveIdentityAlone(t *testing.T) {
	db := dbOf(t, map[Feed]string{
		Passkeys:    `{"quillboxes.com":{"passwordless":"allowed"}, "paypall.com":{"passwordless":"allowed"}}`,
		ClosingURLs: `[{"name":"Quill Boxes","domains":["quillboxes.com","paypall.com"]}]`,
	})
	if profile(db, "quillboxes.com").Listed || db.Suggest("quilboxes.com") != "" || db.Suggest("paypall.com") != "paypal.com" ||
		db.SiteNamed("Quill Boxes") != "" || db.SiteOfApp("com.quillboxes.app") != "" {
		t.Error("a feed of advice has a say in which site an account is")
	}
}

func TestPasswordManagersNeedNoFeed(t *testing.T) {
	for want, addresses := range map[bool]string{
		true:  "vault.bitwarden.eu my.1password.ca lastpass.com keepersecurity.com.au app.nordpass.com enpass.io roboform.com",
		false: "okta.com apple.com nordvpn.com bitwarden.example.com notbitwarden.com vaultwarden.local",
	} {
		for address := range strings.FieldsSeq(addresses) {
			if p := profile(new(DB), address); p.PasswordManager != want || want && p.Value != 100 {
				t.Errorf("%s: %+v", address, p)
			}
		}
	}
}

func TestRealLinks(t *testing.T) {
	db := load(t, realFeeds(t))
	for addresses, want := range map[string][3]string{
		"google.com mail.google.com youtube.com": {"safety.google/authentication/", "/authentication/passkey/", "/deleteaccount"},
		"amazon.com amazon.de":                   {"www.amazon.com/gp/help", "www.amazon.com/gp/help", "www.amazon.com/privacy"},
		"signin.aws.amazon.com":                  {"aws.amazon.com/iam", "aws.amazon.com/iam", "console.aws.amazon.com"},
		"apple.com icloud.com":                   {"support.apple.com", "support.apple.com", "support.apple.com"},
		"microsoft.com login.live.com":           {"support.microsoft.com", "support.microsoft.com", "/closeaccount"},
		"paypal.com":                             {"/help167", "/help997", "paypal.com/myaccount"},
		"github.com":                             {"two-factor", "passkey", "github.com/settings"},
		"yahoo.com mail.yahoo.com":               {"help.yahoo.com", "help.yahoo.com", "/delete_user"},
	} {
		for address := range strings.FieldsSeq(addresses) {
			links := db.Links(account(address))
			for i, link := range []Link{links.TwoFactor, links.Passkey, links.Close} {
				if !strings.Contains(link.URL, want[i]) || link.OffSite != strings.Contains(link.URL, "safety.google") {
					t.Errorf("%s: %+v, want %s", address, link, want[i])
				}
			}
			if p := profile(db, address); !p.OffersPasskey || p.Unclosable {
				t.Errorf("%s: %+v", address, p)
			}
		}
	}
	if link := db.Links(account("oracle.com")).TwoFactor; strings.Contains(link.URL, "cloud") {
		t.Errorf("a side product lent %+v", link)
	}
}

// FuzzLinks gives one text to each digest that holds links.
func FuzzLinks(f *testing.F) {
	for _, link := range append([]string{`"https://a.com/help"`}, badLinks...) {
		for _, content := range linkedTo("a.com", link) {
			f.Add(content)
		}
	}
	f.Fuzz(func(t *testing.T, content string) {
		db := new(DB)
		var domains []string
		for _, s := range (&Cache{Locations: linkedTo("a.com", "")}).slots() {
			digest, _ := s.digest([]byte(content)) // it is empty if refused
			db.use(s.feed, digest)
			for d := range digest.Table().Domains() {
				domains = append(domains, d)
			}
		}
		for _, d := range domains {
			profile(db, d)
			links := db.Links(account(d))
			for _, link := range []Link{links.Home, links.Change, links.TwoFactor, links.Passkey, links.Close} {
				u, err := url.Parse(link.URL)
				if link != (Link{}) && (err != nil || !strings.HasPrefix(link.URL, "https://"+u.Host) || u.User != nil || plain.Line(link.URL) != link.URL) {
					t.Errorf("%s: %+v", d, link)
				}
			}
		}
	})
}
