// Package boltfile checks and reads the bytes of a bbolt file.
//
// bbolt trusts its file. A damaged one can fault the process, send a cursor
// round a cycle until memory runs out, or have a commit overwrite pages that
// are in use; Tx.Check shares those faults. Parse checks every offset, and
// visits each page once, so a file that it accepts is safe to hand to bbolt.
//
// Only buckets at the top level are supported.
package boltfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/fnv"
	"math"
	"slices"
)

// PageSize is the page size to create files with, on every platform.
const PageSize = 4096

// The layout of version 2 of bbolt's format.
const (
	magic   = 0xED0CDAED
	version = 2

	pageHeader   = 16 // id 8, flags 2, count 2, overflow 4
	metaSize     = 64 // magic 4, version 4, page size 4, flags 4, root 16, free list 8, pages 8, transaction 8, checksum 8
	elementSize  = 16 // leaf: flags, offset, key size, value size; branch: offset, key size, page 8
	bucketHeader = 16 // root page 8, sequence 8

	branchPage   = 0x01
	leafPage     = 0x02
	freeListPage = 0x10

	bucketElement = 0x01
	noFreeList    = math.MaxUint64
	maxDepth      = 32
)

var (
	errTruncated = errors.New("it is cut short")
	errNoMeta    = errors.New("its first pages are unreadable")
	errPages     = errors.New("its pages do not fit together")
)

// A Pair is a key and its value. Both point into the bytes given to Parse.
type Pair struct {
	Key, Value []byte
	flags      uint32
}

// A File is the content of a bbolt file as of its last readable commit.
type File struct {
	// Buckets holds the pairs of each bucket, in the order of their keys.
	Buckets map[string][]Pair
	// LostMeta is set when the two meta pages are not those of two commits in a
	// row. If the newer one was lost, Buckets is one commit out of date.
	LostMeta bool
}

// Parse reads a whole bbolt file. Its errors complete the sentence "the file is
// damaged: ...".
func Parse(data []byte) (*File, error) {
	m, lost, err := newestMeta(data)
	if err != nil {
		return nil, err
	}
	if m.pages > uint64(len(data))/m.pageSize {
		return nil, errTruncated
	}
	w := walker{data: data, pageSize: m.pageSize, seen: make([]bool, m.pages)}
	buckets, ok := w.buckets(m.root)
	if !ok || m.freeList != noFreeList && !w.freeList(m.freeList) {
		return nil, errPages
	}
	return &File{Buckets: buckets, LostMeta: lost}, nil
}

// Resembles reports whether data is, or once was, a bbolt file.
func Resembles(data []byte) bool {
	hasMagic := func(at int) bool { return len(data) >= at+4 && u32(data[at:]) == magic }
	return hasMagic(pageHeader) || hasMagic(PageSize+pageHeader)
}

type meta struct{ pageSize, root, freeList, pages, transaction uint64 }

// newestMeta picks the meta page that bbolt would.
func newestMeta(data []byte) (m meta, lost bool, err error) {
	first, firstOK := parseMeta(data)
	pageSize := uint64(PageSize)
	if firstOK {
		pageSize = first.pageSize
	}
	if uint64(len(data)) < 2*pageSize {
		return meta{}, false, errTruncated
	}
	second, secondOK := parseMeta(data[pageSize:])
	switch {
	case secondOK && second.pageSize != pageSize, !firstOK && !secondOK:
		return meta{}, false, errNoMeta
	case !firstOK, secondOK && second.transaction > first.transaction:
		return second, !firstOK || second.transaction != first.transaction+1, nil
	}
	return first, !secondOK || first.transaction != second.transaction+1, nil
}

func parseMeta(page []byte) (meta, bool) {
	if len(page) < pageHeader+metaSize {
		return meta{}, false
	}
	b := page[pageHeader:]
	sum := fnv.New64a()
	sum.Write(b[:metaSize-8])
	m := meta{pageSize: u32(b[8:]), root: u64(b[16:]), freeList: u64(b[32:]), pages: u64(b[40:]), transaction: u64(b[48:])}
	return m, u32(b) == magic && u32(b[4:]) == version && u64(b[56:]) == sum.Sum64() && m.pageSize >= 1024
}

// A walker hands out each page of a file at most once.
type walker struct {
	data     []byte
	pageSize uint64
	seen     []bool
}

func (w *walker) claim(id uint64) bool {
	if id < 2 || id >= uint64(len(w.seen)) || w.seen[id] {
		return false
	}
	w.seen[id] = true
	return true
}

// page returns a page together with its overflow pages.
func (w *walker) page(id uint64) ([]byte, bool) {
	if !w.claim(id) {
		return nil, false
	}
	p := w.data[id*w.pageSize:]
	overflow := u32(p[12:])
	for i := range overflow {
		if !w.claim(id + 1 + i) {
			return nil, false
		}
	}
	return p[:(overflow+1)*w.pageSize], u64(p) == id
}

func (w *walker) buckets(root uint64) (map[string][]Pair, bool) {
	top, ok := w.tree(nil, root, 0)
	if !ok {
		return nil, false
	}
	buckets := make(map[string][]Pair, len(top))
	for _, b := range top {
		if b.flags != bucketElement || len(b.Value) < bucketHeader {
			return nil, false
		}
		var pairs []Pair
		if id := u64(b.Value); id != 0 {
			pairs, ok = w.tree(nil, id, 0)
		} else { // a small bucket's one page lies inline
			inline := b.Value[bucketHeader:]
			pairs, ok = leaf(nil, inline)
			ok = ok && u64(inline) == 0 && u32(inline[12:]) == 0
		}
		if !ok || slices.ContainsFunc(pairs, func(p Pair) bool { return p.flags != 0 }) {
			return nil, false
		}
		buckets[string(b.Key)] = pairs
	}
	return buckets, true
}

// tree appends the pairs below a page.
func (w *walker) tree(pairs []Pair, id uint64, depth int) ([]Pair, bool) {
	p, ok := w.page(id)
	if !ok || depth > maxDepth {
		return nil, false
	}
	if u16(p[8:]) != branchPage {
		return leaf(pairs, p)
	}
	count := u16(p[10:])
	for i := range count {
		e, ok := span(p, pageHeader+i*elementSize, elementSize)
		if !ok {
			return nil, false
		}
		key, ok := span(p, pageHeader+i*elementSize+u32(e), u32(e[4:]))
		if !ok {
			return nil, false
		}
		// A wrong key here reads well, but a commit looks a child up by its first key.
		start := len(pairs)
		if pairs, ok = w.tree(pairs, u64(e[8:]), depth+1); !ok || len(pairs) == start || !bytes.Equal(key, pairs[start].Key) {
			return nil, false
		}
	}
	return pairs, count > 0
}

// leaf appends the pairs of a leaf page, whose keys must go on rising.
func leaf(pairs []Pair, p []byte) ([]Pair, bool) {
	if len(p) < pageHeader || u16(p[8:]) != leafPage {
		return nil, false
	}
	count := u16(p[10:])
	next := pageHeader + count*elementSize
	for i := range count {
		at := pageHeader + i*elementSize
		e, ok := span(p, at, elementSize)
		if !ok || at+u32(e[4:]) != next {
			return nil, false
		}
		keySize := u32(e[8:])
		both, ok := span(p, next, keySize+u32(e[12:]))
		if !ok || keySize == 0 || len(pairs) > 0 && bytes.Compare(pairs[len(pairs)-1].Key, both[:keySize]) >= 0 {
			return nil, false
		}
		next += uint64(len(both))
		pairs = append(pairs, Pair{Key: both[:keySize:keySize], Value: both[keySize:], flags: uint32(u32(e))})
	}
	return pairs, true
}

// freeList reports whether the free pages are distinct, and none is in use. It
// must come after the walk of the tree.
func (w *walker) freeList(id uint64) bool {
	p, ok := w.page(id)
	if !ok || u16(p[8:]) != freeListPage {
		return false
	}
	count, ids := u16(p[10:]), p[pageHeader:]
	if count == math.MaxUint16 { // a larger count comes first in the list
		count, ids = u64(ids), ids[8:]
	}
	if count > uint64(len(ids)/8) {
		return false
	}
	for i := range count {
		if !w.claim(u64(ids[8*i:])) {
			return false
		}
	}
	return true
}

func span(b []byte, start, size uint64) ([]byte, bool) {
	if start+size > uint64(len(b)) {
		return nil, false
	}
	return b[start : start+size : start+size], true
}

func u16(b []byte) uint64 { return uint64(binary.NativeEndian.Uint16(b)) }
func u32(b []byte) uint64 { return uint64(binary.NativeEndian.Uint32(b)) }
func u64(b []byte) uint64 { return binary.NativeEndian.Uint64(b) }
