package argon2

import "math/bits"

// compressGeneric sets out to G(x, y) XOR old, with G from section 3.5. Only
// old may be the same block as out.
func compressGeneric(out, x, y, old *block) {
	var r block
	for i := range r {
		r[i] = x[i] ^ y[i]
		out[i] = r[i] ^ old[i]
	}
	for row := range uint(8) {
		permute(&r, 16*row, 2)
	}
	for column := range uint(8) {
		permute(&r, 2*column, 16)
	}
	for i := range r {
		out[i] ^= r[i]
	}
}

// permute applies P of section 3.6 to eight pairs of words, stride apart.
func permute(r *block, first, stride uint) {
	pair := func(n uint) *[2]uint64 { return (*[2]uint64)(r[(first+n*stride)&(blockWords-2):]) }
	p0, p1, p2, p3, p4, p5, p6, p7 := pair(0), pair(1), pair(2), pair(3), pair(4), pair(5), pair(6), pair(7)

	p0[0], p2[0], p4[0], p6[0] = mixLate(mixEarly(p0[0], p2[0], p4[0], p6[0]))
	p0[1], p2[1], p4[1], p6[1] = mixLate(mixEarly(p0[1], p2[1], p4[1], p6[1]))
	p1[0], p3[0], p5[0], p7[0] = mixLate(mixEarly(p1[0], p3[0], p5[0], p7[0]))
	p1[1], p3[1], p5[1], p7[1] = mixLate(mixEarly(p1[1], p3[1], p5[1], p7[1]))

	p0[0], p2[1], p5[0], p7[1] = mixLate(mixEarly(p0[0], p2[1], p5[0], p7[1]))
	p0[1], p3[0], p5[1], p6[0] = mixLate(mixEarly(p0[1], p3[0], p5[1], p6[0]))
	p1[0], p3[1], p4[0], p6[1] = mixLate(mixEarly(p1[0], p3[1], p4[0], p6[1]))
	p1[1], p2[0], p4[1], p7[0] = mixLate(mixEarly(p1[1], p2[0], p4[1], p7[0]))
}

// mixEarly and mixLate are the halves of GB, each small enough to be inlined.
func mixEarly(a, b, c, d uint64) (_, _, _, _ uint64) {
	a += b + 2*uint64(uint32(a))*uint64(uint32(b))
	d = bits.RotateLeft64(d^a, -32)
	c += d + 2*uint64(uint32(c))*uint64(uint32(d))
	return a, bits.RotateLeft64(b^c, -24), c, d
}

func mixLate(a, b, c, d uint64) (_, _, _, _ uint64) {
	a += b + 2*uint64(uint32(a))*uint64(uint32(b))
	d = bits.RotateLeft64(d^a, -16)
	c += d + 2*uint64(uint32(c))*uint64(uint32(d))
	return a, bits.RotateLeft64(b^c, -63), c, d
}
