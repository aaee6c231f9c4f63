//go:build linux || darwin

package keyring

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

const security = "/usr/bin/security"

// Under security's name, the test binary stands in for one that hangs.
func TestMain(m *testing.M) {
	if os.Args[0] == security {
		time.Sleep(2 * time.Minute)
		return
	}
	m.Run()
}

func hungSecurity(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Args[0] = security
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return cmd
}

func TestAHungSecurityIsEnded(t *testing.T) {
	testenv.Tool(t, "/usr/bin/pgrep")
	users := hungSecurity(t, "find-generic-password", "-s", "my vault", "-w")
	for _, c := range []struct {
		limit time.Duration
		args  []string // as go-keyring gives them
		want  error
	}{
		{time.Millisecond, []string{"find-generic-password", "-s", Service, "-wa", "store-0"}, ErrSilent},
		{time.Millisecond, []string{"-i"}, ErrSilent},
		{time.Hour, []string{"delete-generic-password", "-s", Service, "-a", "store-0"}, context.Canceled},
	} {
		cmd := hungSecurity(t, c.args...)
		ctx, cancel := context.WithCancel(t.Context())
		err := guarded(ctx, c.limit, endSecurity, func() error {
			if errors.Is(c.want, context.Canceled) {
				cancel()
			}
			<-t.Context().Done()
			return nil
		})
		cancel()
		if ended := cmd.Wait(); !errors.Is(err, c.want) || ended == nil {
			t.Errorf("%q: %v, or it ran to its end", c.args, err)
		}
	}
	_ = users.Process.Signal(syscall.SIGTERM)
	_ = users.Wait()
	if signal := users.ProcessState.Sys().(syscall.WaitStatus).Signal(); signal != syscall.SIGTERM {
		t.Errorf("the user's own password_command was ended by %v", signal)
	}
}

func TestACancelledCallIsNotStarted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	err := guarded(ctx, time.Hour, func() { t.Error("a call was started, and had to be ended") }, func() error { return nil })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
