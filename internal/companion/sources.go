package companion

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/history"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// named returns the record of the source with a name, or nil.
func (s *session) named(name string) *vaultio.Source {
	return recordNamed(s.records, name)
}

func recordNamed(records *vaultio.Records, name string) (found *vaultio.Source) {
	for _, record := range records.Sources {
		if record.Name == name || found == nil && sameName(record.Name, name) {
			found = record
		}
	}
	return found
}

// source returns the record of the source with a name, making it if need be.
func (s *session) source(name string) *vaultio.Source {
	if record := s.named(name); record != nil {
		return record
	}
	return s.newSource(name)
}

func (s *session) newSource(name string) *vaultio.Source {
	record := &vaultio.Source{ID: s.records.NewID()}
	s.records.Sources = append(s.records.Sources, record)
	s.rename(record, name)
	return record
}

// rename gives a source a name, which another may have had.
func (s *session) rename(record *vaultio.Source, name string) {
	if other := s.named(name); other != nil && other != record {
		other.Name = fmt.Sprintf("%s (as it was on %s)", name, other.AsOf.Format(time.DateOnly))
		if other.Format == "" { // it was never read, and only held the name
			s.records.Sources = slices.DeleteFunc(s.records.Sources, func(src *vaultio.Source) bool { return src == other })
			record.Watched = record.Watched || other.Watched
		}
	}
	record.Name = name
}

// isFollowed reports whether the daemon reads a source.
func (s *session) isFollowed(record *vaultio.Source) bool {
	return record.Watched || configured(s.config, record.Name)
}

// Followed names the sources that the daemon is to read.
func (v *View) Followed() (names []string) {
	for _, record := range v.session.records.Sources {
		if v.session.isFollowed(record) {
			names = append(names, v.SourceName(record.ID))
		}
	}
	return names
}

// WatchedVault names a file or folder that has an account and is read when it is saved, or returns "".
func (v *View) WatchedVault(a *advice.Account) string {
	for _, src := range v.session.records.Sources {
		if v.session.isFollowed(src) && src.Failure == "" && filepath.IsAbs(src.Name) && slices.ContainsFunc(a.Records, func(r *vaultio.Account) bool {
			o := identity.Origin(r, src.ID)
			return o != nil && !o.Gone
		}) {
			return v.SourceName(src.ID)
		}
	}
	return ""
}

// isInPlace reports whether the daemon reads a source, and it has not moved away.
func (s *session) isInPlace(record *vaultio.Source) bool {
	_, err := os.Stat(record.Name)
	return s.isFollowed(record) && (!filepath.IsAbs(record.Name) || !errors.Is(err, fs.ErrNotExist))
}

// recognise returns the known source that a reading is the next copy of, or nil.
// A source is a vault and not a path: a file of the same kind that has most of its
// accounts is a copy of it, whatever the file is called.
func (s *session) recognise(name, format string, entries []*identity.Entry, o ImportOptions) (*vaultio.Source, error) {
	named := s.named(name)
	followed := named != nil && named.Format != "" && s.isFollowed(named)
	switch {
	case o.Separate && followed && !named.Separate:
		return nil, errors.New("that file is watched, so it cannot be a separate source too; import it under another name, or drop --separate")
	case followed, o.Separate && named != nil && (named.Separate || named.Format == ""):
		return named, nil
	case o.Separate:
		return nil, nil
	}
	likeness := identity.Likeness(entries, s.records.Accounts)
	if named != nil && named.Format != "" && !identity.SameKind(named.Format, format) {
		named = nil
	}
	if named != nil && likeness[named.ID] > 0 {
		return named, nil
	}
	best, most := named, 0.0
	for _, record := range s.records.Sources {
		// Two vaults that are both watched are two, however alike.
		bothWatched := (o.Watch || o.following || configured(s.config, name)) && s.isInPlace(record)
		if likeness[record.ID] > most && identity.SameKind(record.Format, format) && !bothWatched {
			best, most = record, likeness[record.ID]
		}
	}
	return best, nil
}

// A SourceSummary describes a source that has been read, or is watched.
type SourceSummary struct {
	*vaultio.Source
	Accounts int // that its newest copy has
	Followed bool
}

// Sources lists the sources.
func (c *Companion) Sources(ctx context.Context) (summaries []SourceSummary, err error) {
	err = c.transact(ctx, looking, func(s *session) error {
		summaries = nil
		for _, record := range s.records.Sources {
			if record.Format != "" || s.isFollowed(record) {
				summaries = append(summaries, s.summarise(record))
			}
		}
		return nil
	})
	return summaries, err
}

func (s *session) summarise(record *vaultio.Source) SourceSummary {
	summary := SourceSummary{Source: record, Followed: s.isFollowed(record)}
	for _, login := range identity.Logins(s.records.Accounts) {
		if login.Live() && slices.ContainsFunc(login, func(r *vaultio.Account) bool {
			o := identity.Origin(r, record.ID)
			return o != nil && !o.Gone
		}) {
			summary.Accounts++
		}
	}
	return summary
}

// findSource returns the source that the user names by its ID, its path, or the
// last part of that.
func (s *session) findSource(typed string) (*vaultio.Source, error) {
	path, _ := filepath.Abs(typed)
	for _, fits := range []func(*vaultio.Source) bool{
		func(src *vaultio.Source) bool { return typed == advice.FormatID(src.ID) },
		func(src *vaultio.Source) bool { return src.Name == path || src.Name == typed },
		func(src *vaultio.Source) bool { return sourceNamed(src.Name).IsAt(path) },
		func(src *vaultio.Source) bool { return filepath.Base(src.Name) == typed || typed == fmt.Sprint(src.ID) },
		func(src *vaultio.Source) bool {
			at := sourceNamed(src.Name)
			return filepath.Base(typed) == typed && at.IsAt(filepath.Join(filepath.Dir(at.place()), typed))
		},
		func(src *vaultio.Source) bool { return typed == "-" && strings.HasPrefix(src.Name, standardInput) },
	} {
		switch found := slices.DeleteFunc(slices.Clone(s.records.Sources), func(src *vaultio.Source) bool { return !fits(src) }); len(found) {
		case 0:
		case 1:
			return found[0], nil
		default:
			return nil, errors.New("several sources have that name; give an ID from pwcompanion source list")
		}
	}
	return nil, errors.New("no source has that path or ID; pwcompanion source list shows each under the name that it was last read by")
}

// Forgotten says what ForgetSource did.
type Forgotten struct {
	SourceSummary
	Removed int // accounts that only it had
}

// ForgetSource drops a source, with the accounts that only it had.
func (c *Companion) ForgetSource(ctx context.Context, typed string) (*Forgotten, error) {
	var out *Forgotten
	err := c.transact(ctx, editing, func(s *session) error {
		record, err := s.findSource(typed)
		if err != nil {
			return err
		}
		if configured(s.config, record.Name) {
			return fmt.Errorf("that source is under [[watch]] in %s; remove it there first", c.Paths.Config)
		}
		s.command = "source forget " + filepath.Base(record.Name)
		out = &Forgotten{SourceSummary: s.summarise(record)}
		out.Removed = s.editor.Forget(record)
		return nil
	})
	if err == nil && out.InKeyring {
		err = c.forgetPassword(ctx, out.ID)
	}
	return out, err
}

// Preferred says what PreferSource did.
type Preferred struct {
	*View
	SourceSummary
	Settled []*advice.Account
}

// PreferSource settles in a source's favour the conflicts that it is in.
func (c *Companion) PreferSource(ctx context.Context, typed string) (*Preferred, error) {
	var out *Preferred
	err := c.transact(ctx, editing, func(s *session) error {
		record, err := s.findSource(typed)
		if err != nil {
			return err
		}
		s.command = "source prefer " + filepath.Base(record.Name)
		var settled []vaultio.ID
		for _, login := range identity.Logins(s.records.Accounts) {
			if _, ok := s.editor.Disputes(login, record.ID); ok && login.Live() {
				s.editor.Apply(login, history.Preference{Source: record.ID})
				settled = append(settled, login[0].ID)
			}
		}
		s.editor.Sweep()
		s.editor.Join()
		out = &Preferred{View: s.view(), SourceSummary: s.summarise(record)}
		for _, id := range settled {
			out.Settled = append(out.Settled, out.Account(id))
		}
		slices.SortFunc(out.Settled, advice.ByValue)
		return nil
	})
	return out, err
}
