package cli

import "golang.org/x/sys/unix"

// disableCoreDumps keeps keys and passwords out of crash dumps. The limit alone
// does not stop a dump that is piped to a collector; the flag does, and it also
// keeps the user's other processes from attaching to this one.
func disableCoreDumps() {
	_ = unix.Setrlimit(unix.RLIMIT_CORE, &unix.Rlimit{})
	_ = unix.Prctl(unix.PR_SET_DUMPABLE, 0, 0, 0, 0)
}
