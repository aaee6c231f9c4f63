//go:build !purego

package argon2

import "golang.org/x/sys/cpu"

func compress(out, x, y, old *block) {
	if cpu.X86.HasAVX2 {
		compressAVX2(out, x, y, old)
	} else {
		compressGeneric(out, x, y, old)
	}
}

//go:noescape
func compressAVX2(out, x, y, old *block)
