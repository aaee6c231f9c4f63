package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

var built struct {
	once sync.Once
	dir  string
	out  []byte
	err  error
}

// Binary builds pwcompanion, once for each test binary, and returns its path.
// The package's TestMain must be Main.
func Binary(tb testing.TB) string {
	tb.Helper()
	built.once.Do(func() {
		//nolint:usetesting // the binary outlives this test
		if built.dir, built.err = os.MkdirTemp("", "pwcompanion-bin-"); built.err == nil {
			cmd := exec.Command("go", "build", "-o", built.dir+string(filepath.Separator), "./cmd/pwcompanion")
			cmd.Dir = Root()
			built.out, built.err = cmd.CombinedOutput()
		}
	})
	if built.err != nil {
		tb.Fatalf("building pwcompanion: %v\n%s", built.err, built.out)
	}
	return filepath.Join(built.dir, "pwcompanion")
}

// Main runs a package's tests away from the user's bus, and cleans up after
// Binary.
func Main(m *testing.M) {
	KillBus()
	defer func() { _ = os.RemoveAll(built.dir) }()
	m.Run()
}
