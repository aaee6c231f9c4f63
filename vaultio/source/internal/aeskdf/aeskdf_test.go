package aeskdf

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"math"
	"testing"
)

func TestAgreesWithCryptoAES(t *testing.T) {
	for i, rounds := range []uint64{0, 1, 2, 3, 6000, 1<<14 - 1, 1 << 14, 1<<14 + 1, 60000} {
		key, seed := sha256.Sum256([]byte{byte(i), 0}), sha256.Sum256([]byte{byte(i), 1})
		got, err := Key(t.Context(), key, seed, rounds)
		encryptGeneric(&key, &seed, rounds)
		if want := sha256.Sum256(key[:]); err != nil || !bytes.Equal(got, want[:]) {
			t.Errorf("%d rounds: got %x, %v; want %x", rounds, got, err, want)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, err := Key(ctx, [32]byte{}, [32]byte{}, math.MaxUint64); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkMillionRounds(b *testing.B) {
	for name, run := range map[string]func(key, seed *[32]byte, n uint64){"here": encrypt, "crypto-aes": encryptGeneric} {
		b.Run(name, func(b *testing.B) {
			var key, seed [32]byte
			for b.Loop() {
				run(&key, &seed, 1e6)
			}
		})
	}
}
