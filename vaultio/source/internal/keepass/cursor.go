package keepass

import (
	"encoding/binary"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// A cursor takes fields from the front of binary data. Past the end it sets
// short and gives nil and zeros, so that one check serves a run of fields.
type cursor struct {
	rest  []byte
	short bool
}

func (c *cursor) bytes(n uint64) []byte {
	if c.short || n > uint64(len(c.rest)) {
		c.short = true
		return nil
	}
	field := c.rest[:n:n]
	c.rest = c.rest[n:]
	return field
}

// number takes an integer of the given size in bytes.
func (c *cursor) number(size uint64) uint64 { return number(c.bytes(size)) }

// sized takes a length of the given size, then that many bytes.
func (c *cursor) sized(size uint64) []byte { return c.bytes(c.number(size)) }

// number reads a little-endian integer of up to eight bytes.
func number(b []byte) uint64 {
	var full [8]byte
	copy(full[:], b)
	return binary.LittleEndian.Uint64(full[:])
}

func cutShort() error { return vault.Damaged("the vault is cut short") }
