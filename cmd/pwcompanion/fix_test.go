//go:build linux

package main

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

const (
	endedWell = `\[ended\] 0`
	fiveWords = `((?:[a-z-]+ ){4}[a-z-]+) Write them down now`
)

// leakyList has a mailbox, a bank and a shop on a password that has leaked from a forum.
const leakyList = `site,label,since
mail.example,summer,2015-01-01
bank.example,summer,2015-01-01
shop.example,summer,2015-01-01
forum.example,summer,2015-01-01
`

func leaky(t *testing.T) *shell {
	s := newShell(t)
	s.run("import", s.write("list.csv", leakyList))
	s.run("set", "bank.example", "--recovers-via", "mail.example")
	return s
}

func (s *shell) account(site string) shape.Account {
	s.t.Helper()
	return decode[struct{ Account shape.Account }](s.t, s.run("why", site, "--json")).Account
}

// finish does every step that is left, as it is offered, and returns how many keys the first five took.
func (t *terminal) finish() (keys int) {
	t.t.Helper()
	for n := 1; ; n++ {
		screen := t.await(fmt.Sprintf(`Step %d of .* q quit|%s`, n, endedWell))[0]
		if strings.HasPrefix(screen, ended) {
			return keys
		}
		if strings.Contains(screen, "Press w") {
			t.press("w", fiveWords)
		}
		if n <= 5 {
			t.press("o", "")
			t.until("the browser", func(string) bool { return len(t.opened()) == n })
			if page := t.opened()[n-1]; !strings.Contains(strings.ReplaceAll(screen, " ", ""), page) {
				t.t.Errorf("%s was opened from:\n%s", page, screen)
			}
		}
		if t.press("d", ""); n <= 5 {
			keys = t.pressed
		}
	}
}

func TestFixLeadsToAQuietStatus(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		file      string
		questions []string
		keys      int // for the first five steps
	}{
		{"browser.csv", []string{"Question 1 of 1.* Can your mailbox at google.com"}, 11},
		{"no-manager.csv", nil, 13},
	} {
		t.Run(c.file, func(t *testing.T) {
			s := newShell(t)
			s.write(filepath.Join("home", "config.toml"), feedSettings(t, "real"))
			s.run("import", testenv.Shared(t, "cases", "plan", c.file))
			term := s.sit("fix")
			for _, question := range c.questions {
				term.await(question)
				term.press("Enter", "")
			}
			if keys := term.finish(); keys != c.keys {
				t.Errorf("the first five steps took %d keys, and the manual says %d", keys, c.keys)
			}
			t.Log(term.await(`\d+ steps removed (9\d|8\d|100)% of your avoidable risk\. No step is left\.`)[0])
			if status := s.run("status", "--check"); !strings.Contains(status, "No alerts") {
				t.Errorf("the status is:\n%s", status)
			}
			for _, a := range decode[shape.List](t, s.run("list", "--json")).Accounts {
				if a.Exposure != "none" || a.Conflict {
					t.Errorf("%+v is left", a)
				}
			}
		})
	}
}

func TestFixFollowsAWatchedVault(t *testing.T) {
	t.Parallel()
	for _, beside := range []string{"nothing", "the daemon"} {
		t.Run(beside, func(t *testing.T) {
			s := newShell(t)
			keepass := func(input string, args ...string) {
				t.Helper()
				cmd := s.command(testenv.Tool(t, "keepassxc-cli"), args...)
				cmd.Stdin = strings.NewReader(vaultPassword + "\n" + input + "\n")
				if out, err := cmd.CombinedOutput(); err != nil {
					t.Fatalf("keepassxc-cli %s: %v\n%s", args[0], err, out)
				}
			}
			keepass(vaultPassword, "db-create", "-t", "100", "-p", "vault.kdbx")
			for _, site := range []string{"mail.example", "bank.example", "shop.example", "forum.example"} {
				keepass(canary, "add", "-p", "-u", "me", "--url", "https://"+site, "vault.kdbx", site)
			}
			s.run("import", "vault.kdbx", "--watch", "--password-file", s.write("password", vaultPassword))
			s.run("set", "forum.example", "--since", "2015")
			s.run("skip", "mail.example", "--2fa")
			s.run("skip", "bank.example", "--2fa")
			if beside == "the daemon" {
				daemon := s.command("pwcompanion", "daemon")
				if err := daemon.Start(); err != nil {
					t.Fatal(err)
				}
				t.Cleanup(func() { _ = daemon.Wait() }) // it is killed as the test ends
			}
			term := s.sit("fix")
			step := func(n int) string {
				return term.await(fmt.Sprintf(`Step %d of 4 .* (\w+\.example) \(me\): give it a (?:new )?password of its own .* Once it is saved in vault.kdbx`, n))[1]
			}

			site := step(1)
			keepass("password1", "edit", "-p", "vault.kdbx", site)
			term.await("has a new password, but that is easy to guess")
			term.press("d", "last saved will not do")
			for n := 1; n <= 4; n++ {
				site = step(n)
				if n == 2 {
					term.press("d", "If this step is done too, press d again")
				}
				keepass("", "edit", "-g", "-L", "24", "-l", "-U", "-n", "vault.kdbx", site)
			}
			term.await(`4 steps removed .* No step is left.*` + endedWell)
			s.run("status", "--check")
			searchFiles(t, s.home)
			searchRecords(t, s.home)
		})
	}
}

func TestEachKeyIsSavedAndCanBeTakenBack(t *testing.T) {
	s := leaky(t)
	before := s.run("plan", "--json")
	term := s.sit("fix")
	const first = `Step 1 of .* mail.example: give it a new password \(label A\), for it alone`
	term.await(first)
	for _, c := range []struct {
		key, note string
		saved     func() bool
	}{
		{"d", "Recorded: mail.example has", func() bool { return s.account("mail.example").Exposure == "none" }},
		{"l", "out of plans and alerts until .* Someone could still get in", func() bool { return s.account("mail.example").SkippedUntil != nil }},
		{"n", "out of plans and alerts for good", func() bool { a := s.account("mail.example"); return a.Skipped && a.SkippedUntil == nil }},
		{"r", "made to fit the site's rules", func() bool { return strings.Contains(s.run("why", "mail.example"), "Refused") }},
		{"c", "mail.example is closed", func() bool { return !strings.Contains(s.run("list"), "mail.example") }},
	} {
		if term.press(c.key, c.note); !c.saved() {
			t.Errorf("%s was not saved", c.key)
		}
		term.press("b", `Taken back: your answer for mail.example\. mail.example: give it a new password \(label A\)`)
		if after := s.run("plan", "--json"); after != before {
			t.Errorf("after %s and b, the plan is\n%s\nand was\n%s", c.key, after, before)
		}
	}
	term.press("d", "Step 2 of")
	term.tmux("kill-pane")
	s.sit("fix").await(`Step 1 of .* bank.example: give it`)
}

func TestDoingWithoutTwoFactorSilencesNoLeak(t *testing.T) {
	s := newShell(t)
	s.run("add", "bank.example", "--unique")
	term := s.sit("fix")
	term.await("check that two-factor is on")
	term.press("n", "two-factor is left out for good.*"+endedWell)
	s.run("set", "bank.example", "--since", "2020")
	s.run("breach", "add", "bank.example", "--date", "2024-03")
	if alerts := decode[shape.Status](t, s.run("status", "--json")).Alerts; len(alerts) != 1 || alerts[0].Kind != "leaked" {
		t.Errorf("the alerts are %+v", alerts)
	}
}

func TestStrayKeysAnswerNothing(t *testing.T) {
	s := leaky(t)
	term := s.sit("fix")
	term.await("Step 1 of")
	term.tmux("set-buffer", "dddd")
	term.tmux("paste-buffer", "-p")
	term.tmux("send-keys", "-l", "card round dandelion")
	term.await("Step 1 of .* Taken back: .* That looked like typing")
	time.Sleep(time.Second) // which ends the typing
	term.tmux("send-keys", "-l", "corne")
	term.await("Step 1 of .* That looked like typing.* mail.example: give it a new password")
	term.press("Escape", endedWell)
	if leaked := s.run("list", "--leaked"); !strings.Contains(leaked, "4 accounts") || strings.Contains(leaked, "skipped") {
		t.Errorf("the list is:\n%s", leaked)
	}
}

func TestTheLastStepKeepsItsGuardAndItsWarning(t *testing.T) {
	s := newShell(t)
	s.run("add", "forum.example", "--unique", "--since", "2015")
	term := s.sit("fix")
	term.await("Step 1 of 1")
	term.tmux("send-keys", "-l", "dune")
	term.await("That looked like typing")
	time.Sleep(time.Second) // which ends the typing
	term.press("l", "Someone could still get in.*"+endedWell)
}

func TestWordsThatAVaultSavesTakeTheirLabel(t *testing.T) {
	s := newShell(t)
	s.write("home/config.toml", "[plan]\nown_passwords = 'no'\n[feeds]\nbreaches = 'breaches.json'\ndirectory = 'directory.json'\n")
	export := func(mail string) string {
		return s.write("export.csv", fmt.Sprintf("url,username,password\nhttps://mail.example,me,%s\n"+
			"https://bank.example,me,%[2]s\nhttps://shop.example,me,%[2]s\nhttps://forum.example,me,%[2]s\n", mail, canary))
	}
	s.run("import", export(canary), "--watch")
	s.run("set", "forum.example", "--since", "2015")
	s.run("set", "bank.example", "--recovers-via", "mail.example")
	term := s.sit("fix")
	label := term.await(`mail.example \(me\): give it a new password \(label (.)\)`)[1]
	words := term.press("w", fiveWords)[1]
	export(words)
	term.await(`Step 2 of .* has a password that you remember \(label ` + label + `\).* Press w`)
	if term.press("w", fiveWords)[1] == words {
		t.Error("the mailbox's words are offered for another account")
	}
}

func TestBackLeavesOtherCommandsAlone(t *testing.T) {
	s := leaky(t)
	term := s.sit("fix")
	term.await("Step 1 of")
	term.press("d", "Step 2 of")
	s.run("undo")
	s.run("set", "shop.example", "--value", "11")
	term.await("Step 2 of .* mail.example: give it")
	term.press("b", "as far back as it goes")
	if s.account("shop.example").Value != 11 {
		t.Error("another command was undone")
	}
}

func TestFixKeepsItsKeysInSight(t *testing.T) {
	term := leaky(t).sit("fix")
	term.await("Step 1 of")
	term.tmux("resize-window", "-x", "40", "-y", "10")
	term.await("Make this window at least")
	term.tmux("resize-window", "-x", "52", "-y", "14")
	term.await("mail.example: give it")
	term.press("w", `mail.example: give it .*`+fiveWords+`.* d done, with the words .* q quit`)
}

func TestRefusedWordsComeInAStricterForm(t *testing.T) {
	s := leaky(t)
	term := s.sit("fix")
	term.await("Step 1 of")
	words := term.press("w", fiveWords)[1]
	strict := term.press("r", `([A-Z][a-z-]+\d) Write them down`)[1]
	if !strings.Contains(strings.ToLower(strict), strings.ReplaceAll(words, " ", "-")) {
		t.Errorf("%q became %q", words, strict)
	}
	term.press("d", "Step 2 of")
	cmd := s.command("pwcompanion", "password", "add", "A", "--ask")
	if cmd.Stdin = strings.NewReader(strict); cmd.Run() != nil {
		t.Error("the label is not that of the stricter form")
	}
}

func TestGeneratedWordsAreLeftNowhere(t *testing.T) {
	s := leaky(t)
	var drawn []string
	gone := func(term *terminal, words string) {
		t.Helper()
		if strings.Contains(term.text(), words) {
			t.Errorf("the words are still on the screen:\n%s", term.text())
		}
		drawn = append(drawn, words)
	}
	term := s.sit("fix")
	term.await("Step 1 of")
	taken := term.press("w", fiveWords)[1]
	term.press("w", "Press w")
	if again := term.press("w", fiveWords)[1]; again != taken {
		t.Errorf("the words changed from %q to %q", taken, again)
	}
	term.press("d", "Step 2 of")
	gone(term, taken)
	dropped := term.press("w", fiveWords)[1]
	term.press("q", "The five words were not recorded.*"+endedWell)
	gone(term, dropped)

	term = s.sit("generate home")
	offered := term.await(fiveWords)[1]
	term.press("d", `Password "home" is strong.*`+endedWell)
	gone(term, offered)
	term = s.sit("generate unwanted")
	unwanted := term.await(fiveWords)[1]
	term.press("q", "nothing was recorded")
	gone(term, unwanted)
	piped := strings.TrimSpace(s.run("generate", "work"))
	drawn = append(drawn, piped, strings.TrimSpace(s.run("generate")))

	// Each label has the fingerprint of its words, and of no others.
	for label, words := range map[string]string{"A": taken, "home": offered, "work": piped} {
		for typed, fits := range map[string]bool{words: true, dropped: false} {
			cmd := s.command("pwcompanion", "password", "add", label, "--ask")
			cmd.Stdin = strings.NewReader(typed)
			if out, err := cmd.CombinedOutput(); (err == nil) != fits {
				t.Errorf("%s: %v\n%s", label, err, out)
			}
		}
	}
	if len(slices.Compact(slices.Sorted(slices.Values(drawn)))) != 6 || !regexp.MustCompile(`^([a-z-]+ ){4}[a-z-]+$`).MatchString(drawn[5]) {
		t.Errorf("the words are %q", drawn)
	}
	var pairs []string // a single word could be there by chance
	for _, words := range drawn {
		for i, fields := 0, strings.Fields(words); i < 4; i++ {
			pairs = append(pairs, fields[i]+" "+fields[i+1], fields[i]+fields[i+1])
		}
	}
	wantNoSecret(t, "the export", []byte(s.run("export")+s.run("report")), pairs...)
	searchFiles(t, filepath.Dir(s.home), pairs...)
	searchRecords(t, s.home, pairs...)
}
