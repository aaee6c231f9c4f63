package vaultio

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"

	"github.com/pwcompanion/pwcompanion/vaultio/internal/keyring"
)

// RememberVaultPassword keeps the password of a watched vault in the OS
// keyring. Call it only at the user's explicit wish.
func (s *Store) RememberVaultPassword(ctx context.Context, source ID, password string) error {
	// Keyrings expect text, which a password need not be.
	secret := base64.StdEncoding.EncodeToString([]byte(password))
	err := s.folder.keyring().Set(ctx, s.vaultItem(source), secret)
	return keyringError("cannot put the vault's password in the keyring", err)
}

// VaultPassword returns what RememberVaultPassword kept, or ErrKeyLost.
func (s *Store) VaultPassword(ctx context.Context, source ID) (string, error) {
	secret, err := s.folder.keyring().Get(ctx, s.vaultItem(source))
	if err != nil && !errors.Is(err, keyring.ErrNotFound) {
		return "", keyringError("cannot fetch the vault's password", err)
	}
	password, malformed := base64.StdEncoding.DecodeString(secret)
	if err != nil || malformed != nil {
		return "", fail(ErrKeyLost, "the keyring does not hold the vault's password; import the vault again to give it")
	}
	return string(password), nil
}

// ForgetVaultPassword removes a vault's password from the keyring, if it is there.
func (s *Store) ForgetVaultPassword(ctx context.Context, source ID) error {
	err := s.folder.keyring().Delete(ctx, s.vaultItem(source))
	return keyringError("cannot remove the vault's password from the keyring", err)
}

// vaultItem is a name that no other store uses, and that outlasts key moves and
// restores.
func (s *Store) vaultItem(source ID) string {
	key, _ := s.fingerprints.current()
	return fmt.Sprintf("vault-%x-%d", mac(key, []byte("vault"))[:keyNameSize], source)
}
