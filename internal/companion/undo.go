package companion

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/undo"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// Undone says what Undo took back.
type Undone struct {
	undo.Undone
	// Watched names the sources that were put back as they were, and that the
	// daemon will therefore read again.
	Watched []string
	Left    int // commands that can still be taken back
}

// Undo takes back the last command that changed the records.
func (c *Companion) Undo(ctx context.Context) (*Undone, error) { return c.TakeBack(ctx, nil) }

// An Entry names an edit that can be taken back. IDs alone come round again after an undo.
type Entry struct {
	id vaultio.ID
	at time.Time
}

// Entry returns that of the edit behind a view, or nil if it changed nothing.
func (v *View) Entry() *Entry {
	if v.session.extends == 0 {
		return nil
	}
	return &Entry{v.session.extends, v.session.now}
}

// ErrNotLast means that an edit can no longer be taken back by itself.
var ErrNotLast = fmt.Errorf("another command has run since, or it is more than %d answers ago", undo.Depth)

// TakeBack is Undo, if the last command is the one with an entry. Nil stands for any.
func (c *Companion) TakeBack(ctx context.Context, entry *Entry) (*Undone, error) {
	var out *Undone
	var unwatched []vaultio.ID // whose passwords are in the keyring
	err := c.transact(ctx, editing, func(s *session) error {
		if err := s.commit(); err != nil {
			return err
		}
		if n := len(s.records.Undo); entry != nil && (n == 0 || s.records.Undo[n-1].ID != entry.id || !s.records.Undo[n-1].At.Equal(entry.at)) {
			return ErrNotLast
		}
		before := make(map[vaultio.ID]vaultio.Source)
		for _, src := range s.records.Sources {
			before[src.ID] = *src
		}
		undone, err := undo.Last(s.records)
		if errors.Is(err, undo.ErrNothing) {
			return fmt.Errorf("%w; the last %d commands that changed your records can be, and pwcompanion restore brings back a snapshot", err, undo.Depth)
		} else if err != nil {
			return err
		}
		out, unwatched = &Undone{Undone: undone}, nil
		for _, src := range s.records.Sources {
			was := before[src.ID]
			if s.isFollowed(src) && !was.AsOf.Equal(src.AsOf) {
				out.Watched = append(out.Watched, src.Name)
			}
			if src.InKeyring && !was.InKeyring {
				s.notices = append(s.notices, "The vault's password is no longer in the keyring. To put it back: pwcompanion import "+
					plain.Arg(sourceNamed(src.Name).place())+" --watch --remember-password")
			}
			if src.InKeyring {
				delete(before, src.ID)
			}
		}
		for id, was := range before {
			if was.InKeyring {
				unwatched = append(unwatched, id)
			}
		}
		s.checkpoint = undo.Begin(s.records)
		s.open()
		s.scrub(s.known())
		out.Left = len(s.records.Undo)
		return nil
	})
	for _, id := range unwatched {
		if err == nil {
			err = c.forgetPassword(ctx, id)
		}
	}
	return out, err
}
