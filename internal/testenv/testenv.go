// Package testenv finds what tests need from outside the repository. A test
// skips when that is absent, or fails if CI=true.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// DeadBus is a session bus address where nothing listens. With the address
// unset, D-Bus clients would fall back to the user's real bus.
const DeadBus = "unix:path=/nonexistent/pwcompanion-test-bus"

// Root returns the top folder of the repository.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Shared returns the path of a file in the folder of outside data, which lies
// beside the repository.
func Shared(tb testing.TB, elem ...string) string {
	tb.Helper()
	path := filepath.Join(Root(), "..", "shared", filepath.Join(elem...))
	if _, err := os.Stat(path); err != nil {
		missing(tb, "../shared/"+filepath.Join(elem...))
	}
	return path
}

// Tool returns the path of an installed program.
func Tool(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		missing(tb, "the program "+name)
	}
	return path
}

// Count returns quick, or full when PWCOMPANION_TEST_LONG=1 asks for the long
// run.
func Count(quick, full int) int {
	if os.Getenv("PWCOMPANION_TEST_LONG") == "1" {
		return full
	}
	return quick
}

func missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("CI needs %s", what)
	}
	tb.Skipf("needs %s", what)
}
