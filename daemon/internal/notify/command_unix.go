//go:build unix

package notify

import (
	"errors"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

// isolate gives cmd a session of its own, so that it cannot wait on a terminal
// and a timeout ends its children too.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}

// homeIsReadOnly is the mark of the service's sandbox.
func homeIsReadOnly() bool {
	return errors.Is(unix.Access(os.Getenv("HOME"), unix.W_OK), unix.EROFS)
}
