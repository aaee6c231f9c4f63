// Package argon2 implements Argon2d and Argon2id, as RFC 9106 defines them.
//
// KeePass vaults need what golang.org/x/crypto/argon2 lacks: Argon2d, version
// 1.0, the secret and associated data, and a way to stop a long derivation.
package argon2

import (
	"context"
	"encoding/binary"
	"errors"
	"runtime"
	"sync"

	"golang.org/x/crypto/blake2b"
)

// A Variant says how blocks are chosen. Its value is the RFC's type y.
type Variant uint32

// The variants.
const (
	D  Variant = 0
	ID Variant = 2
)

// The versions. The RFC has only the second, which differs in mixing a block's
// old content into its new one.
const (
	Version10 = 0x10
	Version13 = 0x13
)

// Params are the inputs other than the password. The caller bounds their cost.
type Params struct {
	Variant                  Variant
	Version                  uint32
	Passes, MemoryKiB, Lanes uint32
	Salt, Secret, Data       []byte
}

const (
	keySize    = 32
	blockWords = 128
	blockSize  = 8 * blockWords
	slices     = 4 // of a lane; the lanes wait for each other after each
)

type block [blockWords]uint64

// A matrix is the memory of one derivation, lane after lane.
type matrix struct {
	Params
	blocks              []block
	laneLen, segmentLen uint32
}

// Key derives a key of 32 bytes.
func Key(ctx context.Context, password []byte, p Params) ([]byte, error) {
	if p.Passes == 0 || p.Lanes == 0 || p.MemoryKiB/p.Lanes < 2*slices {
		return nil, errors.New("argon2: invalid parameters")
	}
	m := &matrix{Params: p, segmentLen: p.MemoryKiB / p.Lanes / slices}
	m.laneLen = m.segmentLen * slices
	m.blocks = make([]block, m.laneLen*p.Lanes)

	m.start(password)
	for pass := range p.Passes {
		for slice := range uint32(slices) {
			m.fillSlice(ctx, pass, slice)
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
	}
	return m.finish(), nil
}

// start fills the first two blocks of each lane (section 3.2, steps 1 to 4).
func (m *matrix) start(password []byte) {
	le := binary.LittleEndian
	var input []byte
	for _, n := range []uint32{m.Lanes, keySize, m.MemoryKiB, m.Passes, m.Version, uint32(m.Variant)} {
		input = le.AppendUint32(input, n)
	}
	for _, field := range [][]byte{password, m.Salt, m.Secret, m.Data} {
		input = append(le.AppendUint32(input, uint32(len(field))), field...)
	}
	h0 := blake2b.Sum512(input)
	clear(input)

	for lane := range m.Lanes {
		for i := range uint32(2) {
			bytes := blockHash(le.AppendUint32(le.AppendUint32(h0[:], i), lane))
			for w := range blockWords {
				m.blocks[lane*m.laneLen+i][w] = le.Uint64(bytes[8*w:])
			}
		}
	}
}

// finish hashes the last column into the key (steps 7 and 8).
func (m *matrix) finish() []byte {
	input := binary.LittleEndian.AppendUint32(nil, keySize)
	for w := range blockWords {
		var word uint64
		for lane := range m.Lanes {
			word ^= m.blocks[(lane+1)*m.laneLen-1][w]
		}
		input = binary.LittleEndian.AppendUint64(input, word)
	}
	key := blake2b.Sum256(input)
	return key[:]
}

// blockHash is H' of section 3.3, for the length of a block.
func blockHash(seed []byte) []byte {
	out := make([]byte, 0, blockSize)
	v := blake2b.Sum512(append(binary.LittleEndian.AppendUint32(nil, blockSize), seed...))
	for len(out)+len(v) < blockSize {
		out = append(out, v[:len(v)/2]...)
		v = blake2b.Sum512(v[:])
	}
	return append(out, v[:]...)
}

// fillSlice fills one segment of each lane, side by side unless they are too
// short to repay it.
func (m *matrix) fillSlice(ctx context.Context, pass, slice uint32) {
	workers := min(m.Lanes, uint32(runtime.GOMAXPROCS(0)))
	if m.segmentLen < 32 {
		workers = 1
	}
	work := func(first uint32) {
		for lane := first; lane < m.Lanes; lane += workers {
			m.fillSegment(ctx, pass, slice, lane)
		}
	}
	var wg sync.WaitGroup
	for w := uint32(1); w < workers; w++ {
		wg.Go(func() { work(w) })
	}
	work(0)
	wg.Wait()
}

// fillSegment does steps 5 and 6 for one segment. It stops early if ctx ends.
func (m *matrix) fillSegment(ctx context.Context, pass, slice, lane uint32) {
	var zero, half, addresses block
	independent := m.Variant == ID && pass == 0 && slice < slices/2
	counter := block{uint64(pass), uint64(lane), uint64(slice), uint64(len(m.blocks)), uint64(m.Passes), uint64(m.Variant)}
	blocks := m.blocks[lane*m.laneLen:][:m.laneLen]

	var first uint32
	if pass == 0 && slice == 0 {
		first = 2
	}
	for i := first; i < m.segmentLen; i++ {
		if i%4096 == 0 && ctx.Err() != nil {
			return
		}
		column := slice*m.segmentLen + i
		out, previous := &blocks[column], &blocks[(column+m.laneLen-1)%m.laneLen]
		random := previous[0]
		if independent {
			if i == first || i%blockWords == 0 {
				counter[6]++
				compress(&half, &counter, &zero, &zero)
				compress(&addresses, &half, &zero, &zero)
			}
			random = addresses[i%blockWords]
		}
		old := &zero
		if pass > 0 && m.Version != Version10 {
			old = out
		}
		compress(out, previous, m.reference(random, pass, slice, lane, i), old)
	}
}

// reference picks the block to mix into block i of a segment (section 3.4.2).
func (m *matrix) reference(random uint64, pass, slice, lane, i uint32) *block {
	from := uint32(random>>32) % m.Lanes
	if pass == 0 && slice == 0 {
		from = lane
	}
	start, size := uint32(0), slice*m.segmentLen
	if pass > 0 {
		start, size = (slice+1)*m.segmentLen, m.laneLen-m.segmentLen
	}
	if from == lane {
		size += i
	}
	if from == lane || i == 0 {
		size--
	}
	j := uint64(uint32(random))
	back := uint32(j * j >> 32 * uint64(size) >> 32)
	return &m.blocks[from*m.laneLen+(start+size-1-back)%m.laneLen]
}
