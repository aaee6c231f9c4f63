package feed

import (
	"cmp"
	"encoding/json"
	"net/url"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/domain"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/known"
)

// A Page is where a feed sends the user to do one thing at a site.
type Page struct {
	URL        string // "" if the entry has none that LinkHost accepts
	Impossible bool   // the feed says that the thing cannot be done
}

// Passkeys digests 2factorauth's list, keeping the sites where a passkey
// replaces the password. At the others it is only a second factor.
func Passkeys(data []byte) (Digest, error) {
	type entry struct {
		Passwordless  string
		Documentation link
	}
	all := pages{}
	n, err := eachEntry(data, '{', "2factorauth's list of sites with passkeys", func(name string, e *entry) bool {
		d := domain.Key(name)
		if e == nil || !strings.Contains(d, ".") {
			return false
		}
		if e.Passwordless == "allowed" || e.Passwordless == "required" {
			all.add(d, Page{URL: string(e.Documentation)})
		}
		return true
	})
	if err != nil {
		return Digest{}, err
	}
	return all.table().digest(n), nil
}

// ClosingURLs digests JustDeleteMe's list of pages for closing an account.
func ClosingURLs(data []byte) (Digest, error) {
	type entry struct {
		URL        link
		Difficulty string
		Domains    []string
	}
	all := pages{}
	n, err := eachEntry(data, '[', "JustDeleteMe's list of sites", func(_ string, e entry) bool {
		domains := keys(e.Domains)
		for _, d := range domains {
			all.add(d, Page{string(e.URL), e.Difficulty == "impossible"})
		}
		return len(domains) > 0
	})
	if err != nil {
		return Digest{}, err
	}
	return all.table().digest(n), nil
}

// Page looks up exactly d in a table that Passkeys or ClosingURLs made.
func (t Table) Page(d string) (Page, bool) {
	address, impossible, ok := strings.Cut(t.Get(d), "\t")
	return Page{address, impossible == flag(true)}, ok
}

// pages gathers what a feed's entries say of each domain, by how directly they
// speak for it.
type pages map[string][standings][]Page

const (
	itself  = iota
	signIn  // the entry is for the host at which the site's users sign in
	service // the entry is for another service behind a built-in family's login
	standings
)

// add files the page of d. A subdomain speaks for more than itself only if it is
// known to have the site's login: artists.spotify.com says nothing of spotify.com.
func (ps pages) add(d string, p Page) {
	file := func(d string, standing int) {
		all := ps[d]
		all[standing] = append(all[standing], p)
		ps[d] = all
	}
	file(d, itself)
	if site := standsFor(d); site != d {
		file(known.Family(site), signIn)
	} else if head := known.Head(d); head != "" {
		file(head, service)
	}
}

// best returns the commonest of the pages that speak most directly for d. A tie
// goes to a page at d's own site, and then to the first.
func (ps pages) best(d string) Page {
	all := ps[d]
	nearest := slices.IndexFunc(all[:], func(rivals []Page) bool { return len(rivals) > 0 })
	if nearest < 0 {
		return Page{}
	}
	votes := map[Page]int{}
	for _, p := range all[nearest] {
		votes[p]++
	}
	onSite := func(p Page) int {
		if domain.Registrable(LinkHost(p.URL)) == domain.Registrable(d) {
			return 1
		}
		return 0
	}
	return slices.MaxFunc(all[nearest], func(a, b Page) int { return cmp.Or(votes[a]-votes[b], onSite(a)-onSite(b)) })
}

func (ps pages) table() (t Table) {
	for d := range ps {
		p := ps.best(d)
		t.add(d, p.URL, flag(p.Impossible))
	}
	return t
}

// A link is an address that LinkHost accepts. Any other JSON value reads as "",
// so that a bad link does not cost its entry.
type link string

func (l *link) UnmarshalJSON(data []byte) error {
	var s string
	if json.Unmarshal(data, &s) == nil && LinkHost(s) != "" {
		*l = link(s)
	}
	return nil
}

// LinkHost returns the normal host of a link that is fit to show: it is https, is
// safe to print, and spells out a public host name. Otherwise it returns "".
func LinkHost(s string) string {
	u, ok := parseLink(s)
	if !ok || !strings.HasPrefix(s, "https://") {
		return ""
	}
	host, ok := domain.Normal(u.Hostname())
	spelt := strings.HasPrefix(strings.ToLower(s), "https://"+host)
	if !ok || !spelt || domain.Registrable(host) == "" || domain.Private(host) || !domain.Exists(host) {
		return ""
	}
	return host
}

// parseLink accepts a web address that is safe to print and to put in a page, and
// that does not hide its host behind a user name.
func parseLink(s string) (*url.URL, bool) {
	const maxLink = 2000
	unsafe := func(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune("\"<>\\`", r) }
	if len(s) > maxLink || strings.ContainsFunc(s, unsafe) {
		return nil, false
	}
	u, err := url.Parse(s)
	return u, err == nil && (u.Scheme == "https" || u.Scheme == "http") && u.Hostname() != "" && u.User == nil
}
