package keepass

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io"
	"strings"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// The fields of the inner header, which comes before the XML from version 4.
const (
	innerEnd       = 0
	innerStream    = 1
	innerStreamKey = 2

	maxInnerField = 1 << 16 // other than an attachment
)

// open returns the XML of f, and the stream for its protected values.
func (f *file) open(ctx context.Context, k *keys) (string, keyStream, error) {
	decrypt := f.decrypt3
	if f.major == 4 {
		decrypt = f.decrypt4
	}
	payload, err := decrypt(k)
	if err != nil {
		return "", nil, err
	}
	defer clear(payload[:cap(payload)])

	unpacked := &io.LimitedReader{R: bytes.NewReader(payload), N: vault.MaxFile + 1}
	if f.compressed {
		z, err := gzip.NewReader(unpacked.R)
		if err != nil {
			return "", nil, badPayload()
		}
		z.Multistream(false) // padding follows
		unpacked.R = z
	}
	text, stream, err := f.unpack(bufio.NewReaderSize(contextReader{ctx, unpacked}, 64<<10))
	switch {
	case ctx.Err() != nil:
		return "", nil, ctx.Err()
	case unpacked.N == 0:
		return "", nil, vault.TooBig("what the vault unpacks to", vault.MaxFile)
	}
	return text, stream, err
}

// decrypt3 checks the blocks inside the ciphertext, and joins them.
func (f *file) decrypt3(k *keys) ([]byte, error) {
	plain := f.cipher.decrypt(&k.cipher, f.iv, bytes.Clone(f.ciphertext))
	c := &cursor{rest: plain[len(f.startBytes):]}
	payload := plain[:0] // always behind c
	for want := uint64(0); ; want++ {
		index, hash, data := c.number(4), c.bytes(sha256.Size), c.sized(4)
		var sum [sha256.Size]byte
		if len(data) > 0 {
			sum = sha256.Sum256(data)
		}
		switch {
		case c.short, len(c.rest) == 0 && f.cipher != cipherChaCha20: // CBC ends in padding
			return nil, cutShort()
		case index != want || !bytes.Equal(hash, sum[:]):
			return nil, badBlock()
		case len(data) == 0:
			return payload, nil
		}
		payload = append(payload, data...)
	}
}

// decrypt4 checks the blocks, and decrypts them as one.
func (f *file) decrypt4(k *keys) ([]byte, error) {
	parts := make([][]byte, len(f.blocks))
	for i, block := range f.blocks {
		prefix := binary.LittleEndian.AppendUint64(nil, uint64(i))
		prefix = binary.LittleEndian.AppendUint32(prefix, uint32(len(block.data)))
		if !hmac.Equal(block.mac, k.blockMAC(uint64(i), prefix, block.data)) {
			return nil, badBlock()
		}
		parts[i] = block.data
	}
	return f.cipher.decrypt(&k.cipher, f.iv, bytes.Join(parts, nil)), nil
}

func (f *file) unpack(r *bufio.Reader) (text string, stream keyStream, err error) {
	if stream = f.stream; f.major == 4 {
		if stream, err = readInnerHeader(r); err != nil {
			return "", nil, err
		}
	}
	// Pieces are copied once. One buffer, grown as it fills, would be copied
	// five times over.
	var pieces []string
	for {
		piece, err := r.Peek(r.Size())
		pieces = append(pieces, string(piece))
		if errors.Is(err, io.EOF) {
			return strings.Join(pieces, ""), stream, nil
		}
		if err != nil {
			return "", nil, badPayload()
		}
		_, _ = r.Discard(len(piece)) // they are buffered
	}
}

// readInnerHeader passes over the attachments without keeping them.
func readInnerHeader(r *bufio.Reader) (keyStream, error) {
	var fields [innerStreamKey + 1][]byte
	for {
		var start [5]byte
		if _, err := io.ReadFull(r, start[:]); err != nil {
			return nil, badPayload()
		}
		id, size := start[0], int64(number(start[1:]))
		var err error
		if id <= innerStreamKey && size <= maxInnerField {
			fields[id] = make([]byte, size)
			_, err = io.ReadFull(r, fields[id])
		} else {
			_, err = io.CopyN(io.Discard, r, size)
		}
		if err != nil {
			return nil, badPayload()
		}
		if id == innerEnd {
			return newKeyStream(fields[innerStream], fields[innerStreamKey])
		}
	}
}

func badBlock() error { return vault.Damaged("a part of the vault does not match its checksum") }

func badPayload() error { return vault.Damaged("the vault opens, but its content cannot be unpacked") }

// A contextReader stops reading when its context ends.
type contextReader struct {
	ctx context.Context
	r   io.Reader
}

func (c contextReader) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}
