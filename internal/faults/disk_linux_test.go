package faults

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestFullDisk(t *testing.T) {
	const size, page = 4 << 20, 4 << 10
	disk := t.TempDir()
	if err := syscall.Mount("tmpfs", disk, "tmpfs", 0, "size=4m"); err != nil {
		t.Skipf("cannot mount a small disk (%v); TestFileSizeLimit stands in", err)
	}
	t.Cleanup(func() { check(t, syscall.Unmount(disk, syscall.MNT_DETACH)) })
	ballast := filepath.Join(disk, "ballast")
	survive(t, homeAt(t, filepath.Join(disk, "home")), "no space left", func(h home, level int) (home, func()) {
		if err := os.WriteFile(ballast, make([]byte, 2*size), 0o600); !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("the disk did not fill: %v", err)
		}
		info, err := os.Stat(ballast)
		check(t, err)
		check(t, os.Truncate(ballast, max(0, info.Size()-int64(level)*page)))
		return h, func() { check(t, os.Remove(ballast)) }
	})
}
