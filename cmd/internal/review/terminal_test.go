//go:build unix

package review_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/creack/pty"
	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/term"

	"github.com/pwcompanion/pwcompanion/cmd/internal/cli"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.KillBus()
	testscript.Main(m, map[string]func(){"pwcompanion": func() { os.Exit(cli.Main()) }})
}

// The keys, as a terminal sends them.
const (
	down, up, enter, space = "\x1b[B", "\x1b[A", "\r", " "
	escape, ctrlC, ctrlU   = "\x1b", "\x03", "\x15"
)

// A home is a scratch one with the feed in testdata.
type home struct {
	t   *testing.T
	dir string
	env []string
}

// newHome imports rows of "url,username,password".
func newHome(t *testing.T, rows ...string) *home {
	t.Helper()
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "home")
	h := &home{t, dir, []string{
		"PWCOMPANION_HOME=" + dir, "PWCOMPANION_OFFLINE=1", "DBUS_SESSION_BUS_ADDRESS=" + testenv.DeadBus,
		"TERM=xterm-256color", "LANG=C.UTF-8", "PATH=" + os.Getenv("PATH"),
	}}
	h.check(os.Mkdir(dir, 0o700))
	h.check(os.CopyFS(dir, os.DirFS("testdata")))
	if len(rows) > 0 {
		export := filepath.Join(dir, "export.csv")
		h.check(os.WriteFile(export, []byte("url,username,password\n"+strings.Join(rows, "\n")), 0o600))
		h.run("import", export)
	}
	return h
}

func (h *home) check(err error) {
	h.t.Helper()
	if err != nil {
		h.t.Fatal(err)
	}
}

func (h *home) command(name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(h.t.Context(), name, args...)
	cmd.Env = h.env
	return cmd
}

// run runs pwcompanion without a terminal.
func (h *home) run(args ...string) string {
	h.t.Helper()
	out, err := h.command("pwcompanion", args...).CombinedOutput()
	if err != nil {
		h.t.Fatalf("%v: %v\n%s", args, err, out)
	}
	return words(string(out))
}

// words returns what was written, without styles, borders and line breaks.
func words(written string) string {
	return strings.Join(strings.Fields(strings.ReplaceAll(ansi.Strip(written), "┃", "")), " ")
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func await(t *testing.T, what string, shown func() string) {
	t.Helper()
	for start := time.Now(); !strings.Contains(shown(), what); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatalf("waited for %q, and got:\n%s", what, shown())
		}
	}
}

// A sitting is pwcompanion running in a pseudo-terminal of 80 by 24.
type sitting struct {
	*home
	cmd    *exec.Cmd
	master *os.File
	modes  *term.State // before it began
	stdout bytes.Buffer
	closed chan struct{}

	mu      sync.Mutex
	written []byte
	mark    int // how much had been written when keys were last pressed
}

func (h *home) sit(args ...string) *sitting {
	h.t.Helper()
	master, tty, err := pty.Open()
	h.check(err)
	defer tty.Close()
	h.t.Cleanup(func() { _ = master.Close() })
	h.check(pty.Setsize(master, &pty.Winsize{Cols: 80, Rows: 24}))
	s := &sitting{home: h, cmd: h.command("pwcompanion", args...), master: master, closed: make(chan struct{})}
	s.modes, err = term.GetState(int(master.Fd()))
	h.check(err)
	s.cmd.Stdin, s.cmd.Stdout, s.cmd.Stderr = tty, &s.stdout, tty
	h.check(s.cmd.Start())
	go func() {
		defer close(s.closed)
		_, _ = master.WriteTo(s) // the end of the process is an error here
	}()
	return s
}

func (s *sitting) Write(data []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.written = append(s.written, data...)
	return len(data), nil
}

func (s *sitting) since(offset int) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return string(s.written[offset:])
}

// answer waits for a prompt, and presses keys.
func (s *sitting) answer(prompt string, keys ...string) {
	s.t.Helper()
	await(s.t, prompt, func() string { return words(s.since(s.mark)) })
	s.mark = len(s.since(0))
	_, err := s.master.WriteString(strings.Join(keys, ""))
	s.check(err)
}

// end waits for an exit status, checks that the terminal is as it was found,
// and returns standard output.
func (s *sitting) end(status int) string {
	s.t.Helper()
	select {
	case <-s.closed:
	case <-time.After(time.Minute):
		s.t.Fatalf("it is still running:\n%s", words(s.since(0)))
	}
	if _ = s.cmd.Wait(); s.cmd.ProcessState.ExitCode() != status {
		s.t.Fatalf("%v, want status %d:\n%s", s.cmd.ProcessState, status, words(s.since(0)))
	}
	modes, err := term.GetState(int(s.master.Fd()))
	s.check(err)
	written := s.since(0)
	if *modes != *s.modes || strings.LastIndex(written, ansi.HideCursor) > strings.LastIndex(written, ansi.ShowCursor) {
		s.t.Error("the terminal was left raw, or without its cursor")
	}
	return words(s.stdout.String())
}
