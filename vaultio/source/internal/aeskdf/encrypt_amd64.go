//go:build !purego

package aeskdf

import "golang.org/x/sys/cpu"

// encrypt avoids crypto/aes, whose cost per call would make opening a vault
// slower here than in KeePassXC.
func encrypt(key, seed *[32]byte, n uint64) {
	if cpu.X86.HasAES {
		encryptAESNI(key, seed, n)
	} else {
		encryptGeneric(key, seed, n)
	}
}

// encryptAESNI needs n to be at least 1.
//
//go:noescape
func encryptAESNI(key, seed *[32]byte, n uint64)
