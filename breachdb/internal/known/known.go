// Package known holds what is known of sites without any feed: categories and
// their default values, well-known sites with their names and apps, and the big
// families with one login. All of it is model-labelled. Each table is indexed
// when it is first used.
package known

import (
	_ "embed"
	"iter"
	"maps"
	"strings"
	"sync"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/domain"
)

// Each line of these files is a head, a colon, and the words filed under it.
var (
	//go:embed sites.txt
	sitesText string
	//go:embed families.txt
	familiesText string
	//go:embed names.txt
	namesText string
	//go:embed everyday.txt
	everydayText string
	//go:embed apps.txt
	appsText string
	//go:embed managers.txt
	managersText string

	sites    = sync.OnceValue(func() map[string]string { return index(sitesText) })
	families = sync.OnceValue(func() map[string]string { return index(familiesText) })
	names    = sync.OnceValue(func() map[string]string { return index(namesText) })
	everyday = sync.OnceValue(func() map[string]string { return index(everydayText) })
	apps     = sync.OnceValue(func() map[string]string { return index(appsText) })
	managers = sync.OnceValue(func() map[string]string { return index(managersText) })
)

// rows yields the head and the words of each line that is not a comment.
func rows(text string) iter.Seq2[string, string] {
	return func(yield func(head, words string) bool) {
		for line := range strings.Lines(text) {
			if head, words, ok := strings.Cut(line, ":"); ok && line[0] != '#' && !yield(head, words) {
				return
			}
		}
	}
}

// index maps each word to its head.
func index(text string) map[string]string {
	heads := make(map[string]string, strings.Count(text, " "))
	for head, words := range rows(text) {
		for word := range strings.FieldsSeq(words) {
			heads[word] = head
		}
	}
	return heads
}

// domains is the set of the domains in any table but that of password managers.
var domains = sync.OnceValue(func() map[string]bool {
	all := make(map[string]bool, 1024)
	for _, table := range []map[string]string{sites(), families()} {
		for d := range table {
			all[d] = true
		}
	}
	for _, text := range []string{namesText, appsText} {
		for d := range rows(text) {
			all[d] = true
		}
	}
	delete(all, noSite)
	return all
})

// Lists reports whether some table has exactly this domain.
func Lists(domain string) bool { return domains()[domain] }

// Domains yields the domains that [Lists] has, in no fixed order.
func Domains() iter.Seq[string] { return maps.Keys(domains()) }

// Family returns the main domain of the login that domain uses, which for
// nearly every domain is itself.
func Family(domain string) string {
	if head, ok := families()[domain]; ok {
		return head
	}
	return domain
}

// heads is the set of the families' main domains.
var heads = sync.OnceValue(func() map[string]bool {
	all := make(map[string]bool)
	for head := range rows(familiesText) {
		all[head] = true
	}
	return all
})

// Head returns the main domain of the family whose login a normal host uses, or
// "". A subdomain with a category of its own, such as aws.amazon.com, has its own login.
func Head(host string) string {
	for d := range domain.Parents(host) {
		if head := Family(d); heads()[head] {
			return head
		}
		if Category(d) != "" {
			break
		}
	}
	return ""
}

// PasswordManager reports whether exactly this domain is a password manager's.
func PasswordManager(domain string) bool { return managers()[domain] != "" }

// Category returns the category of a well-known domain, or "".
func Category(domain string) string {
	if PasswordManager(domain) {
		return "identity"
	}
	return sites()[Family(domain)]
}

// Value returns what an account in a category is worth by default. The
// categories are those of 2fa.directory, with "forums" and "news" added.
func Value(category string) float64 {
	switch category {
	case "email", "identity", "banking", "finance", "investing", "payments", "cryptocurrencies":
		return 100
	case "government", "domains", "cloud", "backup", "remote":
		return 50
	case "developer", "hosting", "security", "health", "insurance", "legal", "utilities", "universities":
		return 30
	case "social", "communication", "iot":
		return 20
	case "retail", "travel", "transport", "betting":
		return 15
	case "education", "creativity", "food", "tickets", "postal", "crowdfunding", "entertainment":
		return 5
	case "gaming":
		return 3
	case "news":
		return 2
	case "forums":
		return 1
	}
	return 10
}

// Dearer reports whether category a should stand for a site that is also in b,
// which may be "". Ties go by name, so that order of listing does not matter.
func Dearer(a, b string) bool {
	if a == "" || b == "" {
		return a != ""
	}
	return Value(a) > Value(b) || Value(a) == Value(b) && a < b
}
