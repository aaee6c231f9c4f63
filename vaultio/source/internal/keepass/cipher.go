package keepass

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/binary"
	"encoding/hex"

	"golang.org/x/crypto/chacha20"
	"golang.org/x/crypto/salsa20/salsa" //nolint:staticcheck // KDBX 3.1 needs one running stream, which package salsa20 cannot resume
	"golang.org/x/crypto/twofish"       //nolint:staticcheck // the format has it

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// An outerCipher encrypts the whole payload. Its value is its UUID.
type outerCipher string

const (
	cipherAES      outerCipher = "31c1f2e6bf714350be5805216afc5aff"
	cipherChaCha20 outerCipher = "d6038a2b8b6f4cb5a524339a31dbb59a"
	cipherTwofish  outerCipher = "ad68f29f576f4bb9a36ad47af965346c"
)

func parseCipher(uuid, iv []byte) (outerCipher, error) {
	c := outerCipher(hex.EncodeToString(uuid))
	switch {
	case len(uuid) != 16:
		return "", badHeader()
	case c != cipherAES && c != cipherChaCha20 && c != cipherTwofish:
		return "", vault.Unsupported("the vault's cipher is not AES-256, ChaCha20 or Twofish",
			"choose one of those in its security settings, or "+exportInstead)
	case c == cipherChaCha20 && len(iv) != chacha20.NonceSize, c != cipherChaCha20 && len(iv) != aes.BlockSize:
		return "", badHeader()
	}
	return c, nil
}

// decrypt decrypts data in place, less any part of a block at its end.
//
// It leaves the padding. What is padded marks its own end, and writers differ:
// some pad ChaCha20, and some pad Twofish with zeros.
func (c outerCipher) decrypt(key *[32]byte, iv, data []byte) []byte {
	var block cipher.Block
	switch c {
	case cipherChaCha20:
		must(chacha20.NewUnauthenticatedCipher(key[:], iv)).XORKeyStream(data, data)
		return data
	case cipherTwofish:
		block = must(twofish.NewCipher(key[:]))
	default:
		block = must(aes.NewCipher(key[:]))
	}
	data = data[:len(data)-len(data)%block.BlockSize()]
	cipher.NewCBCDecrypter(block, iv).CryptBlocks(data, data)
	return data
}

// must is for constructors that fail only on a key or nonce of the wrong size.
func must[T any](c T, err error) T {
	if err != nil {
		panic(err)
	}
	return c
}

// A keyStream decrypts the next protected value of a document, in place. All of
// them must pass through it, in order, whether or not they are wanted.
type keyStream func(value []byte)

// The inner streams.
const (
	streamNone     = 0
	streamSalsa20  = 2
	streamChaCha20 = 3
)

func newKeyStream(id, key []byte) (keyStream, error) {
	if len(id) != 4 || number(id) != streamNone && len(key) == 0 {
		return nil, badHeader()
	}
	switch number(id) {
	case streamNone:
		return func([]byte) {}, nil
	case streamSalsa20:
		return salsaStream(sha256.Sum256(key)), nil
	case streamChaCha20:
		sum := sha512.Sum512(key)
		c := must(chacha20.NewUnauthenticatedCipher(sum[:chacha20.KeySize], sum[chacha20.KeySize:][:chacha20.NonceSize]))
		return func(value []byte) { c.XORKeyStream(value, value) }, nil
	}
	return nil, vault.Unsupported("the vault's passwords are not protected by Salsa20 or ChaCha20",
		"save it with a current KeePass, or "+exportInstead)
}

// salsaStream keeps its place between values, which package salsa20 cannot.
func salsaStream(key [32]byte) keyStream {
	const blockSize = 64
	var (
		input  = [16]byte{0xe8, 0x30, 0x09, 0x4b, 0x97, 0x20, 0x5d, 0x2a} // the nonce, then the counter
		blocks uint64
		buffer [16 * blockSize]byte
		unused []byte
	)
	return func(value []byte) {
		for len(value) > 0 {
			if len(unused) == 0 {
				unused = buffer[:]
				clear(unused)
				binary.LittleEndian.PutUint64(input[8:], blocks)
				salsa.XORKeyStream(unused, unused, &input, &key)
				blocks += uint64(len(buffer)) / blockSize
			}
			n := subtle.XORBytes(value, value, unused)
			value, unused = value[n:], unused[n:]
		}
	}
}
