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
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx   context.Context
		limit time.Duration
		args  []string // as go-keyring gives them
		want  error
	}{
		{t.Context(), time.Millisecond, []string{"find-generic-password", "-s", Service, "-wa", "store-0"}, ErrSilent},
		{t.Context(), time.Millisecond, []string{"-i"}, ErrSilent},
		{cancelled, time.Hour, []string{"delete-generic-password", "-s", Service, "-a", "store-0"}, context.Canceled},
	} {
		cmd, ended := hungSecurity(t, c.args...), make(chan error, 1)
		err := guarded(c.ctx, c.limit, endSecurity, func() error {
			ended <- cmd.Wait()
			<-t.Context().Done() // so that only the limit can end the call
			return nil
		})
		if !errors.Is(err, c.want) || <-ended == nil {
			t.Errorf("%q: %v, or it ran to its end", c.args, err)
		}
	}
	_ = users.Process.Signal(syscall.SIGTERM)
	_ = users.Wait()
	if signal := users.ProcessState.Sys().(syscall.WaitStatus).Signal(); signal != syscall.SIGTERM {
		t.Errorf("the user's own password_command was ended by %v", signal)
	}
}
