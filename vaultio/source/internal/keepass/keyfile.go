package keepass

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

const (
	fileKeySize = 32
	// Any file can be a key file, a video too. Only a small one can be XML.
	maxKeyFile    = 1 << 30
	maxXMLKeyFile = 1 << 20
)

// readKeyFile returns the keys that a key file may stand for, the likeliest
// first. There is more than one only where password managers disagree.
func readKeyFile(ctx context.Context, path string) ([][]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("reading the key file: %w", err)
	}
	defer f.Close()
	tooLarge := vault.TooLarge("the key file is over 1 GiB", "check that it is the right file")
	if info, err := f.Stat(); err == nil && info.Size() > maxKeyFile {
		return nil, tooLarge
	}

	hash := sha256.New()
	rest := &io.LimitedReader{R: contextReader{ctx, f}, N: maxKeyFile + 1}
	head, err := io.ReadAll(io.TeeReader(io.LimitReader(rest, maxXMLKeyFile), hash))
	defer clear(head)
	var more int64
	if err == nil {
		more, err = io.Copy(hash, rest)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("reading the key file: %w", err)
	case rest.N == 0:
		return nil, tooLarge
	case more > 0:
		return [][]byte{hash.Sum(nil)}, nil
	}
	return parseKeyFile(head)
}

func parseKeyFile(data []byte) ([][]byte, error) {
	hash := sha256.Sum256(data)
	key, err := xmlKey(data)
	switch {
	case err != nil:
		return nil, err
	case len(key) == fileKeySize:
		return [][]byte{key}, nil
	case len(key) > 0:
		// KeePass takes a key of any size as it is, KeePassXC cuts or pads it,
		// and others hash the file.
		fitted := make([]byte, fileKeySize)
		copy(fitted, key)
		return [][]byte{key, fitted, hash[:]}, nil
	case len(data) == fileKeySize:
		return [][]byte{bytes.Clone(data)}, nil
	}
	if key, err := hex.AppendDecode(nil, data); err == nil && len(key) == fileKeySize {
		return [][]byte{key}, nil
	}
	return [][]byte{hash[:]}, nil
}

// xmlKey returns the key of an XML key file, or nil for any other file.
func xmlKey(data []byte) ([]byte, error) {
	version, encoded, checksum := xmlKeyFields(data)
	encoded = withoutSpace(encoded)
	switch major, _, _ := strings.Cut(strings.TrimSpace(version), "."); {
	case encoded == "":
		return nil, nil
	case major == "1" || major == "":
		if key, err := base64.StdEncoding.DecodeString(encoded); err == nil {
			return key, nil
		}
		return nil, nil // KeePassX hashed such a file like any other
	case major != "2":
		return nil, vault.Unsupported("the key file's version is not 1 or 2", "update pwcompanion, or "+exportInstead)
	}

	key, err := hex.DecodeString(encoded)
	sum := sha256.Sum256(key)
	if err != nil || !strings.HasPrefix(hex.EncodeToString(sum[:]), strings.ToLower(withoutSpace(checksum))) {
		return nil, fmt.Errorf("%w: the key file does not match its checksum; use a backup of the key file", vault.ErrDamaged)
	}
	return key, nil
}

func xmlKeyFields(data []byte) (version, key, checksum string) {
	text, _, _ := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	s := &scanner{text: string(text)}
	if !strings.HasPrefix(strings.TrimSpace(s.text), "<") || s.root() != "KeyFile" {
		return "", "", ""
	}
	for section := range s.children() {
		for name := range s.children() {
			switch section + "/" + name {
			case "Meta/Version":
				version = s.value()
			case "Key/Data":
				checksum = s.attribute("Hash")
				key = s.value()
			}
		}
	}
	if s.err != nil {
		return "", "", ""
	}
	return version, key, checksum
}

func withoutSpace(s string) string { return strings.Join(strings.Fields(s), "") }
