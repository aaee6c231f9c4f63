package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestRecords(t *testing.T) { runOnRealSites(t, "records") }

func TestEvidence(t *testing.T) { runOnRealSites(t, "evidence") }

// runOnRealSites runs the transcripts in a folder of testdata/script, which start
// with the files of testdata/cases.
func runOnRealSites(t *testing.T, folder string) {
	withEachFeeds(t, func(t *testing.T, settings string) {
		runScripts(t, filepath.Join("testdata", "script", folder), func(home string) error {
			return errors.Join(
				os.CopyFS(filepath.Dir(home), os.DirFS(filepath.Join("testdata", "cases"))),
				os.Mkdir(home, 0o700), os.WriteFile(filepath.Join(home, "config.toml"), []byte(settings), 0o600))
		})
	})
}

// withEachFeeds runs a test that names real sites twice: with settings for the few
// facts in testdata/known-sites, and with settings for the real feeds.
func withEachFeeds(t *testing.T, test func(t *testing.T, settings string)) {
	t.Parallel()
	for _, size := range []string{"small", "real"} {
		t.Run(size+" feeds", func(t *testing.T) {
			t.Parallel()
			test(t, feedSettings(t, size))
		})
	}
}

func feedSettings(t *testing.T, size string) string {
	settings := "[feeds]\n"
	for feed, name := range realFeeds {
		path := filepath.Join(testenv.Root(), "cmd", "pwcompanion", "testdata", "known-sites", strings.ReplaceAll(feed, "_", "-")+".json")
		if size == "real" {
			path = testenv.Shared(t, "feeds/"+name)
		}
		settings += fmt.Sprintf("%s = %q\n", feed, path)
	}
	return settings
}

var realFeeds = map[string]string{
	"breaches": "hibp-breaches-2026-02-26.json", "directory": "2fa-v3-all.json", "passkeys": "passkeys-v1-supported.json",
	"shared_logins": "apple-shared-credentials.json", "former_logins": "apple-shared-credentials-historical.json",
	"change_urls": "apple-change-password-URLs.json", "closing_urls": "justdeleteme-sites.json",
}

// fresh takes the store out of the home.
func fresh(ts *testscript.TestScript, _ bool, _ []string) {
	for _, name := range []string{"store.db", "store.key", "snapshots"} {
		ts.Check(os.RemoveAll(filepath.Join(ts.Getenv("PWCOMPANION_HOME"), name)))
	}
}

// saved DATE FILE... sets the modification time of files. DATE may be "now",
// which unlike the file system's clock is never behind the program's.
func saved(ts *testscript.TestScript, _ bool, args []string) {
	when := time.Now()
	if args[0] != "now" {
		var err error
		when, err = time.Parse(time.DateOnly, args[0])
		ts.Check(err)
	}
	for _, name := range args[1:] {
		ts.Check(os.Chtimes(ts.MkAbs(name), when, when))
	}
}

// replace FILE OLD NEW replaces every OLD in a file, and saves it now. In NEW, \n
// ends a line.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s does not hold %s", args[0], args[1])
	}
	text = strings.ReplaceAll(text, args[1], strings.ReplaceAll(args[2], `\n`, "\n"))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text), 0o600))
	saved(ts, false, []string{"now", args[0]})
}

// account SITE[/USER] PATH VALUE... checks that list shows one such account, with
// values as for json. Negated, it checks that there is none.
func account(ts *testscript.TestScript, none bool, args []string) {
	wantOne(ts, listed(ts, "list", "accounts"), "site", "user", none, args)
}

// alert KIND[/SITE] PATH VALUE... does the same for an open alert, or a part of one.
func alert(ts *testscript.TestScript, none bool, args []string) {
	var alerts []object
	for _, a := range listed(ts, "status", "alerts") {
		parts := []object{a}
		if a["parts"] != nil {
			parts = nil
			ts.Check(json.Unmarshal(a["parts"], &parts))
		}
		alerts = append(alerts, parts...)
	}
	wantOne(ts, alerts, "kind", "site", none, args)
}

// settle runs the command that the one open conflict names, and checks that none is left.
func settle(ts *testscript.TestScript, _ bool, _ []string) {
	alert(ts, false, []string{"conflict"})
	alerts := listed(ts, "status", "alerts")
	words := strings.Fields(alerts[slices.IndexFunc(alerts, func(a object) bool { return a.text("kind") == "conflict" })].text("command"))
	for i, word := range words {
		words[i] = strings.Trim(word, `"'`)
	}
	ts.Check(ts.Exec(words[0], words[1:]...))
	alert(ts, true, []string{"conflict"})
}

type object map[string]json.RawMessage

// text returns a field that is a string, or "".
func (o object) text(field string) (s string) {
	_ = json.Unmarshal(o[field], &s)
	return s
}

// listed returns a list from a command's JSON.
func listed(ts *testscript.TestScript, command, field string) (list []object) {
	ts.Check(ts.Exec("pwcompanion", command, "--json"))
	var whole object
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &whole))
	ts.Check(json.Unmarshal(whole[field], &list))
	return list
}

// wantOne picks from a list by args[0], which is the value of the field key, and
// after a slash that of subkey.
func wantOne(ts *testscript.TestScript, list []object, key, subkey string, none bool, args []string) {
	value, subvalue, narrowed := strings.Cut(args[0], "/")
	list = slices.DeleteFunc(list, func(o object) bool { return o.text(key) != value || narrowed && o.text(subkey) != subvalue })
	if none && len(list) == 0 {
		return
	}
	if none || len(list) != 1 {
		ts.Fatalf("%d match %s", len(list), args[0])
	}
	found, err := json.Marshal(list[0])
	ts.Check(err)
	wantFields(ts, found, args[1:])
}
