package jsonexport

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

const (
	kdfPBKDF2   = 0
	kdfArgon2id = 1

	maxPBKDF2 = 10_000_000
	keySize   = 32
)

// A protected is a password-protected Bitwarden export.
type protected struct {
	Salt           string
	KDFType        uint64
	KDFIterations  uint64
	KDFMemory      uint64 // MiB
	KDFParallelism uint64
	Validation     string `json:"encKeyValidation_DO_NOT_EDIT"`
	Data           string
}

// readProtected checks all that it can before it asks for the password.
func readProtected(ctx context.Context, data []byte, o vault.Options) (*vault.Vault, error) {
	var p protected
	if json.Unmarshal(data, &p) != nil || p.Salt == "" {
		return nil, vault.Damaged("its settings for encryption are missing or invalid")
	}
	if err := p.checkCost(); err != nil {
		return nil, err
	}
	validation, err := parseSealed(p.Validation)
	if err != nil {
		return nil, err
	}
	content, err := parseSealed(p.Data)
	if err != nil {
		return nil, err
	}

	password, err := vault.AskPassword(o)
	if err != nil {
		return nil, err
	}
	vault.Announce(o, "unlocking the vault")
	k, err := vault.Await(ctx, func() (keys, error) { return p.derive(password.Reveal()) })
	if err != nil {
		return nil, err
	}
	defer clear(k.enc)
	defer clear(k.mac)
	switch valid, intact := k.verify(validation), k.verify(content); {
	case !valid && !intact:
		return nil, fmt.Errorf("%w: it does not open this Bitwarden export; give the file password that was chosen for the export, "+
			"which may not be the master password", vault.ErrWrongPassword)
	case !intact:
		return nil, vault.Damaged("the password is right, but the content fails its check")
	}
	plain, err := k.decrypt(content)
	if err != nil {
		return nil, err
	}
	defer clear(plain)

	e, err := parse(plain)
	if err != nil || e.Items == nil {
		return nil, vault.Damaged("the password is right, but what it opens is not a Bitwarden vault")
	}
	v, err := readItems(ctx, "bitwarden-protected-json", e.Items, addBitwarden)
	if err == nil {
		v.Plaintext = false
	}
	return v, err
}

func (p protected) checkCost() error {
	switch {
	case p.KDFType == kdfArgon2id:
		return vault.CheckArgon2(p.KDFIterations, min(p.KDFMemory, 1<<32)<<10, p.KDFParallelism)
	case p.KDFType != kdfPBKDF2:
		return vault.Unsupported("it is a Bitwarden export with a key derivation other than PBKDF2 and Argon2id", `export again as ".json"`)
	case p.KDFIterations == 0:
		return vault.Damaged("its PBKDF2 parameters are invalid")
	case p.KDFIterations > maxPBKDF2:
		return vault.TooCostly(fmt.Sprintf("%d iterations", maxPBKDF2))
	}
	return nil
}

type keys struct{ enc, mac []byte }

// derive salts with the base64 text itself, as Bitwarden does.
func (p protected) derive(password string) (k keys, err error) {
	var master []byte
	if p.KDFType == kdfArgon2id {
		salt := sha256.Sum256([]byte(p.Salt))
		master = argon2.IDKey([]byte(password), salt[:], uint32(p.KDFIterations), uint32(p.KDFMemory<<10), uint8(p.KDFParallelism), keySize)
	} else if master, err = pbkdf2.Key(sha256.New, password, []byte(p.Salt), int(p.KDFIterations), keySize); err != nil {
		return k, err
	}
	defer clear(master)
	if k.enc, err = hkdf.Expand(sha256.New, master, "enc", keySize); err != nil {
		return k, err
	}
	k.mac, err = hkdf.Expand(sha256.New, master, "mac", keySize)
	return k, err
}

// A sealed is a value under AES-256-CBC and HMAC-SHA256.
type sealed struct{ iv, ciphertext, mac []byte }

// parseSealed reads "2.iv|ciphertext|mac".
func parseSealed(text string) (sealed, error) {
	malformed := vault.Damaged("its encrypted content is missing or malformed")
	text, ok := strings.CutPrefix(text, "2.")
	parts := strings.SplitN(text, "|", 3)
	if !ok || len(parts) != 3 {
		return sealed{}, malformed
	}
	var s sealed
	for i, field := range []*[]byte{&s.iv, &s.ciphertext, &s.mac} {
		var err error
		if *field, err = base64.StdEncoding.DecodeString(parts[i]); err != nil {
			return sealed{}, malformed
		}
	}
	if len(s.iv) != aes.BlockSize || len(s.mac) != sha256.Size || len(s.ciphertext) == 0 || len(s.ciphertext)%aes.BlockSize != 0 {
		return sealed{}, malformed
	}
	return s, nil
}

func (k keys) verify(s sealed) bool {
	mac := hmac.New(sha256.New, k.mac)
	mac.Write(s.iv)
	mac.Write(s.ciphertext)
	return hmac.Equal(mac.Sum(nil), s.mac)
}

// decrypt is for a value that has been verified.
func (k keys) decrypt(s sealed) ([]byte, error) {
	block, err := aes.NewCipher(k.enc)
	if err != nil {
		return nil, err
	}
	plain := make([]byte, len(s.ciphertext))
	cipher.NewCBCDecrypter(block, s.iv).CryptBlocks(plain, s.ciphertext)
	padding := int(plain[len(plain)-1])
	if padding == 0 || padding > aes.BlockSize {
		return nil, vault.Damaged("its encrypted content is wrongly padded")
	}
	return plain[:len(plain)-padding], nil
}
