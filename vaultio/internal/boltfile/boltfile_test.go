package boltfile

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"go.etcd.io/bbolt"
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// content maps "bucket/key" to a value.
type content map[string]string

func (f *File) content() content {
	c := content{}
	for name, pairs := range f.Buckets {
		for _, p := range pairs {
			c[name+"/"+string(p.Key)] = string(p.Value)
		}
	}
	return c
}

// commit has bbolt make random changes to a file. It returns the new bytes, and
// what bbolt reads in them.
func commit(tb testing.TB, data []byte, r *rand.Rand, changes int) ([]byte, content) {
	path := filepath.Join(tb.TempDir(), "db")
	check(tb, os.WriteFile(path, data, 0o600))
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{PageSize: PageSize, NoSync: true, NoGrowSync: true})
	check(tb, err)
	check(tb, db.Update(func(tx *bbolt.Tx) error {
		inline, err := tx.CreateBucketIfNotExists([]byte("inline"))
		check(tb, err)
		tree, err := tx.CreateBucketIfNotExists([]byte("tree"))
		check(tb, err)
		deleting := r.IntN(4) // in quarters, so that the tree shrinks as well as grows
		for range changes {
			key := fmt.Appendf(nil, "%0200d", r.IntN(changes)) // long keys make a deep tree
			if r.IntN(4) < deleting {
				check(tb, tree.Delete(key))
			} else {
				check(tb, tree.Put(key, bytes.Repeat(key[199:], r.IntN(2<<r.IntN(13)))))
			}
		}
		return inline.Put([]byte("id"), fmt.Append(nil, tx.ID()))
	}))
	c := content{}
	check(tb, db.View(func(tx *bbolt.Tx) error {
		return tx.ForEach(func(name []byte, b *bbolt.Bucket) error {
			return b.ForEach(func(k, v []byte) error { c[string(name)+"/"+string(k)] = string(v); return nil })
		})
	}))
	check(tb, db.Close())
	data, err = os.ReadFile(path)
	check(tb, err)
	return data, c
}

func wantContent(tb testing.TB, data []byte, want content) {
	tb.Helper()
	f, err := Parse(data)
	check(tb, err)
	if got := f.content(); !maps.Equal(got, want) || f.LostMeta {
		tb.Fatalf("read %d pairs where bbolt reads %d; lost meta: %v", len(got), len(want), f.LostMeta)
	}
}

func TestParseAgreesWithBbolt(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var data []byte
	for range 30 {
		var want content
		data, want = commit(t, data, r, 400)
		wantContent(t, data, want)
	}
}

func TestParseRefusesWhatIsNotBbolt(t *testing.T) {
	for want, data := range map[error][]byte{errTruncated: []byte("text"), errNoMeta: make([]byte, 4*PageSize)} {
		if _, err := Parse(data); !errors.Is(err, want) || Resembles(data) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

// FuzzAcceptedFileIsSafeForBbolt changes two bytes near the start of a page,
// where its structure is.
func FuzzAcceptedFileIsSafeForBbolt(f *testing.F) {
	r := rand.New(rand.NewPCG(3, 4))
	var sound []byte
	for range 4 {
		sound, _ = commit(f, sound, r, 40)
	}
	for range 100 {
		f.Add(uint8(r.Uint32()), uint8(r.IntN(64)), uint8(1<<r.IntN(8)), uint8(0), uint8(0))
	}
	f.Fuzz(func(t *testing.T, page, at1, flip1, at2, flip2 uint8) {
		data := bytes.Clone(sound)
		p := data[int(page)%(len(data)/PageSize)*PageSize:]
		p[at1] ^= flip1
		p[at2] ^= flip2
		if _, err := Parse(data); err == nil {
			data, want := commit(t, data, rand.New(rand.NewPCG(5, 6)), 40)
			wantContent(t, data, want)
		}
	})
}
