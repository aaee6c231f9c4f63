package vaultio

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/durable"
)

// BenchmarkStore sets the store beside a plain JSON file of the same records.
func BenchmarkStore(b *testing.B) {
	for _, n := range []int{250, 2500} {
		o := scratch(b)
		s, r := filled(b, o, n-1)
		plain := filepath.Join(b.TempDir(), "plain.json")
		writePlain := func(b *testing.B, r *Records) {
			data, err := json.Marshal(r)
			check(b, err)
			check(b, durable.WriteFile(plain, data))
		}
		readPlain := func(b *testing.B) *Records {
			r := new(Records)
			check(b, json.Unmarshal(read(b, plain), r))
			return r
		}
		writePlain(b, r)
		run := func(name string, op func(*testing.B)) {
			b.Run(fmt.Sprint(n, "/", name), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					op(b)
				}
				b.ReportMetric(float64(len(read(b, o.Path))>>10), "KiB-file")
			})
		}
		run("plain-read", func(b *testing.B) { readPlain(b) })
		run("plain-rewrite", func(b *testing.B) { writePlain(b, readPlain(b)) })
		run("generation", func(b *testing.B) { generation(b, s) })
		run("open-load", func(b *testing.B) { load(b, open(b, o)) })
		run("open-update", func(b *testing.B) {
			check(b, open(b, o).Update(b.Context(), func(r *Records) error {
				r.Accounts[0].ByHeart = !r.Accounts[0].ByHeart
				return nil
			}))
		})
	}
}
