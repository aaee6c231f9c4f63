package boltfile

import (
	"errors"
	"os"
	"runtime"
	"syscall"

	bolterrors "go.etcd.io/bbolt/errors"
)

// Windows' error codes.
const (
	accessDenied     syscall.Errno = 5
	sharingViolation syscall.Errno = 32
	lockViolation    syscall.Errno = 33
	userMappedFile   syscall.Errno = 1224
)

// Held reports whether err means that another program has a file open or locked.
// Outside Windows, only bbolt's own lock can get in the way.
func Held(err error) bool {
	if errors.Is(err, bolterrors.ErrTimeout) {
		return true
	}
	code, ok := errors.AsType[syscall.Errno](err)
	if !ok || runtime.GOOS != "windows" {
		return false
	}
	if rename, ok := errors.AsType[*os.LinkError](err); ok && code == accessDenied {
		// That is how a rename over an open file fails, and over a read-only one.
		info, err := os.Stat(rename.New)
		return err == nil && info.Mode().IsRegular() && info.Mode()&0o200 != 0
	}
	return code == sharingViolation || code == lockViolation || code == userMappedFile
}
