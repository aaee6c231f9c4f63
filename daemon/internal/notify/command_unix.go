//go:build unix

package notify

import (
	"os/exec"
	"syscall"
)

// isolate gives cmd a session of its own, so that it cannot wait on a terminal
// and a timeout ends its children too.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
