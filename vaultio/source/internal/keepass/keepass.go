// Package keepass reads KeePass vaults: KDBX 3.1, 4.0 and 4.1, and the XML
// export, which is the document inside a KDBX with nothing encrypted.
package keepass

import (
	"context"
	"strings"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// IsKDBX reports whether data starts like a KeePass vault of any version, even
// one that ReadKDBX refuses or that is cut short within its signature.
func IsKDBX(data []byte) bool {
	return len(data) > 0 && strings.HasPrefix(signature, string(data[:min(len(data), len(signature))]))
}

// ReadKDBX reads a KeePass vault. It asks for the password only after it has
// checked all that can be checked without. It leaves data unchanged.
func ReadKDBX(ctx context.Context, data []byte, o vault.Options) (*vault.Vault, error) {
	if len(data) > vault.MaxFile {
		return nil, vault.TooBig("the vault", vault.MaxFile)
	}
	f, err := parseFile(data)
	if err != nil {
		return nil, err
	}
	keys, err := unlock(ctx, f, o)
	if err != nil {
		return nil, err
	}
	defer clear(keys.cipher[:])
	defer clear(keys.mac[:])

	vault.Announce(o, "reading the vault")
	text, stream, err := f.open(ctx, keys)
	if err != nil {
		return nil, err
	}
	doc, err := parseDocument(ctx, text, stream)
	if err != nil {
		return nil, err
	}
	if err := f.checkHeaderHash(doc.headerHash); err != nil {
		return nil, err
	}

	b := vault.NewBuilder("kdbx")
	if f.major == 4 && f.minor > 1 {
		b.Warn("this version of KDBX is newer than 4.1; whatever it adds was ignored")
	}
	if err := addLogins(ctx, b, doc); err != nil {
		return nil, err
	}
	v := b.Vault()
	v.Plaintext = false
	return v, nil
}

// ReadXML reads a KeePass XML export. The text is UTF-8, whatever its
// declaration says.
func ReadXML(ctx context.Context, text string) (*vault.Vault, error) {
	if len(text) > vault.MaxFile {
		return nil, vault.TooBig("the XML", vault.MaxFile)
	}
	doc, err := parseDocument(ctx, text, nil)
	if err != nil {
		return nil, err
	}

	b := vault.NewBuilder("keepass-xml")
	// Encrypted values are always base64. Some libraries decrypt them and leave
	// the mark, which shows as soon as one is not.
	switch {
	case doc.markedPlain:
		b.Warn("some values are marked as encrypted but are not, so all were read as plain text")
	case doc.marked:
		return nil, vault.Unsupported("this XML was taken from inside a KDBX, and its passwords are still encrypted",
			"import the KDBX itself")
	}
	if err := addLogins(ctx, b, doc); err != nil {
		return nil, err
	}
	return b.Vault(), nil
}
