package companion

import (
	"os"
	"strings"
	"testing"
)

func TestOneFileInTwoSpellingsIsOneSource(t *testing.T) { oneSourceInTwoSpellings(t, os.Link) }

func TestTwoFilesThatDifferInCaseAreTwoSources(t *testing.T) {
	u := newUser(t)
	for _, name := range []string{"vault.csv", "VAULT.CSV"} {
		u.read(name, ImportOptions{Watch: true}, "url,username,password", "a.example,me,"+red)
	}
	if watched, err := u.Watched(t.Context()); len(watched) != 2 {
		t.Errorf("watched: %v, %v", watched, err)
	}
}

func TestSilentCommandIsNoDamagedFile(t *testing.T) {
	_, _, err := newUser(t).Probe(t.Context(), Source{Command: []string{"echo", " "}})
	if err == nil || !strings.Contains(err.Error(), "echo printed nothing; perhaps its vault is locked") {
		t.Errorf("got %v", err)
	}
}
