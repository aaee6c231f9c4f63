//go:build windows

package vaultio

import (
	"errors"
	"syscall"
	"testing"
)

func TestWindowsStoreHeldOpen(t *testing.T) {
	for name, c := range map[string]struct {
		file    string
		sharing uint32
		writes  bool // Update still works
	}{
		"by one that shares nothing": {file: "store.db"},
		"by a reader":                {file: "store.db", sharing: syscall.FILE_SHARE_READ},
		"by one that lets us write":  {file: "store.db", sharing: syscall.FILE_SHARE_READ | syscall.FILE_SHARE_WRITE, writes: true},
		"by way of its lock":         {file: "store.lock"},
	} {
		t.Run(name, func(t *testing.T) {
			o, s, want := filledIn(t, InFile, 2)
			backup := backUp(t, s, "words")
			path, err := syscall.UTF16PtrFromString(folder{o}.beside(c.file))
			check(t, err)
			held, err := syscall.CreateFile(path, syscall.GENERIC_READ, c.sharing, nil, syscall.OPEN_EXISTING, 0, 0)
			check(t, err)
			_, _, err = Restore(t.Context(), o, backup, saying("words"))
			failures := []error{err}
			if !c.writes {
				failures = append(failures, s.Update(t.Context(), addAccounts(s, 1)))
			}
			if c.sharing == 0 {
				_, err = openAndLoad(t, o)
				failures = append(failures, err)
			}
			check(t, syscall.CloseHandle(held))

			for _, err := range failures {
				if wantError(t, err, nil, heldWords); errors.Is(err, ErrDamaged) {
					t.Errorf("it is taken for damage: %v", err)
				}
			}
			wantRecords(t, open(t, o), want)
			add(t, s, 1)
		})
	}
}
