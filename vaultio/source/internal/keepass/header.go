package keepass

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"fmt"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// A vault starts with the signature and one of the kinds.
const (
	signature      = "\x03\xd9\xa2\x9a"
	kindKDB        = "\x65\xfb\x4b\xb5"
	kindPreRelease = "\x66\xfb\x4b\xb5"
	kindKDBX       = "\x67\xfb\x4b\xb5"
)

// The fields of the header.
const (
	fieldEnd         = 0
	fieldCipher      = 2
	fieldCompression = 3
	fieldMasterSeed  = 4
	fieldKDFSeed     = 5 // before version 4
	fieldKDFRounds   = 6 // before version 4
	fieldIV          = 7
	fieldStreamKey   = 8  // before version 4
	fieldStartBytes  = 9  // before version 4
	fieldStream      = 10 // before version 4
	fieldKDF         = 11 // from version 4
	fieldCount       = 12
)

const (
	seedSize  = 32
	maxBlocks = 1 << 20 // writers use blocks of 1 MiB, and a few of 1 KiB

	exportInstead = "export it from your password manager as KeePass XML and import that"
)

// A file is a KDBX, as far as it can be read without its key.
type file struct {
	major, minor uint64
	header       []byte // from the signature to the last field
	cipher       outerCipher
	compressed   bool
	masterSeed   []byte
	iv           []byte
	derive       kdf

	// Before version 4, one ciphertext holds startBytes and then the blocks.
	ciphertext, startBytes []byte
	stream                 keyStream

	// From version 4, the blocks hold the ciphertext.
	headerMAC []byte
	blocks    []macBlock
}

type macBlock struct{ mac, data []byte }

func parseFile(data []byte) (*file, error) {
	c := &cursor{rest: data}
	f := &file{}
	if err := f.parseVersion(c); err != nil {
		return nil, err
	}

	lengthSize := uint64(2)
	if f.major == 4 {
		lengthSize = 4
	}
	var fields [fieldCount][]byte
	for {
		id, value := c.number(1), c.sized(lengthSize)
		if c.short {
			return nil, cutShort()
		}
		if id == fieldEnd {
			break
		}
		if id < fieldCount {
			fields[id] = value
		}
	}
	f.header = data[:len(data)-len(c.rest)]

	parseBody := f.parseBody3
	if f.major == 4 {
		parseBody = f.parseBody4
	}
	if err := parseBody(c, &fields); err != nil {
		return nil, err
	}
	if err := f.parseEncryption(&fields); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *file) parseVersion(c *cursor) error {
	first, kind := string(c.bytes(4)), string(c.bytes(4))
	if first == signature && (kind == kindKDB || kind == kindPreRelease) {
		what := "a KeePass 1 vault (.kdb)"
		if kind == kindPreRelease {
			what = "a vault of a pre-release of KeePass 2"
		}
		return vault.Unsupported("this is "+what, "import it into KeePassXC or KeePass 2, and give the KDBX that they save")
	}
	f.minor, f.major = c.number(2), c.number(2)
	switch {
	case c.short:
		return cutShort()
	case first != signature || kind != kindKDBX || f.major == 0:
		return vault.Damaged("the vault's signature is not valid")
	case f.major > 4:
		return vault.Unsupported(fmt.Sprintf("KDBX %d.%d is newer than 4.1", f.major, f.minor),
			"update pwcompanion, or "+exportInstead)
	}
	return nil
}

func (f *file) parseBody3(c *cursor, fields *[fieldCount][]byte) (err error) {
	f.ciphertext, f.startBytes = c.rest, fields[fieldStartBytes]
	if len(f.ciphertext) < seedSize {
		return cutShort()
	}
	if len(f.startBytes) != seedSize || len(fields[fieldKDFRounds]) != 8 {
		return badHeader()
	}
	if f.stream, err = newKeyStream(fields[fieldStream], fields[fieldStreamKey]); err != nil {
		return err
	}
	f.derive, err = aesKDF(fields[fieldKDFSeed], number(fields[fieldKDFRounds]))
	return err
}

// parseBody4 ignores whatever follows the last block, as KeePass does. Some
// apps leave the tail of a longer, older vault there.
func (f *file) parseBody4(c *cursor, fields *[fieldCount][]byte) (err error) {
	hash := c.bytes(sha256.Size)
	f.headerMAC = c.bytes(sha256.Size)
	if c.short {
		return cutShort()
	}
	if sum := sha256.Sum256(f.header); !bytes.Equal(sum[:], hash) {
		return headerMismatch()
	}
	for last := false; !last; {
		block := macBlock{c.bytes(sha256.Size), c.sized(4)}
		if c.short {
			return cutShort()
		}
		if len(f.blocks) == maxBlocks {
			return vault.TooLarge(fmt.Sprintf("the vault has over %d blocks", maxBlocks), exportInstead)
		}
		f.blocks, last = append(f.blocks, block), len(block.data) == 0
	}
	f.derive, err = parseKDF(fields[fieldKDF])
	return err
}

func (f *file) parseEncryption(fields *[fieldCount][]byte) (err error) {
	f.masterSeed, f.iv = fields[fieldMasterSeed], fields[fieldIV]
	if len(f.masterSeed) != seedSize {
		return badHeader()
	}
	if f.cipher, err = parseCipher(fields[fieldCipher], f.iv); err != nil {
		return err
	}
	compression := number(fields[fieldCompression])
	if compression > 1 {
		return vault.Unsupported("the vault's compression is not gzip", exportInstead)
	}
	f.compressed = compression == 1
	return nil
}

// checkHeaderHash compares the header with the hash that a 3.1 document keeps
// of it. Without that, a flaw in the stream key would garble every password.
// From version 4 the hash is only a leftover.
func (f *file) checkHeaderHash(encoded string) error {
	sum := sha256.Sum256(f.header)
	if f.major < 4 && encoded != "" && encoded != base64.StdEncoding.EncodeToString(sum[:]) {
		return headerMismatch()
	}
	return nil
}

func badHeader() error {
	return vault.Damaged("a field of the vault's header is missing or not valid")
}

func headerMismatch() error {
	return vault.Damaged("the vault's header does not match its checksum")
}
