package vaultio

import (
	"context"
	"encoding/base64"
	"fmt"

	"github.com/pwcompanion/pwcompanion/vaultio/internal/keyring"
)

const importAgain = "import the vault again to give it"

// RememberVaultPassword keeps the password of a watched vault in the OS
// keyring. Call it only at the user's explicit wish.
func (s *Store) RememberVaultPassword(ctx context.Context, source ID, password string) error {
	// Keyrings expect text, which a password need not be.
	secret := base64.StdEncoding.EncodeToString([]byte(password))
	err := s.folder.keyring().Set(ctx, s.vaultItem(source), secret)
	return s.folder.keyringError("cannot put the vault's password in the keyring", err)
}

// VaultPassword returns what RememberVaultPassword kept, or ErrKeyLost.
func (s *Store) VaultPassword(ctx context.Context, source ID) (string, error) {
	secret, err := s.folder.keyring().Get(ctx, s.vaultItem(source))
	if err := s.folder.fetchError("the vault's password", importAgain, err); err != nil {
		return "", err
	}
	password, malformed := base64.StdEncoding.DecodeString(secret)
	if err != nil || malformed != nil {
		return "", fail(ErrKeyLost, "the keyring does not hold the vault's password; %s", importAgain)
	}
	return string(password), nil
}

// ForgetVaultPassword removes a vault's password from the keyring, if it is there.
// If a locked or closed part of the keyring may have it, that is ErrKeyUnavailable.
func (s *Store) ForgetVaultPassword(ctx context.Context, source ID) error {
	item := s.vaultItem(source)
	err := s.folder.keyring().Delete(ctx, item)
	if err == nil || ctx.Err() != nil {
		return err
	}
	return fail(ErrKeyUnavailable, "the vault's password may still be in the keyring: %w; "+
		"delete the entry there yourself (service %s, item %s)", err, keyring.Service, item)
}

// vaultItem is a name that outlasts key moves and restores. A store shares it with
// its copies, and with any store restored from its backups.
func (s *Store) vaultItem(source ID) string {
	key, _ := s.fingerprints.current()
	return vaultItem(key, source)
}

func vaultItem(fingerprintKey []byte, source ID) string {
	return fmt.Sprintf("vault-%x-%d", mac(fingerprintKey, []byte("vault"))[:keyNameSize], source)
}

// vaultItems names the passwords that saved records have in the keyring.
func (s *saved) vaultItems() (names []string) {
	for _, source := range s.records.Sources {
		if source.InKeyring {
			names = append(names, vaultItem(s.fingerprintKey, source.ID))
		}
	}
	return names
}
