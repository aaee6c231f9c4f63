package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// The README's transcript is of testdata/logins.csv and the real catalogue.
func TestTheReadmeTranscriptIsTrue(t *testing.T) {
	s := newShell(t)
	feeds := httptest.NewServer(http.FileServer(http.Dir(testenv.Shared(t, "feeds"))))
	defer feeds.Close()
	s.write(filepath.Join("home", "config.toml"), fmt.Sprintf(`[feeds]
breaches = "%s/hibp-breaches-2026-02-26.json"
directory = "%[1]s/2fa-v3-all.json"
shared_logins = ""
change_urls = "%[1]s/apple-change-password-URLs.json"
former_logins = ""
passkeys = ""
closing_urls = ""
`, feeds.URL))
	s.env = []string{"PWCOMPANION_OFFLINE=0"}
	s.run("refresh")
	s.run("import", filepath.Join(testenv.Root(), "cmd", "pwcompanion", "testdata", "logins.csv"))

	readme, err := os.ReadFile(filepath.Join(testenv.Root(), "README.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, want, _ := strings.Cut(string(readme), "```console\n")
	want, _, _ = strings.Cut(want, "```")
	var runs []string
	for line := range strings.Lines(want) {
		if args, ok := strings.CutPrefix(line, "$ pwcompanion "); ok {
			runs = append(runs, line+s.run(strings.Fields(args)...))
		}
	}
	if got := strings.Join(runs, "\n"); got != want || len(runs) == 0 {
		t.Errorf("the transcript should be:\n%s", got)
	}
}
