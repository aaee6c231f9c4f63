package keepass

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// keys are what a password and a key file come to, for one saved vault.
type keys struct {
	cipher [sha256.Size]byte
	mac    [sha512.Size]byte
}

// blockMAC returns the HMAC of a block of version 4.
func (k *keys) blockMAC(index uint64, parts ...[]byte) []byte {
	key := sha512.Sum512(append(binary.LittleEndian.AppendUint64(nil, index), k.mac[:]...))
	mac := hmac.New(sha256.New, key[:])
	for _, part := range parts {
		mac.Write(part)
	}
	return mac.Sum(nil)
}

// unlock finds the keys of f. Nothing in a vault says what it is locked with,
// so each possibility costs a derivation.
//
// An empty password and none give different keys, but a prompt cannot tell them
// apart, so an empty answer stands for both.
func unlock(ctx context.Context, f *file, o vault.Options) (*keys, error) {
	fileKeys := [][]byte{nil}
	try := func(stage string, passwordHash []byte) (*keys, error) {
		vault.Announce(o, stage)
		for _, fileKey := range fileKeys {
			if k, err := f.try(ctx, passwordHash, fileKey); k != nil || err != nil {
				return k, err
			}
		}
		return nil, nil
	}

	if o.KeyFile != "" {
		var err error
		if fileKeys, err = readKeyFile(ctx, o.KeyFile); err != nil {
			return nil, err
		}
		if k, err := try("trying the key file", nil); k != nil || err != nil {
			return k, err
		}
	}

	// With a key file, the empty password is worth a try even if none can be had.
	password, askErr := vault.AskPassword(o)
	if askErr != nil && (o.KeyFile == "" || ctx.Err() != nil) {
		return nil, askErr
	}
	hash := sha256.Sum256([]byte(password.Reveal()))
	defer clear(hash[:])
	k, err := try("deriving the vault's key", hash[:])
	if k == nil && err == nil && password == (vault.Secret{}) && o.KeyFile == "" {
		k, err = f.try(ctx, nil, nil)
	}
	switch {
	case k != nil || err != nil:
		return k, err
	case askErr != nil:
		return nil, fmt.Errorf("the key file alone does not open the vault; %w", askErr)
	}
	return nil, wrongPassword(o)
}

// wrongPassword names the keys that leave no trace in a vault, and so look like
// a wrong password.
func wrongPassword(o vault.Options) error {
	next := ": try again, and give the vault's key file if it has one"
	if o.KeyFile != "" {
		next = " or key file: check both, and try again"
	}
	return fmt.Errorf("%w%s. If the vault also needs a hardware key, such as a YubiKey, or a Windows account, %s",
		vault.ErrWrongPassword, next, exportInstead)
}

// try returns the keys for a password's hash and a key file's key, either of
// which may be nil, or nil if they are not those of f.
func (f *file) try(ctx context.Context, passwordHash, fileKey []byte) (*keys, error) {
	parts := slices.Concat(passwordHash, fileKey)
	defer clear(parts)
	derived, err := f.derive(ctx, sha256.Sum256(parts))
	if err != nil {
		return nil, err
	}
	defer clear(derived)
	seeded := slices.Concat(f.masterSeed, derived, []byte{1})
	defer clear(seeded)
	k := &keys{cipher: sha256.Sum256(seeded[:len(seeded)-1]), mac: sha512.Sum512(seeded)}

	var fits bool
	if f.major == 4 {
		fits = hmac.Equal(f.headerMAC, k.blockMAC(math.MaxUint64, f.header))
	} else {
		fits = hmac.Equal(f.startBytes, f.cipher.decrypt(&k.cipher, f.iv, bytes.Clone(f.ciphertext[:seedSize])))
	}
	if !fits {
		return nil, nil
	}
	return k, nil
}
