//go:build windows

package companion

import (
	"os"
	"strings"
	"testing"
)

func TestWindowsPathInAnotherCaseIsOneSource(t *testing.T) {
	oneSourceInTwoSpellings(t, func(string, string) error { return nil })
}

func TestWindowsUnwatchesAMissingFileInAnotherCase(t *testing.T) {
	u := newUser(t)
	path := u.read("vault.csv", ImportOptions{Watch: true}, "url,username,password", "a.example,me,"+red).Source.Name
	u.check(os.Remove(path))
	u.check(u.Unwatch(t.Context(), strings.ToUpper(path)))
}
