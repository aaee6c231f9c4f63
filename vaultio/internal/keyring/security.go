package keyring

import (
	"context"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// securityCall matches the commands that go-keyring runs on macOS, and not a
// password_command that uses the same program.
const securityCall = "^/usr/bin/security (-i$|[a-z-]+ -s " + Service + " )"

// endSecurity kills this process's calls of macOS's security program. go-keyring
// gives no handle on them, and one that shows a dialog would outlive the process.
func endSecurity() {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	out, _ := exec.CommandContext(ctx, "/usr/bin/pgrep", "-P", strconv.Itoa(os.Getpid()), "-f", securityCall).Output()
	for field := range strings.FieldsSeq(string(out)) {
		pid, err := strconv.Atoi(field)
		if err != nil {
			continue
		}
		if child, err := os.FindProcess(pid); err == nil {
			_ = child.Kill()
		}
	}
}
