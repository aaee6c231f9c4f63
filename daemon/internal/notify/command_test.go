//go:build unix

package notify

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestCommandGetsTheLineAndNoShell(t *testing.T) {
	out := filepath.Join(t.TempDir(), tricky[:2]+" $HOME; *")
	buffer := []byte("{}X")
	if err := Command(t.Context(), []string{"tee", out}, buffer[:2]); err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(out); err != nil || string(got) != "{}\n" || string(buffer) != "{}X" {
		t.Errorf("wrote %q, %v; the caller's buffer is %q", got, err, buffer)
	}
}

func TestCommandErrorsHoldNoText(t *testing.T) {
	for want, argv := range map[string][]string{
		"sh failed: exit status 3":      {"sh", "-c", "cat; echo canary >&2; exit 3", "canary"},
		"cannot find the program no-su": {"no-such-notifier", "canary"},
		"cannot find the program gone":  {filepath.Join(t.TempDir(), "gone")},
		"permission denied":             {t.TempDir()},
		"empty":                         nil,
	} {
		err := Command(t.Context(), argv, []byte("canary"))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "canary") {
			t.Errorf("%q: got %v, want %q", argv, err, want)
		}
	}
}

// fifo returns the path of a new named pipe, through which a test learns that a
// child has started or ended.
func fifo(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "fifo")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCancellingEndsChildren(t *testing.T) {
	path := fifo(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result := make(chan error, 1)
	go func() {
		result <- Command(ctx, []string{"sh", "-c", `(sleep 20; echo survived) >"$0" & wait`, path}, nil)
	}()
	child, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer child.Close()
	cancel()
	if err := <-result; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if out, _ := io.ReadAll(child); len(out) > 0 {
		t.Errorf("the child %s", out)
	}
}

func TestChildHoldingTheInputDoesNotBlock(t *testing.T) {
	path := fifo(t)
	moreThanAPipeHolds := bytes.Repeat([]byte("x"), 2<<20)
	if err := Command(t.Context(), []string{"sh", "-c", `exec 3<&0; cat "$0" &`, path}, moreThanAPipeHolds); err != nil {
		t.Error(err)
	}
	if err := os.WriteFile(path, nil, 0o600); err != nil { // lets the child go
		t.Fatal(err)
	}
}
