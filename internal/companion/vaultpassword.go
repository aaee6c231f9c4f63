package companion

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/vaultio"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

func (c *Companion) vaultPassword(ctx context.Context, src Source, r *reading) (string, error) {
	switch {
	case src.PasswordFile != "":
		info, err := os.Stat(src.PasswordFile)
		r.unattended = err == nil && info.Mode().IsRegular()
		return readSecretFile(src.PasswordFile)
	case len(src.PasswordCommand) > 0:
		out, err := output(ctx, src.PasswordCommand, maxSecret)
		if err != nil {
			return "", fmt.Errorf("password_command: %w", err)
		}
		return ReadSecret(bytes.NewReader(out))
	case src.stored != 0:
		return c.store.VaultPassword(ctx, src.stored)
	case c.Unattended && src.place() != "":
		return "", fmt.Errorf("set password_command under [[watch]] in config.toml, or run: %s --watch --remember-password", src.importCommand())
	case c.Unattended:
		return "", errors.New("set password_command under [[watch]] in config.toml")
	case c.Ask == nil:
		return "", errors.New("there is no terminal to ask on; give --password-file")
	}
	r.unattended = false
	return c.Ask("Password of the vault", false)
}

// importCommand reads a source that has a place. Its success ends the source's
// failure, upon which a running daemon reads it again.
func (src Source) importCommand() string { return "pwcompanion import " + plain.Arg(src.place()) }

// A stalePassword is the failure of a password that was kept in the keyring.
type stalePassword struct{ cause, next string }

func (e *stalePassword) Error() string { return e.cause + "; " + e.next }

// blamePassword rewords the failure of a reading that asked for a password, if
// the fault lies where that is kept. A vault that has never been opened keeps its
// reader's advice, since it may need more than a password.
func (c *Companion) blamePassword(ctx context.Context, src Source, password source.Secret, err error) error {
	refused := errors.Is(err, source.ErrWrongPassword)
	noLonger, then := " no longer opens the vault", ""
	if src.KeyFile != "" {
		noLonger += " with its key file"
	}
	if src.place() != "" {
		then = ", then run: " + src.importCommand()
	}
	switch {
	case src.PasswordFile != "":
		if refused && c.hasRead(ctx, src) {
			return fmt.Errorf("%w: the one in %s%s; put the new one on its first line%s",
				source.ErrWrongPassword, plain.Line(src.PasswordFile), noLonger, then)
		}
		if errors.Is(err, fs.ErrNotExist) && c.hasRead(ctx, src) && src.place() != "" {
			return fmt.Errorf("the file with its password is missing; to name another, run: %s --watch --password-file FILE", src.importCommand())
		}
	case len(src.PasswordCommand) > 0:
		if refused && password == (source.Secret{}) {
			return fmt.Errorf("password_command printed nothing; perhaps what it reads from is locked. Run it yourself to see why%s", then)
		}
		if refused && c.hasRead(ctx, src) {
			return fmt.Errorf("%w: the one that password_command prints%s; have it print the new one%s", source.ErrWrongPassword, noLonger, then)
		}
	case src.stored != 0:
		next := "to give the new one, run in a terminal: " + src.importCommand()
		if !c.Unattended {
			next = "to give the new one with no terminal, run: " + src.importCommand() + " --watch --remember-password --password-file FILE"
		}
		if refused {
			return &stalePassword{"the remembered password" + noLonger, next}
		}
		if errors.Is(err, vaultio.ErrKeyLost) {
			return &stalePassword{"the remembered password is gone from the keyring", next}
		}
	}
	return err
}

// hasRead reports whether a source is known to have been opened before.
func (c *Companion) hasRead(ctx context.Context, src Source) bool {
	records, err := c.Records(ctx)
	if err != nil {
		return false
	}
	record := recordNamed(records, src.Name())
	return record != nil && record.Format != ""
}

// renewPassword reads a source with a password that the user types, and remembers
// that in place of the stale one.
func (c *Companion) renewPassword(ctx context.Context, src Source, stale *stalePassword, o ImportOptions) (*reading, error) {
	then := "Give the current one, which will be remembered instead."
	if o.DryRun {
		then = "Give the current one, which a dry run does not remember."
	}
	c.notice(fmt.Sprintf("%s: %s. %s", plain.Line(src.Name()), stale.cause, then))
	id := src.stored
	src.stored = 0
	r, err := c.read(ctx, src, o.Progress)
	if err != nil {
		return nil, err
	}
	if r.unattended = true; o.DryRun || r.password == nil {
		return r, nil
	}
	return r, c.store.RememberVaultPassword(ctx, id, r.password.Reveal())
}

// rememberPassword puts a vault's password in the keyring, and returns the ID
// of the source that it is kept under.
func (c *Companion) rememberPassword(ctx context.Context, src Source, in *prepared, password source.Secret, o ImportOptions) (id vaultio.ID, err error) {
	err = c.transact(ctx, creating, func(s *session) error {
		record, err := s.recognise(src.Name(), in.Format, in.Entries, o)
		if err != nil {
			return err
		}
		if record == nil {
			record = s.newSource(src.Name())
		}
		id = record.ID
		return nil
	})
	if err != nil {
		return 0, err
	}
	return id, c.store.RememberVaultPassword(ctx, id, password.Reveal())
}
