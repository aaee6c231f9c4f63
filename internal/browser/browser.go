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
	"time"
)

// grace is how long an opener has to fail. One that starts a browser may run for as long as that does.
const grace = time.Second

// Open opens an https address or a file's. The browser outlives this process, and has no
// part in its terminal. Errors do not repeat the address.
func Open(ctx context.Context, address string) error {
	if u, err := url.Parse(address); err != nil || u.Scheme != "https" && u.Scheme != "file" {
		return errors.New("that is not an address to open")
	}
	argv := opener(runtime.GOOS)
	cmd := exec.Command(argv[0], append(argv[1:], address)...)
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
			return fmt.Errorf("%s found no browser (%w)", argv[0], err)
		}
	case <-time.After(grace):
	case <-ctx.Done():
	}
	return nil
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
