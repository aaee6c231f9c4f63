package notify

import (
	"os/exec"
	"syscall"

	win "golang.org/x/sys/windows"
)

// isolate keeps cmd from opening a console window.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: win.CREATE_NO_WINDOW}
}
