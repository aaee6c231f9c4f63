package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/pwcompanion/pwcompanion/internal/durable"
)

func (a *app) backupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Write the whole store to one encrypted file",
		Long: `Write the whole store to one file, encrypted with a passphrase of its own. Both
restore and the age tool can open it, on any machine.`,
		Example: "  pwcompanion backup ~/Backups/pwcompanion.age",
		Args:    arguments,
	}
	passphraseFile := cmd.Flags().String("passphrase-file", "", "read the backup's passphrase from the first line of `FILE`")
	cmd.RunE = a.with(func(ctx context.Context, args []string) error {
		path := args[0]
		if err := replaceable(path, "age-encryption.org/"); err != nil {
			return err
		}
		backup, err := a.companion.Backup(ctx, *passphraseFile)
		if err != nil {
			return err
		}
		if err := durable.WriteFile(path, backup); err != nil {
			return fmt.Errorf("cannot write the backup: %w", err)
		}
		return report(a, written{path}, func() { a.out.Text("Backed up to " + path + ". Keep its passphrase: nothing else opens it.") })
	})
	return cmd
}

type written struct {
	File string `json:"file"`
}

// replaceable refuses a path that holds anything but an earlier file of the
// same kind, so that a slip of the keyboard cannot overwrite a vault.
func replaceable(path, magic string) error {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		return nil
	}
	if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		head := make([]byte, len(magic))
		if _, err := io.ReadFull(f, head); err == nil && string(head) == magic {
			return nil
		}
	}
	return fmt.Errorf("%s exists and is something else, so it is left alone; name another file", path)
}
