//go:build unix && !linux

package cli

import "golang.org/x/sys/unix"

// disableCoreDumps keeps keys and passwords out of crash dumps.
func disableCoreDumps() { _ = unix.Setrlimit(unix.RLIMIT_CORE, &unix.Rlimit{}) }
