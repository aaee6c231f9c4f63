//go:build !((dragonfly && cgo) || (freebsd && cgo) || linux || netbsd || openbsd)

package keyring

import "context"

// probe learns nothing here. The Windows credential store is never locked, and
// the macOS keychain cannot be asked without cgo.
func probe(context.Context, string) (lockState, error) { return unknown, nil }

func hangUp() {}
