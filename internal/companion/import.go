package companion

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/merge"
	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/vaultio"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// labelList is the format of a list with labels in place of passwords. Whoever
// keeps one may have no password manager.
const labelList = "label-csv"

// maxSlotIns bounds the alerts for the new entries of one import. The plan
// covers the rest.
const maxSlotIns = 20

// ImportOptions say what to do with a source.
type ImportOptions struct {
	DryRun bool
	Prune  bool // remove accounts that only this source had and that it no longer has
	Watch  bool // have the daemon follow it
	// Remember keeps the vault's password in the keyring, for the daemon.
	Remember bool
	// Progress is told of each slow stage. It may be nil.
	Progress func(stage string)
}

// Imported is the summary of an import.
type Imported struct {
	*View
	merge.Result
	Format    string
	Plaintext bool // the passwords lie unencrypted in a file
	// Logins and SharedGroups describe the source as read, before any merging.
	Logins       int
	SharedGroups []int
	Duplicates   int // logins that are the same account as another
	Skipped      map[string]int
	Partial      bool // some entries were unreadable, so no account was pruned
	Warnings     []string
	Unchecked    *Unchecked // nil unless Pwned Passwords failed
}

// Import reads a source and merges it into the records, wholly or not at all.
func (c *Companion) Import(ctx context.Context, src Source, o ImportOptions) (*Imported, error) {
	r, err := c.read(ctx, src, o.Progress)
	if err != nil {
		return nil, err
	}
	if o.Watch && !r.unattended && !o.Remember {
		return nil, errors.New("the daemon cannot ask for this vault's password; add --remember-password to keep it in the " +
			"keyring, or set password_command under [[watch]] in config.toml. Nothing was imported")
	}
	return c.merge(ctx, src, r, o)
}

func (c *Companion) merge(ctx context.Context, src Source, r *reading, o ImportOptions) (*Imported, error) {
	entries, pins := merge.Entries(r.Logins)
	mode := creating
	switch {
	case o.DryRun:
		mode = trying
	case len(entries) == 0 && !o.Watch:
		mode = editing
	}
	fingerprint, err := c.fingerprinter(ctx, mode)
	if err != nil {
		return nil, err
	}
	known, err := c.Records(ctx)
	if err != nil {
		return nil, err
	}
	if o.Progress != nil {
		o.Progress("scoring the passwords")
	}
	measured, unchecked, err := c.measure(ctx, fingerprint, merge.Secrets(entries), known.Passwords)
	if err != nil {
		return nil, err
	}
	if o.Remember && !o.DryRun && r.password != nil {
		if src.stored, err = c.rememberPassword(ctx, src, *r.password); err != nil {
			return nil, err
		}
	}

	out := &Imported{
		Format: r.Format, Plaintext: r.Plaintext && src.Path != "", Warnings: r.Warnings, Unchecked: unchecked,
		Logins: len(r.Logins), SharedGroups: sharedGroups(r.Logins), Duplicates: len(r.Logins) - pins - len(entries),
		Partial: r.Skipped["doubtful"] > 0,
	}
	err = c.transact(ctx, mode, func(s *session) error {
		if len(entries) == 0 && !o.Watch {
			out.View = s.view()
			return nil
		}
		record := s.source(src.name(r.Format))
		followed := record.Format != "" || record.Watched
		if o.Watch {
			src.watchIn(record)
		}
		record.Failure, record.FailingSince = "", time.Time{}
		if len(entries) > 0 {
			record.Format = r.Format
			in := merge.Import{Source: record, Entries: entries, Measured: measured, Prune: o.Prune && !out.Partial, AsOf: r.asOf, Now: s.now}
			out.Result = in.Into(s.records, s.feeds)
		}
		out.View = s.view()
		return out.advise(followed)
	})
	if err != nil {
		return nil, err
	}
	out.Skipped = map[string]int{"pin": pins, "removed-by-you": out.Ignored}
	maps.Copy(out.Skipped, r.Skipped)
	maps.DeleteFunc(out.Skipped, func(_ string, n int) bool { return n == 0 })
	return out, nil
}

// fingerprinter returns the store's fingerprint function. With no store and
// none to be made, any key serves, as no fingerprint will be kept.
func (c *Companion) fingerprinter(ctx context.Context, mode mode) (fingerprinter, error) {
	open := c.Store
	if mode == creating {
		open = c.ensureStore
	}
	store, err := open(ctx)
	if errors.Is(err, vaultio.ErrNoStore) {
		key := rand.Text()
		return func(kind string, secret []byte) vaultio.Fingerprint {
			return vaultio.Fingerprint(fmt.Sprintf("%x", sha256.Sum256(append([]byte(key+kind), secret...))))
		}, nil
	}
	if err != nil {
		return nil, err
	}
	return store.Fingerprint, nil
}

// advise closes the advice that the import shows was followed. If the source is
// one that was read before, it slots in new accounts that reuse a password.
func (out *Imported) advise(followed bool) error {
	var reusing []*advice.Account
	for _, a := range out.Accounts {
		changed := slices.ContainsFunc(a.Records, func(r *vaultio.Account) bool { return out.NewPassword[r.ID] })
		if pending := a.Advice(); changed && pending != nil && strings.EqualFold(pending.Label, a.Label()) {
			a.Records[0].Advice = nil
		}
		old := slices.ContainsFunc(a.Records, func(r *vaultio.Account) bool { return !out.NewAccount[r.ID] })
		if followed && !old && !a.Excluded && len(a.Password.Accounts) > 1 {
			reusing = append(reusing, a)
		}
	}
	out.ForgetShown(out.NewPassword)
	slices.SortFunc(reusing, advice.ByValue)
	for _, a := range reusing[:min(len(reusing), maxSlotIns)] {
		if _, err := out.SlotIn(a, planner.Best); err != nil {
			return err
		}
	}
	return nil
}

// sharedGroups returns the sizes of the groups of equal passwords, or labels,
// the largest first.
func sharedGroups(logins []source.Login) []int {
	type password struct {
		secret source.Secret
		label  string
	}
	counts := make(map[password]int)
	for _, l := range logins {
		if l.Label != "" || l.Password.Reveal() != "" {
			counts[password{l.Password, strings.ToLower(l.Label)}]++
		}
	}
	groups := []int{}
	for _, n := range counts {
		if n > 1 {
			groups = append(groups, n)
		}
	}
	slices.SortFunc(groups, func(a, b int) int { return cmp.Compare(b, a) })
	return groups
}
