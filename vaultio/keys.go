package vaultio

import (
	"bytes"
	"context"
	"crypto/cipher"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/chacha20poly1305"

	"github.com/pwcompanion/pwcompanion/vaultio/internal/keyring"
)

// A KeyPlace is where the key to a store is kept.
type KeyPlace string

// The places for a key.
const (
	InKeyring    KeyPlace = "keyring"
	InPassphrase KeyPlace = "passphrase"
	InFile       KeyPlace = "file"
)

const (
	keySize     = chacha20poly1305.KeySize
	keyNameSize = 16
)

// Tests change these.
var (
	passphraseCost = argon2Cost{Passes: 3, MemoryKiB: 64 << 10, Lanes: 4} // RFC 9106, section 4
	keyringTimeout = 5 * time.Second
	dialogTimeout  = time.Minute
	quietTimeout   = time.Second
)

// A keyRef says where a wrapping key is kept. Its name is random and never
// reused, so no key can overwrite another.
type keyRef struct {
	Place KeyPlace `json:"place"`
	Name  string   `json:"name"`
}

func (r keyRef) item() string { return "store-" + r.Name }

// An envelope holds a data key, sealed by a wrapping key.
type envelope struct {
	keyRef
	Cost    argon2Cost `json:"argon2id,omitzero"` // the name is the salt
	Wrapped []byte     `json:"wrapped"`

	text []byte // the JSON of the above, as stored
}

type argon2Cost struct {
	Passes    uint32 `json:"passes"`
	MemoryKiB uint32 `json:"memory_kib"`
	Lanes     uint8  `json:"lanes"`
}

// sane bounds what a file can ask for to a few seconds and 256 MiB.
func (c argon2Cost) sane() bool {
	return c.Passes >= 1 && c.Passes <= 10 && c.MemoryKiB <= 256<<10 && c.Lanes >= 1 && c.Lanes <= 16
}

func parseEnvelope(text []byte) (envelope, error) {
	e := envelope{text: bytes.Clone(text)}
	if json.Unmarshal(text, &e) != nil || !isHex(e.Name, keyNameSize) {
		return envelope{}, damage("the description of its key is malformed")
	}
	switch e.Place {
	case InKeyring, InFile:
	case InPassphrase:
		if !e.Cost.sane() {
			return envelope{}, damage("its passphrase settings are out of range")
		}
	default:
		return envelope{}, newerFormat("its key is in a place that this release does not know")
	}
	return e, nil
}

func isHex(s string, size int) bool {
	b, err := hex.DecodeString(s)
	return err == nil && len(b) == size
}

func (e envelope) same(other envelope) bool { return bytes.Equal(e.text, other.text) }

func (e envelope) stretch(passphrase []byte) []byte {
	defer debug.FreeOSMemory() // or an idle daemon would keep the memory for minutes
	return argon2.IDKey(passphrase, []byte(e.Name), e.Cost.Passes, e.Cost.MemoryKiB, e.Cost.Lanes, keySize)
}

// unwrap returns nil if the wrapping key is not the right one.
func (e envelope) unwrap(wrapping []byte) *dataKey {
	if len(wrapping) != keySize {
		return nil
	}
	secret, err := newSealer(wrapping).open(e.Wrapped, []byte(e.Name))
	if err != nil || len(secret) != keySize {
		return nil
	}
	return &dataKey{newSealer(secret), secret, e}
}

// A dataKey seals the header and records of a store.
type dataKey struct {
	sealer
	secret   []byte
	envelope envelope
}

// A sealer is XChaCha20-Poly1305, with a random nonce before each message.
type sealer struct{ aead cipher.AEAD }

func newSealer(key []byte) sealer {
	aead, err := chacha20poly1305.NewX(key)
	if err != nil {
		panic(err) // every caller has checked the key's size
	}
	return sealer{aead}
}

func (s sealer) seal(text, bound []byte) []byte {
	nonce := randomBytes(chacha20poly1305.NonceSizeX)
	return s.aead.Seal(nonce, nonce, text, bound)
}

func (s sealer) open(sealed, bound []byte) ([]byte, error) {
	const n = chacha20poly1305.NonceSizeX
	if len(sealed) < n {
		return nil, ErrDamaged
	}
	return s.aead.Open(nil, sealed[:n], sealed[n:], bound)
}

// A newKey is a data key whose wrapping key has yet to be put in its place.
type newKey struct {
	*dataKey
	wrapping []byte
}

// makeKey may ask for a passphrase, so no lock may be held.
func (o Options) makeKey(place KeyPlace) (newKey, error) {
	e := envelope{keyRef: keyRef{place, hex.EncodeToString(randomBytes(keyNameSize))}}
	wrapping := randomBytes(keySize)
	switch place {
	case InKeyring:
	case InFile:
		if o.KeyFile == "" {
			return newKey{}, fail(ErrKeyUnavailable, "no path is set for a key file")
		}
	case InPassphrase:
		passphrase, err := o.askPassphrase(true)
		if err != nil {
			return newKey{}, err
		}
		if len(passphrase) == 0 {
			return newKey{}, errEmptyPassphrase
		}
		e.Cost = passphraseCost
		wrapping = e.stretch(passphrase)
	default:
		return newKey{}, fmt.Errorf("a key cannot be kept in %q; choose keyring, passphrase or file", place)
	}
	secret := randomBytes(keySize)
	e.Wrapped = newSealer(wrapping).seal(secret, []byte(e.Name))
	var err error
	e.text, err = json.Marshal(e)
	return newKey{&dataKey{newSealer(secret), secret, e}, wrapping}, err
}

var errEmptyPassphrase = errors.New("the passphrase is empty; choose one of several words")

func (o Options) askPassphrase(choosing bool) ([]byte, error) {
	if o.Passphrase == nil {
		return nil, fail(ErrKeyUnavailable, "a passphrase is needed for the store, and there is nobody to ask; "+
			"use a terminal, or set PWCOMPANION_PASSPHRASE_FILE")
	}
	passphrase, err := o.Passphrase(choosing)
	if err != nil {
		return nil, fail(ErrKeyUnavailable, "%w", err)
	}
	return passphrase, nil
}

const restoreBackup = "restore a backup with: pwcompanion restore FILE"

// unlock fetches an envelope's wrapping key and opens it. It may wait for the
// user, so store.lock may not be held.
func (o Options) unlock(ctx context.Context, e envelope) (*dataKey, error) {
	switch e.Place {
	case InKeyring:
		text, err := o.keyring().Get(ctx, e.item())
		if err := o.fetchError("the store's key", restoreBackup, err); err != nil {
			if !o.Unattended && lockedOut(ctx, err) {
				err = fmt.Errorf("%w, or if it can no longer be unlocked, %s", err, restoreBackup)
			}
			return nil, err
		}
		wrapping, _ := hex.DecodeString(text)
		if key := e.unwrap(wrapping); key != nil {
			return key, nil
		}
		return nil, fail(ErrKeyLost, "the keyring no longer holds the store's key (service %s, item %s); "+
			"bring back the keyring that did, or %s", keyring.Service, e.item(), restoreBackup)
	case InFile:
		keys, err := readKeyFile(o.KeyFile)
		if err != nil {
			return nil, err
		}
		if key := e.unwrap(keys.find(e.Name)); key != nil {
			return key, nil
		}
		return nil, fail(ErrKeyLost, "the key file %s is missing or no longer holds the store's key; "+
			"put back a copy of it, or %s", shown(o.KeyFile), restoreBackup)
	}
	passphrase, err := o.askPassphrase(false)
	if err != nil {
		return nil, err
	}
	if key := e.unwrap(e.stretch(passphrase)); key != nil {
		return key, nil
	}
	return nil, fail(ErrWrongPassphrase, "wrong passphrase for the store; try again, or if it is forgotten, %s", restoreBackup)
}
