package companion

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/config"
)

func TestBlankPipeIsNoDamagedFile(t *testing.T) {
	u := newUser(t)
	for text, want := range map[string]string{"": "printed nothing", "\n": "printed nothing", "\uFEFF \r\n": "printed nothing", "\n{": "damaged"} {
		if _, err := u.Import(t.Context(), Source{Reader: strings.NewReader(text)}, ImportOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

// oneSourceInTwoSpellings needs VAULT.CSV to be another name of vault.csv, which
// alias may see to.
func oneSourceInTwoSpellings(t *testing.T, alias func(path, other string) error) {
	u := newUser(t)
	path := u.save("vault.csv", "url,username,password", "a.example,me,"+red, "b.example,me,"+green)
	other := filepath.Join(u.dir, "VAULT.CSV")
	u.check(alias(path, other))
	watch := func(path string) {
		t.Helper()
		imported, err := u.Import(t.Context(), Source{Path: path}, ImportOptions{Watch: true})
		if u.check(err); imported.CopyOf != "" {
			t.Errorf("it is taken for a copy of %s", imported.CopyOf)
		}
	}
	want := func(sources, watched int) []Source {
		t.Helper()
		got, err := u.Watched(t.Context())
		if u.check(err); len(u.records().Sources) != sources || len(got) != watched {
			t.Fatalf("%d sources and %d watched, want %d and %d", len(u.records().Sources), len(got), sources, watched)
		}
		return got
	}

	watch(path)
	watch(other)
	want(1, 1)
	u.check(u.Unwatch(t.Context(), path))
	want(1, 0)

	watch(path)
	u.Config.Watch = []config.Watch{{Path: other}, {Path: path}}
	src := want(1, 1)[0]
	states, err := u.SourceStates(t.Context())
	if u.check(err); states[src.Name()].Entries != 2 || !src.IsAt(path) {
		t.Errorf("%s is not known among %v", src.Name(), states)
	}
	_, err = u.Follow(t.Context(), src, func(bool) bool { return true })
	u.check(err)
	want(1, 1)
	u.Config.Watch = u.Config.Watch[1:]
	if _, err := u.ForgetSource(t.Context(), other); err == nil || !strings.Contains(err.Error(), "under [[watch]]") {
		t.Errorf("forgetting a source in the settings gave %v", err)
	}

	u.Config.Watch = nil
	for _, typed := range []string{path, "vault.csv"} {
		watch(other)
		_, err = u.ForgetSource(t.Context(), typed)
		u.check(err)
		want(0, 0)
	}
}
