package vaultio

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/durable"
	"github.com/pwcompanion/pwcompanion/vaultio/internal/boltfile"
	"github.com/pwcompanion/pwcompanion/vaultio/internal/keyring"
)

// saved is what a backup or a snapshot holds.
type saved struct {
	records        *Records
	fingerprintKey []byte
	key            *dataKey // that opened a snapshot
}

var errNotRestorable = errors.New("it is neither a pwcompanion backup nor a snapshot")

// Restore makes a backup or a snapshot the store, whether the present store is
// missing, healthy, damaged or without its key. It calls passphrase only for a
// backup. The store that it replaces is kept at the returned path, which
// Restore accepts in turn; the path is "" if there was none.
//
// A key in the keyring or the key file serves on, so that none is left over.
// Otherwise a new one goes in the same kind of place. If there was no store, or
// this machine has no keyring, the place is chosen as by Create.
//
// Vault passwords stay in the keyring, since the replaced store, or one in another
// folder, may need them. See LeftVaultItems.
func Restore(ctx context.Context, o Options, file string, passphrase func() ([]byte, error)) (s *Store, kept string, err error) {
	f := newFolder(o)
	present, err := f.presentKey(ctx)
	if err != nil {
		return nil, "", err
	}
	from, err := f.openSaved(ctx, file, passphrase)
	if err != nil {
		return nil, "", err
	}
	records, err := encode(from.records)
	if err != nil {
		return nil, "", fmt.Errorf("cannot restore %s: %w", shown(file), err)
	}
	serving, err := f.servingKey(ctx, present, from)
	if err != nil {
		return nil, "", err
	}
	remembered := f.rememberedItems(ctx, serving)
	install := func(key newKey) (*Store, error) {
		return f.install(ctx, key, from.fingerprintKey, records, installation{
			check: func() error {
				current, err := f.presentKey(ctx)
				if err == nil && !current.same(present) {
					return errOvertaken
				}
				return err
			},
			stage: func(dir string) (err error) {
				kept, err = f.stageKept(dir, file)
				return err
			},
		})
	}
	switch {
	case serving != nil:
		s, err = install(newKey{dataKey: serving})
	case present.Place == "":
		s, err = f.withFirstKey(install)
	default:
		s, err = f.withKey(present.Place, install)
		if errors.Is(err, keyring.ErrAbsent) && from.key == nil {
			s, err = f.withFirstKey(install)
		}
	}
	if err != nil {
		return nil, "", err
	}
	used := from.vaultItems()
	s.leftItems = slices.DeleteFunc(remembered, func(item string) bool { return slices.Contains(used, item) })
	return s, kept, nil
}

// LeftVaultItems names, for a store that Restore returned, the keyring's items with
// vault passwords that only the replaced store uses. It names none if that store's
// key was not at hand.
func (s *Store) LeftVaultItems() []string { return s.leftItems }

// servingKey returns the present store's key, or nil if a restored store needs a
// new one. It never asks for a passphrase, which may have been forgotten.
func (f folder) servingKey(ctx context.Context, present envelope, from *saved) (*dataKey, error) {
	if from.key != nil && from.key.envelope.same(present) {
		return from.key, nil
	}
	if present.Place != InKeyring && present.Place != InFile {
		return nil, nil
	}
	key, err := f.unlock(ctx, present)
	if errors.Is(err, ErrKeyLost) || errors.Is(err, keyring.ErrAbsent) || errors.Is(err, keyring.ErrClosed) || lockedOut(ctx, err) {
		return nil, nil
	}
	return key, err
}

// rememberedItems names the vault passwords that the present store has in the
// keyring, as far as key, which may be nil, can read the store or its latest copy.
func (f folder) rememberedItems(ctx context.Context, key *dataKey) (names []string) {
	if key == nil {
		return nil
	}
	_ = f.locked(ctx, func() error {
		for _, path := range []string{f.Path, f.snapshotPath(latestName)} {
			data, _ := readFile(path)
			c, err := f.openBox(ctx, box{data, key.secret})
			if err != nil {
				continue
			}
			if r, err := c.decode(); err == nil {
				names = (&saved{records: r, fingerprintKey: c.header.FingerprintKey}).vaultItems()
				break
			}
		}
		return nil
	})
	return names
}

// presentKey returns the envelope of the store or, if that is unreadable, of
// its newest readable snapshot. With neither, the envelope is zero.
func (f folder) presentKey(ctx context.Context) (e envelope, err error) {
	if !exists(filepath.Dir(f.Path)) {
		return e, nil
	}
	err = f.locked(ctx, func() error {
		paths := []string{f.Path, f.snapshotPath(latestName)}
		for _, name := range f.dailyNames() {
			paths = append(paths, f.snapshotPath(name))
		}
		for _, path := range paths {
			if im, err := readImage(path); err == nil {
				e = im.envelope
				break
			} else if path == f.Path && errors.Is(err, ErrNewerFormat) {
				return err
			}
		}
		return nil
	})
	return e, err
}

// openSaved tells a backup from a snapshot by its content, and opens it.
func (f folder) openSaved(ctx context.Context, file string, passphrase func() ([]byte, error)) (*saved, error) {
	data, err := readUpTo(file, maxFileSize)
	if err != nil {
		return nil, fmt.Errorf("cannot read the file to restore: %w", err)
	}
	var from *saved
	if r := ageReader(data); r != nil {
		from, err = openBackup(r, passphrase)
	} else if boltfile.Resembles(data) {
		from, err = f.openSnapshot(ctx, data)
	} else {
		err = errNotRestorable
	}
	if d, ok := errors.AsType[damage](err); ok {
		return nil, fail(ErrDamaged, "%s is damaged: %s; restore another backup or snapshot", shown(file), d)
	} else if errors.Is(err, errNotRestorable) {
		return nil, fmt.Errorf("cannot restore %s: %w; name a file made by pwcompanion backup, or one in %s",
			shown(file), err, shown(f.snapshotDir()))
	}
	return from, err
}

// readUpTo reads a file, which may be a pipe.
func readUpTo(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	var data []byte
	if info.Size() <= limit {
		data, err = io.ReadAll(io.LimitReader(file, limit+1))
	}
	if max(info.Size(), int64(len(data))) > limit {
		return nil, fmt.Errorf("%s is larger than %d MiB, which no backup is", shown(path), limit>>20)
	}
	return data, err
}

// stageKept stages the present store among the snapshots, and returns the path
// that it will have. restored is the file being restored.
func (f folder) stageKept(dir, restored string) (kept string, err error) {
	stem := "replaced-" + now().UTC().Format("2006-01-02-150405")
	base := stem
	for n := 2; exists(f.snapshotPath(stem+snapshotExt)) || exists(f.snapshotPath(stem+"-"+latestName)); n++ {
		stem = fmt.Sprintf("%s-%d", base, n)
	}
	if _, err := os.Stat(f.Path); err == nil {
		kept = f.snapshotPath(stem + snapshotExt)
		if err := linkOrCopy(f.Path, filepath.Join(dir, stem+snapshotExt)); err != nil {
			return "", err
		}
		reached("store kept")
	}
	// The latest snapshot is about to be overwritten, and is worth keeping
	// unless it is the store's twin: the store may be damaged, or an old copy.
	latest := f.snapshotPath(latestName)
	if !exists(latest) || sameContent(latest, f.Path) || sameContent(latest, restored) {
		return kept, nil
	}
	return kept, linkOrCopy(latest, filepath.Join(dir, stem+"-"+latestName))
}

// linkOrCopy prefers a link, which needs no space and no readable sectors.
func linkOrCopy(from, to string) error {
	if os.Link(from, to) == nil {
		return os.Chmod(to, 0o600)
	}
	data, err := readFile(from)
	if err != nil {
		return err
	}
	return durable.WriteFile(to, data)
}

func sameContent(a, b string) bool {
	dataA, errA := readFile(a)
	dataB, errB := readFile(b)
	return errA == nil && errB == nil && bytes.Equal(dataA, dataB)
}
