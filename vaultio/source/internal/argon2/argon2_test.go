package argon2

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"math/rand/v2"
	"testing"

	xargon2 "golang.org/x/crypto/argon2"
)

func TestVectors(t *testing.T) {
	repeat := func(b byte, n int) []byte { return bytes.Repeat([]byte{b}, n) }
	for _, tt := range []struct {
		name    string
		variant Variant
		version uint32
		want    string
	}{
		{"RFC 9106 5.1", D, Version13, "512b391b6f1162975371d30919734294f868e3be3984f3c1a13a4db9fabe4acb"},
		{"RFC 9106 5.3", ID, Version13, "0d640df58d78766c08c037a34a8b53c9d01ef0452d75b65eb52520e96b01e659"},
		// The same inputs, as libargon2 hashes them.
		{"Argon2d 1.0", D, Version10, "96a9d4e5a1734092c85e29f410a45914a5dd1f5cbf08b2670da68a0285abf32b"},
		{"Argon2id 1.0", ID, Version10, "b64615f07789b66b645b67ee9ed3b377ae350b6bfcbb0fc95141ea8f322613c0"},
	} {
		got, err := Key(t.Context(), repeat(1, 32), Params{
			Variant: tt.variant, Version: tt.version, Passes: 3, MemoryKiB: 32, Lanes: 4,
			Salt: repeat(2, 16), Secret: repeat(3, 8), Data: repeat(4, 12),
		})
		if err != nil || hex.EncodeToString(got) != tt.want {
			t.Errorf("%s: got %x, %v; want %s", tt.name, got, err, tt.want)
		}
	}
}

// The vectors have two blocks to a segment. These sizes reach the rest: several
// blocks of addresses, lanes in parallel, and memory that does not divide evenly.
func TestAgreesWithXCrypto(t *testing.T) {
	password, salt := []byte("password"), []byte("some salt")
	for _, lanes := range []uint32{1, 2, 3, 8} {
		for _, memory := range []uint32{8 * lanes, 8*lanes + 5, 1023, 4100} {
			for passes := uint32(1); passes <= 3; passes++ {
				p := Params{Variant: ID, Version: Version13, Passes: passes, MemoryKiB: memory, Lanes: lanes, Salt: salt}
				got, err := Key(t.Context(), password, p)
				if want := xargon2.IDKey(password, salt, passes, memory, uint8(lanes), keySize); err != nil || !bytes.Equal(got, want) {
					t.Errorf("%+v: got %x, %v; want %x", p, got, err, want)
				}
			}
		}
	}
}

func TestCompressAgreesWithGeneric(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var x, y, got block
		for i := range x {
			x[i], y[i], got[i] = random.Uint64(), random.Uint64(), random.Uint64()
		}
		want := got
		compress(&got, &x, &y, &got)
		compressGeneric(&want, &x, &y, &want)
		if got != want {
			t.Fatalf("got %x, want %x", got, want)
		}
	}
}

func TestInvalidParams(t *testing.T) {
	for _, p := range []Params{{MemoryKiB: 8, Lanes: 1}, {Passes: 1, MemoryKiB: 8}, {Passes: 1, MemoryKiB: 15, Lanes: 2}} {
		if _, err := Key(t.Context(), nil, p); err == nil {
			t.Errorf("%+v: no error", p)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, err := Key(ctx, nil, Params{Passes: 1 << 31, MemoryKiB: 1024, Lanes: 2}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkKey runs beside x/crypto, at the memory and lanes of KeePassXC's default.
func BenchmarkKey(b *testing.B) {
	const passes, memory, lanes = 10, 64 << 10, 2
	for name, variant := range map[string]Variant{"d": D, "id": ID} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				p := Params{Variant: variant, Version: Version13, Passes: passes, MemoryKiB: memory, Lanes: lanes}
				if _, err := Key(b.Context(), nil, p); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	b.Run("x-crypto-id", func(b *testing.B) {
		for b.Loop() {
			xargon2.IDKey(nil, nil, passes, memory, lanes, keySize)
		}
	})
}
