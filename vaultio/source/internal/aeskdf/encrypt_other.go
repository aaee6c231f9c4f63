//go:build !amd64 || purego

package aeskdf

func encrypt(key, seed *[32]byte, n uint64) { encryptGeneric(key, seed, n) }
