package feed

import (
	"strings"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/domain"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/known"
)

// SharedLogins digests Apple's list of sites with one login, into a table from
// each member of a group to one of them. Groups that overlap are joined. A
// built-in family is filed under its main domain.
func SharedLogins(data []byte) (Digest, error) {
	type entry struct{ Shared, From, To []string }
	g := groups{}
	n, err := eachEntry(data, '[', "Apple's list of shared credentials", func(_ string, e entry) bool {
		members := keys(e.To, e.From, e.Shared)
		if len(members) < 2 {
			return false
		}
		for _, d := range members {
			g.join(loginOf(members[0]), loginOf(d))
		}
		return true
	})
	if err != nil {
		return Digest{}, err
	}
	var t Table
	for d := range g {
		t.add(d, g.root(d))
	}
	return t.digest(n), nil
}

// loginOf returns the domain whose login d uses.
func loginOf(d string) string { return known.Family(standsFor(d)) }

// standsFor returns the whole site for a sign-in host such as signin.costco.com.
// Any other host, such as shop.univision.com, stands only for itself.
func standsFor(d string) string {
	switch label, rest, _ := strings.Cut(d, "."); label {
	case "account", "accounts", "app", "auth", "id", "login", "my", "myaccount", "profile", "secure", "signin", "sso":
		if rest != "" && rest == domain.Registrable(d) {
			return rest
		}
	}
	return d
}

// groups is a union-find forest, from each domain to its parent.
type groups map[string]string

func (g groups) root(d string) string {
	if g[d] == "" {
		g[d] = d
	}
	for g[d] != d {
		g[d] = g[g[d]]
		d = g[d]
	}
	return d
}

func (g groups) join(a, b string) {
	a, b = g.root(a), g.root(b)
	g[b] = a
}

// ChangeURLs digests Apple's list of pages for changing a password. It keeps
// links that [LinkHost] refuses, such as http ones, since they still name a site.
func ChangeURLs(data []byte) (Digest, error) {
	links := map[string]string{}
	n, err := eachEntry(data, '{', "Apple's list of change-password URLs", func(name, link string) bool {
		d := domain.Key(name)
		if _, ok := parseLink(link); !ok || !strings.Contains(d, ".") {
			return false
		}
		links[d] = link
		if site := standsFor(d); links[site] == "" {
			links[site] = link
		}
		return true
	})
	if err != nil {
		return Digest{}, err
	}
	var t Table
	for d, link := range links {
		t.add(d, link)
	}
	return t.digest(n), nil
}
