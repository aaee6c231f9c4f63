package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.KillBus()
	testscript.Main(m, map[string]func(){"pwcompanion": main})
}

// TestScripts runs the transcripts in testdata/script. Each has a home of its
// own, with the made-up feeds of testdata/home and no store.
func TestScripts(t *testing.T) {
	t.Parallel()
	runScripts(t, filepath.Join("testdata", "script"), furnish)
}

// runScripts runs a folder's transcripts, each in a home that prepare makes.
func runScripts(t *testing.T, dir string, prepare func(home string) error) {
	testscript.Run(t, testscript.Params{
		Dir: dir, RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			home := filepath.Join(env.WorkDir, "home")
			env.Vars = append(env.Vars, isolation(home)...)
			return prepare(home)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "json": jsonHas, "fits": fits, "screen": screen, "step": step,
			"fresh": fresh, "saved": saved, "replace": replace, "account": account, "alert": alert, "settle": settle,
		},
	})
}

func isolation(home string) []string {
	return []string{"PWCOMPANION_HOME=" + home, "PWCOMPANION_OFFLINE=1", "DBUS_SESSION_BUS_ADDRESS=" + testenv.DeadBus}
}

func furnish(home string) error {
	return errors.Join(os.CopyFS(home, os.DirFS(filepath.Join("testdata", "home"))), os.Chmod(home, 0o700))
}

// exits STATUS ARG... runs pwcompanion and checks its exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	var exit *exec.ExitError
	if err := ts.Exec("pwcompanion", args[1:]...); errors.As(err, &exit) {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("the exit status is %d", status)
	}
}

// json PATH VALUE... checks that standard output is one JSON value, which has
// each VALUE at its PATH. A path such as alerts.0.kind leads through objects and
// lists, and a last step of length counts a list.
func jsonHas(ts *testscript.TestScript, _ bool, args []string) {
	wantFields(ts, json.RawMessage(ts.ReadFile("stdout")), args)
}

func wantFields(ts *testscript.TestScript, whole json.RawMessage, args []string) {
	for ; len(args) > 0; args = args[2:] {
		value := whole
		for step := range strings.SplitSeq(args[0], ".") {
			var object map[string]json.RawMessage
			var list []json.RawMessage
			i, err := strconv.Atoi(step)
			if err != nil && step != "length" {
				ts.Check(json.Unmarshal(value, &object))
			} else {
				ts.Check(json.Unmarshal(value, &list))
			}
			switch value = object[step]; {
			case step == "length" && list != nil:
				value = json.RawMessage(strconv.Itoa(len(list)))
			case i < len(list):
				value = list[i]
			case value == nil:
				ts.Fatalf("there is no %s", args[0])
			}
		}
		var got bytes.Buffer
		ts.Check(json.Compact(&got, value))
		if got.String() != args[1] && got.String() != strconv.Quote(args[1]) {
			ts.Fatalf("%s is %s, want %s", args[0], &got, args[1])
		}
	}
}

// fits checks that standard output fits 80 columns.
func fits(ts *testscript.TestScript, _ bool, _ []string) {
	if line := tooWide(ts.ReadFile("stdout")); line != "" {
		ts.Fatalf("too wide: %s", line)
	}
}

func tooWide(text string) string {
	for line := range strings.Lines(text) {
		if ansi.StringWidth(line) > 80 {
			return line
		}
	}
	return ""
}

// A shell runs pwcompanion in a home such as a script has.
type shell struct {
	t    *testing.T
	home string
	env  []string
}

func newShell(t *testing.T) *shell {
	t.Helper()
	t.Parallel()
	s := &shell{t: t, home: filepath.Join(t.TempDir(), "home")}
	if err := furnish(s.home); err != nil {
		t.Fatal(err)
	}
	return s
}

// command prepares a program, whose temporary files go beside the home.
func (s *shell) command(name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.t.Context(), name, args...)
	cmd.Dir = filepath.Dir(s.home)
	cmd.Env = slices.Concat(isolation(s.home), []string{"PATH=" + os.Getenv("PATH"), "TMPDIR=" + cmd.Dir, "HOME=" + cmd.Dir}, s.env)
	return cmd
}

// try runs a command that may fail.
func (s *shell) try(args ...string) (stdout, stderr string, err error) {
	var out, errs strings.Builder
	cmd := s.command("pwcompanion", args...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	err = cmd.Run()
	return out.String(), errs.String(), err
}

func (s *shell) run(args ...string) string {
	s.t.Helper()
	stdout, stderr, err := s.try(args...)
	if err != nil {
		s.t.Fatalf("pwcompanion %s: %v\n%s", strings.Join(args, " "), err, stderr)
	}
	return stdout
}

func (s *shell) write(name, content string) (path string) {
	s.t.Helper()
	path = filepath.Join(filepath.Dir(s.home), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		s.t.Fatal(err)
	}
	return path
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatal(err)
	}
	return value
}
