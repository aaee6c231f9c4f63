//go:build linux

package daemon

import (
	"context"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/daemon/internal/notify"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// standIn puts a shell script first on the PATH.
func standIn(t *testing.T, name, script string) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script+"\n"), 0o700))
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
}

// standInBrowser returns a function that gives the file that was opened since its
// last call, or "".
func standInBrowser(t *testing.T) func() string {
	record := filepath.Join(t.TempDir(), "opened")
	standIn(t, "xdg-open", fmt.Sprintf(`printf %%s "$1" >%[1]q.new && mv %[1]q.new %[1]q`, record))
	return func() string {
		address, err := os.ReadFile(record)
		if err != nil {
			return ""
		}
		u, err := url.Parse(string(address))
		must(t, err)
		must(t, os.Remove(record))
		return u.Path
	}
}

// chosen returns the part of a page that is highlighted, having checked that the page goes there.
func chosen(t *testing.T, path string) string {
	t.Helper()
	html, err := os.ReadFile(path)
	must(t, err)
	start := regexp.MustCompile(`content="0; url=#(.*?)"`).FindSubmatch(html)
	if start == nil {
		t.Fatalf("the page goes nowhere:\n%s", html)
	}
	part := regexp.MustCompile(fmt.Sprintf(`(?s)(chosen" id="%[1]s"|id="%[1]s" class="chosen").*?</(div|li)>`, start[1])).Find(html)
	return string(part)
}

// choose picks an entry of dunst's menu, as a user would.
func (s *session) choose(label string) {
	s.Helper()
	must(s, os.WriteFile(filepath.Join(os.Getenv("HOME"), "choice"), []byte(label), 0o600))
	s.await("a notification", func() bool { return s.displayed() > 0 })
	s.tool("", "dunstctl", "context")
	s.await("the notification to be taken down", func() bool { return s.displayed() == 0 })
}

func (s *session) displayed() (n int) {
	s.Helper()
	_, err := fmt.Sscan(string(s.tool("", "dunstctl", "count", "displayed")), &n)
	must(s, err)
	return n
}

// listening returns the sockets of a process that accept connections.
func listening(t *testing.T, pid int) (found []string) {
	var tables string
	for _, name := range []string{"tcp", "tcp6", "udp", "udp6", "unix"} {
		table, _ := os.ReadFile(fmt.Sprintf("/proc/%d/net/%s", pid, name))
		tables += string(table)
	}
	fds, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
	sockets := 0
	for _, fd := range fds {
		link, _ := os.Readlink(fd)
		for line := range strings.Lines(tables) {
			switch f := strings.Fields(line); {
			case len(f) > 9 && link == "socket:["+f[9]+"]": // 0A is TCP's LISTEN, and 07 unconnected UDP
				if sockets++; f[3] == "0A" || f[3] == "07" {
					found = append(found, line)
				}
			case len(f) > 6 && link == "socket:["+f[6]+"]":
				if sockets++; f[3] == "00010000" {
					found = append(found, line)
				}
			}
		}
	}
	if sockets == 0 {
		t.Error("not even the connection to the bus was found")
	}
	return found
}

func TestButtonsOnARealDesktop(t *testing.T) {
	testenv.Tool(t, "dunstctl")
	if !testenv.OnDesktop(t) {
		return
	}
	t.Run("open", openThroughDunst)
	t.Run("put off", putOffThroughDunst)
}

func openThroughDunst(t *testing.T) {
	opened := standInBrowser(t)
	s := newSession(t, quiet)
	s.feed.list("forum.example", breached)
	for _, site := range []string{"forum.example", "paypal.com"} {
		s.run("add", site, "--password", "summer", "--since", "2020")
	}
	var page string
	awaitPage := func() { s.await("the browser", func() bool { page = opened(); return page != "" }) }

	s.start()
	s.choose("Open the report")
	awaitPage()
	if card := chosen(t, page); !strings.Contains(card, "has leaked") || !strings.Contains(card, "paypal.com") {
		t.Errorf("the page opens at %q", card)
	}
	for path, want := range map[string]fs.FileMode{page: 0o600, filepath.Dir(page): 0o700} {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != want || !strings.HasPrefix(path, os.Getenv("XDG_RUNTIME_DIR")) {
			t.Errorf("%s: %v, %v", path, info, err)
		}
	}
	if found := listening(t, s.daemon.Process.Pid); len(found) > 0 {
		t.Errorf("the daemon listens on %q", found)
	}
	s.run("done", "paypal.com") // which refuses, unless a plan has been shown

	must(t, s.daemon.Process.Kill())
	_ = s.daemon.Wait()
	if !exists(page) {
		t.Fatal("the page did not last until the crash")
	}
	if s.start(); exists(page) {
		t.Error("the page outlasted a crash and a start")
	}

	s.run("add", "github.com")
	s.await("a notification", func() bool { return s.displayed() > 0 })
	s.tool("", "dunstctl", "action") // a click on the notification itself
	awaitPage()
	if item := chosen(t, page); !strings.Contains(item, "github.com") {
		t.Errorf("the page opens at %q", item)
	}
	if s.stop(); exists(filepath.Dir(page)) {
		t.Error("the page outlasted the daemon")
	}
}

func putOffThroughDunst(t *testing.T) {
	r := newRig(t, quiet, idle)
	dunst := &session{home: r.home}
	dunst.tool("", "dunstctl", "close-all")
	r.add("summer", "forum.example", "shop.example")
	r.feed.list("forum.example", breached)
	r.boot()
	r.d.desktop = func(ctx context.Context, m notify.Message) error {
		must(t, r.show(m.Title, m.Body))
		return r.d.desk.Show(ctx, m)
	}
	r.settle()
	r.expect(leakTitle)

	dunst.choose("Remind me in a week")
	dunst.await("the press", func() bool { return len(r.d.desk.Presses()) > 0 })
	r.d.pressed(t.Context(), <-r.d.desk.Presses())
	r.jump(week - time.Minute)
	if r.expect(); len(r.status().Alerts) != 1 {
		t.Error("status has lost the alert")
	}
	r.pass(time.Minute)
	r.expect(leakReminder)
	dunst.awaitNotification(leakReminder, "shop.example")
	r.jump(3 * week)
	r.expect()
}

func TestOpenedReport(t *testing.T) {
	opened := standInBrowser(t)
	r := newRig(t, quiet)
	for _, label := range []string{"B", "C", "D", "E", "F"} {
		site := strings.ToLower(label) + ".example"
		r.add(label, site)
		r.feed.list(site, breached)
	}
	r.start()
	r.expect("4 more alerts")
	open := func(ids []string) (path, html string) {
		r.d.pressed(t.Context(), notify.Press{Button: openButton, About: ids})
		path = opened()
		data, err := os.ReadFile(path)
		must(t, err)
		return path, string(data)
	}

	var pages []string
	unfolded, alerts := 0, r.status().Alerts
	for _, a := range alerts {
		page, html := open(append([]string{"closed"}, a.IDs()...))
		if card := chosen(t, page); !strings.Contains(card, "The password that you use at "+a.Site) {
			t.Errorf("for %s, the page opens at %q", a.Site, card)
		}
		pages, unfolded = append(pages, page), unfolded+strings.Count(html, `<details class="more" open>`)
	}
	if unfolded != 2 {
		t.Errorf("%d pages were unfolded, want those of the two folded cards", unfolded)
	}
	r.giveOwnPassword(alerts[0].Site)
	if _, html := open(alerts[0].IDs()); !strings.Contains(html, "That alert is no longer open") {
		t.Errorf("for a closed alert:\n%s", html)
	}

	if r.pass(pageLife - time.Minute); !exists(pages[0]) {
		t.Error("the page was removed early")
	}
	if r.pass(time.Minute); slices.ContainsFunc(pages, exists) {
		t.Error("a page was left")
	}

	standIn(t, "xdg-open", "exit 3")
	r.press(openButton)
	r.expect("Run pwcompanion report to see the report: It could not be opened: xdg-open found no browser")
}
