//go:build !amd64 || purego

package argon2

func compress(out, x, y, old *block) { compressGeneric(out, x, y, old) }
