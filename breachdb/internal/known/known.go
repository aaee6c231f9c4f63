// Package known holds what is known of sites without any feed: categories and
// their default values, well-known sites, and the big families with one login.
// All of it is model-labelled.
package known

import (
	_ "embed"
	"strings"
	"sync"
)

// Each line of these files is a name, a colon, and domains.
var (
	//go:embed sites.txt
	sitesText string
	//go:embed families.txt
	familiesText string

	sites    = sync.OnceValue(func() map[string]string { return index(sitesText) })
	families = sync.OnceValue(func() map[string]string { return index(familiesText) })
)

func index(text string) map[string]string {
	names := make(map[string]string, strings.Count(text, " "))
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		name, domains, _ := strings.Cut(line, ":")
		for d := range strings.FieldsSeq(domains) {
			names[d] = name
		}
	}
	return names
}

// Family returns the main domain of the login that domain uses, which for
// nearly every domain is itself.
func Family(domain string) string {
	if head, ok := families()[domain]; ok {
		return head
	}
	return domain
}

// Category returns the category of a well-known domain, or "".
func Category(domain string) string { return sites()[Family(domain)] }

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
