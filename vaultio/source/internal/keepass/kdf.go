package keepass

import (
	"context"
	"crypto/aes"
	"crypto/sha256"
	"encoding/hex"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/argon2"
	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// The key derivations, by UUID.
const (
	kdfAES      = "c9d9f39a628a4460bf740d08c18a4fea"
	kdfAESXC    = "7c02bb8279a74ac0927d114a00648238" // KeePassXC's name for the same
	kdfArgon2d  = "ef636ddf8c29444b91f7a9a403e30a0c"
	kdfArgon2id = "9e298b1956db4773b23dfc3ec6f0a1e6"
)

// maxAESRounds is some 30 times what KeePass and KeePassXC choose for a delay
// of one second.
const maxAESRounds = 2_000_000_000

// A kdf stretches the composite key. Its cost has been checked.
type kdf func(ctx context.Context, composite [sha256.Size]byte) ([]byte, error)

// kdfParams are the values of the header's dictionary. Integers are read from
// however many bytes they have, since writers disagree on their types.
type kdfParams struct {
	uuid, salt, secret, data               []byte
	rounds, passes, memory, lanes, version uint64
}

func parseKDF(dictionary []byte) (kdf, error) {
	p, err := parseKDFParams(dictionary)
	if err != nil {
		return nil, err
	}
	switch hex.EncodeToString(p.uuid) {
	case kdfAES, kdfAESXC:
		return aesKDF(p.salt, p.rounds)
	case kdfArgon2d:
		return argon2KDF(argon2.D, p)
	case kdfArgon2id:
		return argon2KDF(argon2.ID, p)
	case "":
		return nil, badHeader()
	}
	return nil, unknownKDF()
}

func unknownKDF() error {
	return vault.Unsupported("the vault's key derivation is not AES-KDF, Argon2d or Argon2id in a known version",
		"choose one of those in its security settings, or "+exportInstead)
}

func parseKDFParams(dictionary []byte) (p kdfParams, err error) {
	c := &cursor{rest: dictionary}
	if major := c.number(2) >> 8; major > 1 {
		return p, unknownKDF()
	}
	for c.number(1) != 0 {
		switch name, value := c.sized(4), c.sized(4); string(name) {
		case "$UUID":
			p.uuid = value
		case "S":
			p.salt = value
		case "K":
			p.secret = value
		case "A":
			p.data = value
		case "R":
			p.rounds = number(value)
		case "I":
			p.passes = number(value)
		case "M":
			p.memory = number(value)
		case "P":
			p.lanes = number(value)
		case "V":
			p.version = number(value)
		}
	}
	if c.short {
		return p, badHeader()
	}
	return p, nil
}

func aesKDF(seed []byte, rounds uint64) (kdf, error) {
	block, err := aes.NewCipher(seed)
	if err != nil || len(seed) != seedSize {
		return nil, badHeader()
	}
	if rounds > maxAESRounds {
		return nil, vault.TooCostly("2 billion rounds of AES")
	}
	return func(ctx context.Context, key [sha256.Size]byte) ([]byte, error) {
		defer clear(key[:])
		left, right := key[:aes.BlockSize], key[aes.BlockSize:]
		for round := range rounds {
			if round%(1<<16) == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			block.Encrypt(left, left)
			block.Encrypt(right, right)
		}
		sum := sha256.Sum256(key[:])
		return sum[:], nil
	}, nil
}

func argon2KDF(variant argon2.Variant, p kdfParams) (kdf, error) {
	memoryKiB := p.memory >> 10
	if err := vault.CheckArgon2(p.passes, memoryKiB, p.lanes); err != nil {
		return nil, err
	}
	if p.version != argon2.Version10 && p.version != argon2.Version13 {
		return nil, unknownKDF()
	}
	return func(ctx context.Context, key [sha256.Size]byte) ([]byte, error) {
		defer clear(key[:])
		return argon2.Key(ctx, key[:], argon2.Params{
			Variant: variant, Version: uint32(p.version),
			Passes: uint32(p.passes), MemoryKiB: uint32(memoryKiB), Lanes: uint32(p.lanes),
			Salt: p.salt, Secret: p.secret, Data: p.data,
		})
	}, nil
}
