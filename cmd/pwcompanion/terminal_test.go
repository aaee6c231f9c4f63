//go:build linux

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// A terminal is a command running in tmux, which gives it a pseudo-terminal and draws its screen.
type terminal struct {
	*shell
	socket  string
	last    string // keys
	pressed int    // keys so far
}

// ended follows the command's output, before its exit status.
const ended = "[ended] "

// sit starts a command at 80 by 24. Its browser only notes the address in the file "opened".
func (s *shell) sit(args string) *terminal {
	s.t.Helper()
	testenv.Tool(s.t, "tmux")
	if err := os.Chmod(s.write("xdg-open", "#!/bin/sh\necho \"$1\" >>opened\n"), 0o700); err != nil {
		s.t.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "tmux") // the path of a socket must be short
	if err != nil {
		s.t.Fatal(err)
	}
	term := &terminal{shell: s, socket: filepath.Join(dir, "s")}
	s.t.Cleanup(func() {
		_ = exec.Command("tmux", "-S", term.socket, "kill-server").Run()
		_ = os.RemoveAll(dir)
	})
	term.tmux("new-session", "-d", "-x", "80", "-y", "24", `PATH=$PWD:$PATH pwcompanion `+args+`; echo "`+ended+`$?"; cat`)
	return term
}

func (t *terminal) tmux(args ...string) string {
	t.t.Helper()
	out, err := t.command("tmux", append([]string{"-u", "-f", os.DevNull, "-S", t.socket}, args...)...).CombinedOutput()
	if err != nil {
		t.t.Fatalf("tmux %v: %v\n%s", args, err, out)
	}
	return string(out)
}

// text returns the screen and all that has scrolled off it, with single spaces between the words.
func (t *terminal) text() string {
	return strings.Join(strings.Fields(strings.ReplaceAll(t.tmux("capture-pane", "-p", "-S", "-"), "┃", "")), " ")
}

// until waits for a screen that passes a test, and returns it.
func (t *terminal) until(what string, test func(screen string) bool) string {
	t.t.Helper()
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		if screen := t.text(); test(screen) {
			return screen
		} else if time.Since(start) > 30*time.Second {
			t.t.Fatalf("waited for %s, and got:\n%s", what, t.tmux("capture-pane", "-p"))
		}
	}
}

// await waits for a screen that matches a pattern, and returns the match and its groups.
func (t *terminal) await(pattern string) []string {
	t.t.Helper()
	re := regexp.MustCompile(pattern)
	return re.FindStringSubmatch(t.until(pattern, re.MatchString))
}

// press presses keys, by their names in tmux, and then awaits a pattern.
func (t *terminal) press(keys, pattern string) []string {
	t.t.Helper()
	if keys == t.last {
		time.Sleep(250 * time.Millisecond) // or it would count as held down
	}
	t.last = keys
	t.pressed += len(strings.Fields(keys))
	t.tmux(append([]string{"send-keys"}, strings.Fields(keys)...)...)
	return t.await(pattern)
}

func (t *terminal) opened() []string {
	data, _ := os.ReadFile(filepath.Join(filepath.Dir(t.home), "opened")) // none is an answer too
	return strings.Fields(string(data))
}
