//go:build linux

package browser

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

func TestOpen(t *testing.T) {
	const address = "file:///a%20b/$HOME.html"
	defer func(was time.Duration) { grace = was }(grace)
	grace = time.Minute // the machine may be busy
	self := strconv.Itoa(os.Getpid())
	for name, test := range map[string]struct{ address, service, exit, ran, fails string }{
		"at a terminal":            {address: address, ran: "xdg-open " + address},
		"below another's service":  {address: address, service: "1", ran: "xdg-open " + address},
		"as a service":             {address: address, service: self, ran: " -- xdg-open file:///a%20b/$$HOME.html"},
		"with no browser":          {address: address, exit: "3", fails: "xdg-open found no browser"},
		"an option for an address": {address: "--help", fails: "not an address"},
		"another scheme":           {address: "javascript:alert(1)", fails: "not an address"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			for _, program := range []string{"xdg-open", "systemd-run"} {
				script := "#!/bin/sh\nprintf %s \"" + program + " $*\" >\"$PATH/ran\"\nexit " + test.exit
				if err := os.WriteFile(filepath.Join(dir, program), []byte(script), 0o700); err != nil {
					t.Fatal(err)
				}
			}
			t.Setenv("PATH", dir)
			t.Setenv("SYSTEMD_EXEC_PID", test.service)
			err := Open(t.Context(), test.address)
			if (err != nil) != (test.fails != "") || err != nil && !strings.Contains(err.Error(), test.fails) {
				t.Errorf("got %v, want %q", err, test.fails)
			}
			if ran, _ := os.ReadFile(filepath.Join(dir, "ran")); !strings.HasSuffix(string(ran), test.ran) {
				t.Errorf("ran %q, want %q", ran, test.ran)
			}
		})
	}
}
