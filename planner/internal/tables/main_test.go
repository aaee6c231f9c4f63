package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

const trials = 50

func TestMeansAgreeWithThePaper(t *testing.T) {
	const table1 = 3 // columns
	for _, r := range rows[:testenv.Count(3, len(rows))] {
		for c, published := range r.published {
			got, err := r.mean(t.Context(), columns[c], trials)
			if err != nil {
				t.Fatal(err)
			}
			if off := got - published; c < table1 && max(off, -off) > 0.05 || c >= table1 && off < -0.03 {
				t.Errorf("%s at %d x %d: mean %.3f, published %.3f", columns[c], r.n, r.k, got, published)
			}
		}
	}
}

func TestTheManualShowsWhatIsPrinted(t *testing.T) {
	var printed strings.Builder
	if err := write(t.Context(), &printed, rows[:1], trials); err != nil {
		t.Fatal(err)
	}
	manual, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "algorithms.md"))
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(string(manual), printed.String()) {
		t.Errorf("docs/algorithms.md lacks\n%s", &printed)
	}
}
