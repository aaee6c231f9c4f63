package service

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// TestMain stands in for a daemon that fails twice, if a batch file starts it.
// It counts its runs by the length of a file.
func TestMain(m *testing.M) {
	tally := os.Getenv("PWCOMPANION_TEST_TALLY")
	if tally == "" {
		m.Run()
		return
	}
	runs, _ := os.ReadFile(tally) // there is none at first
	if err := os.WriteFile(tally, append(runs, 'x'), 0o600); err != nil {
		panic(err)
	}
	fmt.Fprintln(os.Stderr, os.Args[1], len(runs))
	os.Exit([]int{1, -1, 0}[len(runs)])
}

// runScript runs the batch file with another pause, since wine has no
// timeout.exe.
func runScript(t *testing.T, pause string) (log string, status int) {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	script, err := batchFile(Spec{Executable: self, Env: []string{"PWCOMPANION_TEST_TALLY=" + filepath.Join(dir, "R&D 100%")}})
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{"service.cmd": strings.Replace(script, taskPause, pause, 1), taskLog: "of the last logon\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "cmd.exe", "/d", "/c", `.\service.cmd`)
	cmd.Dir = dir
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(read(t, filepath.Join(dir, taskLog))), " "), cmd.ProcessState.ExitCode()
}

func TestWindowsScriptRestartsUntilSuccess(t *testing.T) {
	if log, status := runScript(t, "echo pause >>"+taskLog); log != "daemon 0 pause daemon 1 pause daemon 2" || status != 0 {
		t.Errorf("logged %q, and ended with %d", log, status)
	}
}

func TestWindowsScriptDoesNotSpin(t *testing.T) {
	if log, status := runScript(t, "missing.exe"); log != "daemon 0" || status != 1 {
		t.Errorf("logged %q, and ended with %d", log, status)
	}
}
