// Package aeskdf implements KeePass's AES-KDF, which encrypts a key many times
// over with AES-256 and hashes the result.
package aeskdf

import (
	"context"
	"crypto/aes"
	"crypto/sha256"
)

// Key stretches key by the given number of rounds, which the caller bounds.
func Key(ctx context.Context, key, seed [32]byte, rounds uint64) ([]byte, error) {
	defer clear(key[:])
	for rounds > 0 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		n := min(rounds, 1<<14) // a fraction of a millisecond
		encrypt(&key, &seed, n)
		rounds -= n
	}
	sum := sha256.Sum256(key[:])
	return sum[:], nil
}

// encryptGeneric encrypts each half of key n times, under seed.
func encryptGeneric(key, seed *[32]byte, n uint64) {
	block, _ := aes.NewCipher(seed[:]) // it fails only on another size
	left, right := key[:aes.BlockSize], key[aes.BlockSize:]
	for range n {
		block.Encrypt(left, left)
		block.Encrypt(right, right)
	}
}
