package companion

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// A bw is a login of Bitwarden's command line, known by its data folder. Each
// unlock ends every other session of that folder, and of no other.
type bw struct{ folder string }

// readBitwarden syncs a login of bw and reads it. A copy that cannot be synced is
// not read, since it would pass for the vault as it is now.
func readBitwarden(ctx context.Context, folder string, o source.Options) (*source.Vault, error) {
	b := bw{folder}
	if _, err := exec.LookPath("bw"); err != nil {
		return nil, errors.New("bw is not on the PATH; install Bitwarden's command line, and for a service run pwcompanion service install again")
	}
	if _, err := os.Stat(filepath.Join(folder, "data.json")); errors.Is(err, fs.ErrNotExist) {
		return nil, b.loggedOut()
	}
	announce := func(stage string) {
		if o.Progress != nil {
			o.Progress(stage)
		}
	}
	announce("syncing Bitwarden")
	if err := b.sync(ctx); err != nil {
		return nil, err
	}
	password, err := o.Password()
	if err != nil {
		return nil, fmt.Errorf("getting the vault's password: %w", err)
	}
	announce("reading Bitwarden")
	items, whole, err := b.items(ctx, password)
	defer clear(items)
	if err != nil {
		return nil, err
	}
	v, err := source.Read(ctx, bytes.NewReader(items), source.Options{})
	if err == nil && !whole { // a doubtful entry keeps the missing ones from counting as deleted
		v.Skipped["doubtful"]++
		v.Warnings = append(v.Warnings, "bw could not decrypt every item, and left some out; look for them in Bitwarden's app")
	}
	return v, err
}

// ErrCannotSync is a failure that may pass, and that comes before any program is asked for a password.
var ErrCannotSync = errors.New("bw cannot sync")

// sync works while bw is locked.
func (b bw) sync(ctx context.Context) error {
	release, err := b.takeTurn(ctx)
	if err != nil {
		return err
	}
	defer release()
	switch reply, err := b.run(ctx, nil, "sync", "--force"); {
	case err == nil:
		return nil
	case reply.says("not logged in", "invalid_grant", "stamp has changed"):
		return b.loggedOut()
	case reply.says("syncing failed"):
		return fmt.Errorf("%w, so its old copy was not read; check the network, or see why with: %s", ErrCannotSync, b.command("sync"))
	default:
		return err
	}
}

// unlock returns the variable that holds a new session.
func (b bw) unlock(ctx context.Context, password source.Secret) ([]string, error) {
	reply, err := b.run(ctx, []string{"BW_PASSWORD=" + password.Reveal()}, "unlock", "--passwordenv", "BW_PASSWORD")
	if err != nil && reply.says("invalid master password", "master password is required", "decryption operation failed") {
		return nil, fmt.Errorf("%w: bw does not accept it as the master password; try again", source.ErrWrongPassword)
	}
	return []string{"BW_SESSION=" + string(bytes.TrimSpace(reply.out))}, err
}

// items returns every item as one JSON list, and whether bw could decrypt them
// all. No single command has every item: list leaves out archived ones, or shows
// them only to a paid account, and export leaves out those of organisations.
func (b bw) items(ctx context.Context, password source.Secret) (list []byte, whole bool, err error) {
	release, err := b.takeTurn(ctx)
	if err != nil {
		return nil, false, err
	}
	defer release()
	session, err := b.unlock(ctx, password)
	if err != nil {
		return nil, false, err
	}
	items, seen := []json.RawMessage{}, make(map[string]bool)
	whole = true
	for _, args := range [][]string{{"list", "items"}, {"list", "items", "--archived"}, {"export", "--format", "json"}} {
		reply, err := b.run(ctx, session, args...)
		if err != nil && reply.says("unknown option '--archived'", "policies prevent") {
			continue // bw is older than the archive, or an organisation forbids exports
		} else if err != nil {
			return nil, false, err
		}
		whole = whole && !reply.says("failed to decrypt")
		var export struct{ Items []json.RawMessage }
		readable := json.Unmarshal(reply.out, &export.Items) == nil || json.Unmarshal(reply.out, &export) == nil
		if clear(reply.out); !readable {
			return nil, false, fmt.Errorf("bw %s printed no list of items; see why with: %s", args[0], b.command("list items"))
		}
		for _, raw := range export.Items {
			var item struct{ ID string }
			if json.Unmarshal(raw, &item) != nil || item.ID == "" || !seen[item.ID] {
				items, seen[item.ID] = append(items, raw), true
			}
		}
	}
	list, err = json.Marshal(items)
	return list, whole, err
}

// takeTurn keeps the daemon and a command from ending each other's session.
func (b bw) takeTurn(ctx context.Context) (release func(), err error) {
	ctx, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	lock := flock.New(filepath.Join(b.folder, "pwcompanion.lock"))
	switch _, err := lock.TryLockContext(ctx, 100*time.Millisecond); {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, errors.New("another pwcompanion process is still running bw; let it finish, and try again")
	case err != nil:
		return nil, fmt.Errorf("cannot use bw's folder: %w", err)
	}
	return func() { _ = lock.Close() }, nil
}

// run runs bw with secrets in its environment, in place of the user's own session
// and options for output.
func (b bw) run(ctx context.Context, secrets []string, args ...string) (bwReply, error) {
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "BW_") })
	env = append(append(env, secrets...), "BITWARDENCLI_APPDATA_DIR="+b.folder)
	stderr := &cappedBuffer{limit: maxExport}
	out, err := outputIn(ctx, slices.Concat([]string{"bw"}, args, []string{"--raw", "--nointeraction"}), maxExport, env, stderr)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("bw %s failed (%w); to see why, run it on the same login, as in: %s", args[0], exit, b.command("status"))
	}
	return bwReply{out, bytes.ToLower(stderr.data)}, err
}

// A bwReply is what bw printed. Neither part may be shown: its errors can quote the vault.
type bwReply struct{ out, stderr []byte }

// says reports whether bw's errors hold any of the phrases, which are in lower case.
func (r bwReply) says(phrases ...string) bool {
	return slices.ContainsFunc(phrases, func(p string) bool { return bytes.Contains(r.stderr, []byte(p)) })
}

func (b bw) loggedOut() error {
	return fmt.Errorf("bw is logged out; run: %s, and then: %s", b.command("login"), Source{Bitwarden: b.folder}.importCommand())
}

// command returns a line that runs bw on this login, for the user's shell.
func (b bw) command(args string) string {
	if runtime.GOOS == "windows" {
		return fmt.Sprintf("$env:BITWARDENCLI_APPDATA_DIR='%s'; bw %s", strings.ReplaceAll(plain.Line(b.folder), "'", "''"), args)
	}
	return fmt.Sprintf("BITWARDENCLI_APPDATA_DIR=%s bw %s", plain.Arg(b.folder), args)
}
