// Package browser opens an address in the user's web browser.
package browser

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// grace is how long an opener has to fail. One that starts a browser may run for as long as that does.
var grace = time.Second

// Open opens an https address or a file's. The browser outlives this process, and has no
// part in its terminal. Errors do not repeat the address.
func Open(ctx context.Context, address string) error {
	if u, err := url.Parse(address); err != nil || u.Scheme != "https" && u.Scheme != "file" {
		return errors.New("that is not an address to open")
	}
	argv := append(opener(runtime.GOOS), address)
	name := argv[0]
	if os.Getenv("SYSTEMD_EXEC_PID") == strconv.Itoa(os.Getpid()) {
		argv = outsideService(argv)
	}
	cmd := exec.Command(argv[0], argv[1:]...)
	detach(cmd)
	if err := cmd.Start(); errors.Is(err, exec.ErrNotFound) {
		return fmt.Errorf("%s is not installed", argv[0])
	} else if err != nil {
		return err
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	select {
	case err := <-ended:
		if err != nil {
			return fmt.Errorf("%s found no browser (%w)", name, err)
		}
	case <-time.After(grace):
	case <-ctx.Done():
	}
	return nil
}

// outsideService has the user's systemd run a command in a unit of its own. As the child
// of a service, a browser would lack the display of a session that began later, and end
// with the service.
func outsideService(argv []string) []string {
	outside := []string{
		"systemd-run", "--user", "--quiet", "--collect", "--wait", "--description=Browser opened by pwcompanion",
		"--property=KillMode=process", // the browser may outlive its opener
		"--",
	}
	for _, arg := range argv {
		outside = append(outside, strings.ReplaceAll(arg, "$", "$$")) // or systemd expands it
	}
	return outside
}

// opener returns the start of a command line that no shell reads.
func opener(goos string) []string {
	switch goos {
	case "darwin":
		return []string{"/usr/bin/open"}
	case "windows":
		return []string{os.Getenv("SystemRoot") + `\System32\rundll32.exe`, "url.dll,FileProtocolHandler"}
	}
	return []string{"xdg-open"}
}
