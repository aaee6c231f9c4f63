package feed

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/domain"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/known"
)

// A Listing is what 2fa.directory says of a site.
type Listing struct {
	Category  string // the most valuable of the site's categories, or ""
	TwoFactor bool
}

func (l Listing) merge(other Listing) Listing {
	if known.Dearer(other.Category, l.Category) {
		l.Category = other.Category
	}
	l.TwoFactor = l.TwoFactor || other.TwoFactor
	return l
}

// A Service is an entry of the directory.
type Service struct {
	Name    string
	Domains []string // the main one first
	Listing
	guide link // to turning on two-factor sign-in
}

// Services reads version 3 of 2fa.directory.
func Services(data []byte) ([]Service, error) {
	services, _, err := readServices(data)
	return services, err
}

func readServices(data []byte) ([]Service, tally, error) {
	var services []Service
	n, err := eachEntry(data, '[', "version 3 of 2fa.directory", func(_ string, pair []json.RawMessage) bool {
		var e struct {
			Domain        string
			Additional    []string `json:"additional-domains"`
			Keywords, TFA []string
			Documentation link
		}
		if len(pair) < 2 || json.Unmarshal(pair[1], &e) != nil || domain.Key(e.Domain) == "" {
			return false
		}
		s := Service{Domains: keys([]string{e.Domain}, e.Additional), Listing: Listing{TwoFactor: len(e.TFA) > 0}, guide: e.Documentation}
		_ = json.Unmarshal(pair[0], &s.Name) // an entry is of use without a name
		s.Name = text(s.Name)
		for _, keyword := range e.Keywords {
			s.Listing = s.merge(Listing{Category: strings.ToLower(text(keyword))})
		}
		services = append(services, s)
		return true
	})
	return services, n, err
}

// Directory digests version 3 of 2fa.directory. A site listed only by its
// subdomains, as Steam is by store.steampowered.com, takes their listings.
func Directory(data []byte) (Digest, error) {
	services, n, err := readServices(data)
	if err != nil {
		return Digest{}, err
	}
	listed, implied := map[string]Listing{}, map[string]Listing{}
	names, guides := claims{}, pages{}
	for _, s := range services {
		names.add(s.Name, s.Domains[0])
		for _, d := range s.Domains {
			listed[d] = listed[d].merge(s.Listing)
			guides.add(d, Page{URL: string(s.guide)})
			if site := domain.Registrable(d); site != "" {
				implied[site] = implied[site].merge(s.Listing)
			}
		}
	}
	maps.Copy(implied, listed)
	var t Table
	for d, l := range implied {
		t.add(d, l.Category, flag(l.TwoFactor), guides.best(d).URL)
	}
	digest := t.digest(n)
	digest.Names = names.settle()
	return digest, nil
}

// Listing looks up exactly d in a table that Directory made.
func (t Table) Listing(d string) (Listing, bool) {
	l, _, ok := t.service(d)
	return l, ok
}

// Guide looks up the page on two-factor sign-in of exactly d, in such a table.
func (t Table) Guide(d string) (Page, bool) {
	_, guide, ok := t.service(d)
	return guide, ok
}

// service reads the row of d. One that an earlier version cached has no guide.
func (t Table) service(d string) (Listing, Page, bool) {
	category, rest, ok := strings.Cut(t.Get(d), "\t")
	twoFactor, guide, _ := strings.Cut(rest, "\t")
	return Listing{category, twoFactor == flag(true)}, Page{URL: guide}, ok
}

// keys returns the domains in lists that are valid, as they are filed.
func keys(lists ...[]string) []string {
	var valid []string
	for _, d := range slices.Concat(lists...) {
		if key := domain.Key(d); key != "" {
			valid = append(valid, key)
		}
	}
	return valid
}
