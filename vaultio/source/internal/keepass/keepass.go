// Package keepass reads KeePass vaults: KDBX 3.1, 4.0 and 4.1, and the XML
// export.
package keepass

import (
	"bytes"
	"context"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// IsKDBX reports whether data starts like a KeePass vault of any version.
func IsKDBX(data []byte) bool { return bytes.HasPrefix(data, []byte("\x03\xd9\xa2\x9a")) }

// ReadKDBX reads a KeePass vault.
func ReadKDBX(ctx context.Context, data []byte, o vault.Options) (*vault.Vault, error) {
	return nil, vault.Unsupported("KDBX", "the reader is not written yet")
}

// ReadXML reads a KeePass XML export, already decoded to UTF-8.
func ReadXML(ctx context.Context, text string) (*vault.Vault, error) {
	return nil, vault.Unsupported("KeePass XML", "the reader is not written yet")
}
