package keepass

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"html"
	"maps"
	"regexp"
	"slices"
	"strings"

	xargon2 "golang.org/x/crypto/argon2"
	"golang.org/x/crypto/chacha20"
	"golang.org/x/crypto/salsa20"
	"golang.org/x/crypto/twofish" //nolint:staticcheck // the format has it

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/argon2"
)

const testPassword = "open sesame"

// A writer makes a KDBX. Apart from Argon2d it shares no logic with the reader,
// and TestKeePassXCOpensWhatTheTestsWrite holds it to the format.
type writer struct {
	major, minor uint16
	cipher       outerCipher
	kdf          string
	stream       uint32
	gzip         bool
	blockSize    int
	// rounds is for AES-KDF. The rest are for Argon2.
	rounds, passes, memoryKiB, lanes uint64
	// key holds the password's hash and the key file's key, as far as there are any.
	key []byte

	// These change what is written, to make bad or unusual vaults.
	params  map[string][]byte
	fields  map[byte][]byte // nil leaves a field out
	payload func([]byte) []byte
	padding func(n int) []byte
}

func kdbx3() writer {
	w := kdbx4()
	w.major, w.minor, w.kdf, w.stream = 3, 1, kdfAES, streamSalsa20
	return w
}

func kdbx4() writer {
	return writer{
		major: 4, cipher: cipherAES, kdf: kdfArgon2d, stream: streamChaCha20, gzip: true, blockSize: 200,
		rounds: 10, passes: 2, memoryKiB: 16, lanes: 2, key: digest(testPassword),
	}
}

func (w writer) with(change func(*writer)) writer {
	change(&w)
	return w
}

func digest[T string | []byte](parts ...T) []byte {
	h := sha256.New()
	for _, part := range parts {
		h.Write([]byte(part))
	}
	return h.Sum(nil)
}

func u16(n uint16) []byte   { return binary.LittleEndian.AppendUint16(nil, n) }
func u32(n uint32) []byte   { return binary.LittleEndian.AppendUint32(nil, n) }
func u64(n uint64) []byte   { return binary.LittleEndian.AppendUint64(nil, n) }
func sized(b []byte) []byte { return append(u32(uint32(len(b))), b...) }
func unhex(s string) []byte { return must(hex.DecodeString(s)) }

// The seeds are fixed, so that every run tests the same bytes.
var (
	testMasterSeed = digest("master seed")
	testSalt       = digest("salt")
	testStreamKey  = digest("stream key")
	testStartBytes = digest("start bytes")
)

// write encrypts an XML export. What it marks ProtectInMemory becomes protected.
func (w writer) write(xml string) []byte {
	header := w.header()
	seeded := slices.Concat(testMasterSeed, w.derive())

	var payload []byte
	if w.major >= 4 {
		payload = slices.Concat([]byte{1}, sized(u32(w.stream)), []byte{2}, sized(testStreamKey),
			[]byte{3}, sized([]byte("\x01a protected attachment")), []byte{0}, sized(nil))
	} else {
		xml = strings.Replace(xml, "<Meta>", "<Meta><HeaderHash>"+base64.StdEncoding.EncodeToString(digest(header))+"</HeaderHash>", 1)
	}
	payload = append(payload, w.protect(xml)...)
	if w.gzip {
		payload = gzipped(payload)
	}
	if w.payload != nil {
		payload = w.payload(payload)
	}

	if w.major < 4 {
		plain := bytes.Clone(testStartBytes)
		for i, block := range w.blocks(payload) {
			hash := make([]byte, sha256.Size)
			if len(block) > 0 {
				hash = digest(block)
			}
			plain = append(plain, slices.Concat(u32(uint32(i)), hash, sized(block))...)
		}
		return append(header, w.encrypt(digest(seeded), plain)...)
	}
	base := sha512.Sum512(append(seeded, 1))
	mac := func(i uint64, data []byte) []byte {
		key := sha512.Sum512(append(u64(i), base[:]...))
		h := hmac.New(sha256.New, key[:])
		h.Write(data)
		return h.Sum(nil)
	}
	out := slices.Concat(header, digest(header), mac(1<<64-1, header))
	for i, block := range w.blocks(w.encrypt(digest(seeded), payload)) {
		out = append(append(out, mac(uint64(i), append(u64(uint64(i)), sized(block)...))...), sized(block)...)
	}
	return out
}

func gzipped(data []byte) []byte {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	must(z.Write(data))
	must(0, z.Close())
	return packed.Bytes()
}

func (w writer) blocks(data []byte) [][]byte {
	return append(slices.Collect(slices.Chunk(data, w.blockSize)), nil)
}

func (w writer) iv() []byte {
	if w.cipher == cipherChaCha20 {
		return digest("iv")[:12]
	}
	return digest("iv")[:16]
}

func (w writer) header() []byte {
	fields := map[byte][]byte{2: unhex(string(w.cipher)), 3: u32(0), 4: testMasterSeed, 7: w.iv()}
	if w.gzip {
		fields[3] = u32(1)
	}
	if w.major >= 4 {
		fields[11] = w.dictionary()
	} else {
		maps.Copy(fields, map[byte][]byte{5: testSalt, 6: u64(w.rounds), 8: testStreamKey, 9: testStartBytes, 10: u32(w.stream)})
	}
	maps.Copy(fields, w.fields)
	fields[0] = []byte("\r\n\r\n")

	out := slices.Concat(unhex("03d9a29a67fb4bb5"), u16(w.minor), u16(w.major))
	for _, id := range append(slices.Sorted(maps.Keys(fields))[1:], 0) {
		switch value := fields[id]; {
		case value == nil:
		case w.major >= 4:
			out = slices.Concat(out, []byte{id}, sized(value))
		default:
			out = slices.Concat(out, []byte{id}, u16(uint16(len(value))), value)
		}
	}
	return out
}

func (w writer) dictionary() []byte {
	params := map[string][]byte{"$UUID": unhex(w.kdf), "S": testSalt}
	if w.kdf == kdfArgon2d || w.kdf == kdfArgon2id {
		maps.Copy(params, map[string][]byte{"I": u64(w.passes), "M": u64(w.memoryKiB << 10), "P": u32(uint32(w.lanes)), "V": u32(0x13)})
	} else {
		params["R"] = u64(w.rounds)
	}
	maps.Copy(params, w.params)
	out := u16(0x100)
	for _, name := range slices.Sorted(maps.Keys(params)) {
		kind, ok := map[int]byte{4: 0x04, 8: 0x05}[len(params[name])]
		if !ok {
			kind = 0x42
		}
		out = slices.Concat(out, []byte{kind}, sized([]byte(name)), sized(params[name]))
	}
	return append(out, 0)
}

func (w writer) derive() []byte {
	key := digest(w.key)
	switch w.kdf {
	case kdfArgon2id:
		return xargon2.IDKey(key, testSalt, uint32(w.passes), uint32(w.memoryKiB), uint8(w.lanes), 32)
	case kdfArgon2d:
		p := argon2.Params{
			Variant: argon2.D, Version: argon2.Version13, Passes: uint32(w.passes), MemoryKiB: uint32(w.memoryKiB),
			Lanes: uint32(w.lanes), Salt: testSalt, Secret: w.params["K"], Data: w.params["A"],
		}
		if v := w.params["V"]; v != nil {
			p.Version = binary.LittleEndian.Uint32(v)
		}
		return must(argon2.Key(context.Background(), key, p))
	}
	block := must(aes.NewCipher(testSalt))
	for range w.rounds {
		block.Encrypt(key[:16], key[:16])
		block.Encrypt(key[16:], key[16:])
	}
	return digest(key)
}

func (w writer) encrypt(key, plain []byte) []byte {
	n := 16 - len(plain)%16
	if w.padding != nil {
		plain = slices.Concat(plain, w.padding(n))
	} else if w.cipher != cipherChaCha20 {
		plain = slices.Concat(plain, bytes.Repeat([]byte{byte(n)}, n))
	}
	out := make([]byte, len(plain))
	switch w.cipher {
	case cipherChaCha20:
		must(chacha20.NewUnauthenticatedCipher(key, w.iv())).XORKeyStream(out, plain)
	case cipherTwofish:
		cipher.NewCBCEncrypter(must(twofish.NewCipher(key)), w.iv()).CryptBlocks(out, plain)
	default:
		cipher.NewCBCEncrypter(must(aes.NewCipher(key)), w.iv()).CryptBlocks(out, plain)
	}
	return out
}

var protectedValue = regexp.MustCompile(`ProtectInMemory="True">[^<]*`)

func (w writer) protect(xml string) string {
	pad := make([]byte, len(xml))
	switch w.stream {
	case streamSalsa20:
		salsa20.XORKeyStream(pad, pad, unhex("e830094b97205d2a"), (*[32]byte)(digest(testStreamKey)))
	case streamChaCha20:
		sum := sha512.Sum512(testStreamKey)
		must(chacha20.NewUnauthenticatedCipher(sum[:32], sum[32:44])).XORKeyStream(pad, pad)
	}
	return protectedValue.ReplaceAllStringFunc(xml, func(match string) string {
		_, text, _ := strings.Cut(match, ">")
		value := []byte(html.UnescapeString(text))
		for i := range value {
			value[i] ^= pad[i]
		}
		pad = pad[len(value):]
		return `Protected="True">` + base64.StdEncoding.EncodeToString(value)
	})
}
