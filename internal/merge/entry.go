package merge

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/publicsuffix"
	"golang.org/x/text/unicode/norm"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// An Entry is one account as a source has it.
type Entry struct {
	login source.Login
	site  string
	hosts []string
	// brand is what an app or a title has in common with its web site, as
	// "spotify" for com.spotify.music, Spotify and spotify.com.
	brand string
}

const (
	untitled = "(untitled)"
	maxText  = 200 // characters of a title or user name
	maxHosts = 50
	maxPast  = 20
	maxPIN   = 12 // digits
)

// Entries turns logins into accounts, so that nothing counts as reuse that is
// only one login written down twice. It leaves out, and counts, PINs with no site.
func Entries(logins []source.Login) (entries []*Entry, pins int) {
	all := make([]*Entry, len(logins))
	for i, l := range logins {
		all[i] = newEntry(l)
	}
	var candidates []*Entry
	for _, e := range all {
		if e.login.Alias {
			target := all[e.login.AliasOf]
			target.hosts = Hosts(target.hosts, e.hosts)
		}
	}
	for _, e := range all {
		switch {
		case e.login.Alias:
		case e.isPIN():
			pins++
		default:
			candidates = append(candidates, e)
		}
	}
	return foldDuplicates(candidates), pins
}

func newEntry(l source.Login) *Entry {
	l.User, l.Title = text(l.User, l.Password), text(l.Title, l.Password)
	l.Label = text(l.Label, source.Secret{})
	l.Past = l.Past[max(len(l.Past)-maxPast, 0):]
	e := &Entry{login: l}

	var sites []breachdb.Site
	for _, url := range l.URLs {
		site, err := breachdb.ParseSite(url)
		// A mailbox's entry may have its address in place of a URL.
		if _, host, _ := strings.Cut(url, "@"); err != nil && breachdb.MailSite(url) != "" {
			site, err = breachdb.ParseSite(host)
		}
		// A password typed in the wrong field must not be kept as a local name.
		if err == nil && (isAddress(site) || url != l.Password.Reveal()) {
			sites = append(sites, site)
		}
	}
	if site, err := breachdb.ParseSite(l.Title); len(sites) == 0 && err == nil && isAddress(site) {
		sites = append(sites, site)
	}
	for _, site := range sites {
		if site.App {
			continue
		}
		e.site = cmp.Or(e.site, site.Name)
		if len(e.hosts) < maxHosts {
			e.hosts = Hosts(e.hosts, []string{site.Host})
		}
	}
	switch {
	case e.site != "":
		e.brand, _, _ = strings.Cut(e.site, ".")
	case len(sites) > 0:
		e.site = sites[0].Name
		_, rest, _ := strings.Cut(e.site, ".")
		e.brand, _, _ = strings.Cut(rest, ".")
	default:
		// A spreadsheet may have a name in its column of sites.
		for _, url := range l.URLs {
			if !strings.ContainsAny(url, ":/@") {
				l.Title = cmp.Or(l.Title, text(url, l.Password))
			}
		}
		e.site = cmp.Or(l.Title, untitled)
		e.brand = strings.ToLower(strings.ReplaceAll(l.Title, " ", ""))
	}
	return e
}

// text makes a field fit to be stored and shown. It drops one that gives away
// the password, as when the user name and the password are the same.
func text(s string, password source.Secret) string {
	secret := password.Reveal()
	if secret != "" && (strings.TrimSpace(s) == secret || len(secret) >= 10 && strings.Contains(s, secret)) {
		return ""
	}
	runes := []rune(strings.TrimSpace(norm.NFC.String(plain.Line(s))))
	return string(runes[:min(len(runes), maxText)])
}

// isAddress tells a title such as "github.com" or "10.0.0.1" from "Router".
func isAddress(site breachdb.Site) bool {
	_, icann := publicsuffix.PublicSuffix(site.Host)
	_, err := netip.ParseAddr(site.Host)
	return icann && strings.Contains(site.Host, ".") || err == nil
}

func (e *Entry) isPIN() bool {
	secret := e.login.Password.Reveal()
	return len(e.hosts) == 0 && len(e.login.URLs) == 0 && secret != "" && len(secret) <= maxPIN && strings.Trim(secret, "0123456789") == ""
}

// foldDuplicates folds each entry into a fuller one with the same password, if
// the two are one login.
func foldDuplicates(entries []*Entry) []*Entry {
	type key struct {
		password     source.Secret
		label, brand string
	}
	fullness := func(e *Entry) int { return 2*min(len(e.hosts), 1) + min(len(e.login.User), 1) }
	ordered := slices.Clone(entries)
	slices.SortStableFunc(ordered, func(a, b *Entry) int { return cmp.Compare(fullness(b), fullness(a)) })

	kept := make(map[key][]*Entry, len(entries))
	folded := make(map[*Entry]bool)
	for _, e := range ordered {
		k := key{e.login.Password, strings.ToLower(e.login.Label), e.brand}
		if i := slices.IndexFunc(kept[k], e.repeats); i >= 0 {
			kept[k][i].absorb(e)
			folded[e] = true
		} else {
			kept[k] = append(kept[k], e)
		}
	}
	return slices.DeleteFunc(entries, func(e *Entry) bool { return folded[e] })
}

// repeats reports whether e is the same login as a fuller entry of its brand.
func (e *Entry) repeats(other *Entry) bool {
	sameSite := strings.EqualFold(e.site, other.site) || len(e.hosts) == 0 && len(other.hosts) > 0
	return sameSite && (strings.EqualFold(e.login.User, other.login.User) || e.login.User == "" || other.login.User == "")
}

// absorb adds a duplicate to e. The older copy tells the password's age.
func (e *Entry) absorb(duplicate *Entry) {
	l, d := &e.login, duplicate.login
	e.hosts = Hosts(e.hosts, duplicate.hosts)
	l.User = cmp.Or(l.User, d.User)
	l.TwoFactor, l.Excluded = l.TwoFactor || d.TwoFactor, l.Excluded && d.Excluded
	if d.Earliest.Before(l.Earliest) {
		l.Earliest = d.Earliest
	}
	l.Latest = sooner(l.Latest, d.Latest)
	if len(d.Past) > len(l.Past) {
		l.Past = d.Past
	}
}

// sooner returns the earlier of two times, of those that are known.
func sooner(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// Secrets returns each password of the entries, past ones too, with its sites.
func Secrets(entries []*Entry) map[source.Secret][]string {
	sites := make(map[source.Secret][]string, len(entries))
	add := func(secret source.Secret, site string) {
		if secret.Reveal() != "" {
			sites[secret] = append(sites[secret], site)
		}
	}
	for _, e := range entries {
		add(e.login.Password, e.site)
		for _, past := range e.login.Past {
			add(past.Password, e.site)
		}
	}
	return sites
}
