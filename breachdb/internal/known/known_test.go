package known

import (
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/domain"
)

func TestTablesAreSound(t *testing.T) {
	for _, text := range []string{sitesText, familiesText, namesText, everydayText, appsText, managersText} {
		seen := map[string]bool{}
		for _, words := range rows(text) {
			for word := range strings.FieldsSeq(words) {
				if seen[word] {
					t.Errorf("%s is listed twice", word)
				}
				seen[word] = true
			}
		}
	}
	for d := range Domains() {
		if domain.Key(d) != d || domain.Registrable(d) == "" || !domain.Delegated(d) {
			t.Errorf("%s is not a site's domain", d)
		}
	}
	for _, table := range []map[string]string{names(), everyday()} {
		for name := range table {
			if Fold(name) != name || names()[name] != "" && everyday()[name] != "" {
				t.Errorf("%s is not folded, or is both a name and an everyday word", name)
			}
		}
	}
	for pkg := range apps() {
		if strings.ToLower(pkg) != pkg || !strings.Contains(pkg, ".") {
			t.Errorf("%s can never be found", pkg)
		}
	}
	for d, category := range sites() {
		if domain.Key(d) != d || domain.Registrable(d) == "" || Category(d) != category || Family(d) != d {
			t.Errorf("%s can never be found", d)
		}
		if Value(category) == Value("") && !slices.Contains([]string{"task", "marketing", "vpn", "other"}, category) {
			t.Errorf("%s: the category %q has no value", d, category)
		}
	}
	for d := range managers() {
		if domain.Registrable(d) != d || !domain.Delegated(d) {
			t.Errorf("%s is not a site's domain", d)
		}
	}
	for d, head := range families() {
		if domain.Registrable(d) != d || Family(head) != head || Category(head) == "" {
			t.Errorf("%s: %s", head, d)
		}
	}
}
