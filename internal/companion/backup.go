package companion

import (
	"bytes"
	"context"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

// Backup returns the whole store as one age-encrypted file.
func (c *Companion) Backup(ctx context.Context, passphraseFile string) ([]byte, error) {
	store, err := c.Store(ctx)
	if err != nil {
		return nil, err
	}
	passphrase, err := c.passphrase(passphraseFile, "the backup", true)
	if err != nil {
		return nil, err
	}
	var backup bytes.Buffer
	err = store.Backup(ctx, &backup, passphrase)
	return backup.Bytes(), err
}

// Restore replaces the store with a backup or a snapshot. It returns where the
// store that it replaced is kept, or "" if there was none.
func (c *Companion) Restore(ctx context.Context, file, passphraseFile string) (kept string, err error) {
	store, kept, err := vaultio.Restore(ctx, c.storeOptions(), file, func() ([]byte, error) {
		return c.passphrase(passphraseFile, "the backup", false)
	})
	if err != nil {
		return "", err
	}
	c.adopt(ctx, store)
	for _, item := range store.LeftVaultItems() {
		c.notice("A vault's password that only the replaced store uses stays in the keyring, in case you go back to that store.\n" +
			"Once no store needs it, delete it in your keyring's own program: service pwcompanion, item " + item)
	}
	// The commands that led up to the backup are not the user's last ones. They fit
	// its records, though, so the restore stands even if they cannot be dropped.
	if err := store.Update(ctx, func(records *vaultio.Records) error {
		records.Undo = nil
		return nil
	}); err != nil {
		c.notice("The store was restored, but pwcompanion undo would take back commands from before the backup: " + err.Error())
	}
	return kept, nil
}
