package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
)

// crowd returns an export with long names, many shared passwords, and accounts
// at every breached site.
func crowd(accounts int) string {
	rows := []string{"name,url,username,password"}
	for i := range accounts {
		site := fmt.Sprintf("a-site-with-a-name-that-goes-on-and-on-and-on-%04d.example", i)
		if breached := []string{"forum", "games", "photos", "recipes"}; i < 3*len(breached) {
			site = breached[i%len(breached)] + ".example"
		}
		rows = append(rows, fmt.Sprintf(",https://%s,日本語の長い名前-%04d@mail.example,%x", site, i, uint64(1+i%150)*0x9e3779b97f4a7c15))
	}
	return strings.Join(rows, "\n")
}

func TestStatusStaysOneScreen(t *testing.T) {
	s := newShell(t)
	s.run("import", s.write("export.csv", crowd(2000)))
	check := func(wantLast string) {
		t.Helper()
		out := s.run("status")
		if lines := strings.Count(out, "\n"); lines > 23 || tooWide(out) != "" || !strings.HasSuffix(out, wantLast) {
			t.Errorf("%d lines:\n%s", lines, out)
		}
	}
	check("  pwcompanion review\n")
	for i := range 8 {
		s.run("set", []string{"forum", "games", "photos", "recipes"}[i%4]+".example", "--user", fmt.Sprintf("日本語の長い名前-%04d@mail.example", i), "--since", "2012")
	}
	check(" pwcompanion fix\n")
	for _, args := range [][]string{{"list"}, {"password", "list"}} {
		if line := tooWide(s.run(args...)); line != "" {
			t.Errorf("%s: too wide: %s", args, line)
		}
	}
}

func TestControlCharactersNeverReachTheTerminal(t *testing.T) {
	s := newShell(t)
	const nasty = "\x1b]0;x\x07\u009b2J\u202e\x08"
	const escaped = `\u001b]0;x\u0007\u009b2J\u202e\u0008`
	feed := `[{"Name": "N` + escaped + `", "Title": "T` + escaped + `", "Domain": "forum.example", "BreachDate": "2019-05-24", "DataClasses": ["Passwords"]}]`
	s.write(filepath.Join("home", "breaches.json"), feed)
	s.write(filepath.Join("home", "change-urls.json"), `{"forum.example": "https://forum.example/`+escaped+`"}`)
	var export strings.Builder
	if err := csv.NewWriter(&export).WriteAll([][]string{
		{"name", "url", "username", "password"},
		{"", "https://ordinary.example/" + strings.Repeat("so/that/the/file/is/text/", 30), "me", "Zr7$hN2^cYt9@Bf"},
		{"", "https://forum.example", "u" + nasty, "vK3#pQz8!mWx5Ld"},
		{"title" + nasty, "", "me", "vK3#pQz8!mWx5Ld"},
	}); err != nil {
		t.Fatal(err)
	}
	name := "export.csv"
	if os.PathSeparator == '/' {
		name += nasty
	}
	path := s.write(name, export.String())
	for _, args := range [][]string{
		{"import", path, "--watch"}, {"import", path + "x"}, {"status", "--all"}, {"plan"}, {"list"}, {"why", "forum.example"}, {"password", "list"},
		{"export"}, {"export", "--format", "csv"}, {"doctor"}, {"__complete", "why", ""}, {"add", "a" + nasty}, {"--" + nasty}, {"solve", path},
	} {
		for _, args := range [][]string{args, append([]string{"--json"}, args...)} {
			stdout, stderr, _ := s.try(args...)
			if stdout+stderr == "" || strings.ContainsFunc(stdout+stderr, func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' || r == '\u202e' }) {
				t.Errorf("%q printed %q and %q", args, stdout, stderr)
			}
		}
	}
	if out := s.run("why", "forum.example"); !strings.Contains(out, "T\ufffd") || !strings.Contains(out, "u\ufffd") {
		t.Errorf("the names were not read:\n%s", out)
	}
}
