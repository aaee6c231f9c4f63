package known

import (
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/domain"
)

func TestTablesAreSound(t *testing.T) {
	for _, text := range []string{sitesText, familiesText} {
		_, rows, _ := strings.Cut(text, "\n")
		if listed := len(strings.Fields(rows)) - strings.Count(rows, ":"); listed != len(index(text)) {
			t.Errorf("%d domains are listed, but %d differ", listed, len(index(text)))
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
	for d, head := range families() {
		if domain.Registrable(d) != d || Family(head) != head || Category(head) == "" {
			t.Errorf("%s: %s", head, d)
		}
	}
}
