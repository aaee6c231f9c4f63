package companion

import (
	"context"
	"errors"
	"fmt"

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
func (c *Companion) Undo(ctx context.Context) (*Undone, error) { return c.TakeBack(ctx, 0) }

// Entry returns what TakeBack knows the edit behind a view by. It is zero if that changed nothing.
func (v *View) Entry() vaultio.ID { return v.session.extends }

// ErrNotLast means that an edit can no longer be taken back by itself.
var ErrNotLast = fmt.Errorf("another command has run since, or it is more than %d answers ago", undo.Depth)

// TakeBack is Undo, if the last command is the one with an entry. Zero stands for any.
func (c *Companion) TakeBack(ctx context.Context, entry vaultio.ID) (*Undone, error) {
	var out *Undone
	var unwatched []vaultio.ID // whose passwords are in the keyring
	err := c.transact(ctx, editing, func(s *session) error {
		if err := s.commit(); err != nil {
			return err
		}
		if n := len(s.records.Undo); entry != 0 && (n == 0 || s.records.Undo[n-1].ID != entry) {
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
					plain.Arg(src.Name)+" --watch --remember-password")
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
			err = c.store.ForgetVaultPassword(ctx, id)
		}
	}
	return out, err
}
