// Package companion holds the use cases that the commands and the daemon share.
// It joins the store, the feeds and the settings to the pure package advice.
package companion

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A Companion acts on one user's store. It is not safe for concurrent use.
type Companion struct {
	Paths   config.Paths
	Config  config.Config
	Offline bool
	Now     func() time.Time

	// PassphraseFile holds the store's passphrase. If it is empty, Ask is used.
	PassphraseFile string
	// Ask reads a secret from the user, twice if it is being chosen. It is nil
	// when there is nobody to ask.
	Ask func(prompt string, choosing bool) (string, error)
	// Unattended callers raise no unlock dialog, and fetch feeds only by Refresh.
	Unattended bool
	// Notice tells the user something beside the result. It may be nil.
	Notice func(string)

	store *vaultio.Store
}

func (c *Companion) notice(text string) {
	if c.Notice != nil {
		c.Notice(text)
	}
}

// A session is one attempt at a transaction. An edit made through it may be
// repeated, so it must have no other effect.
type session struct {
	records *vaultio.Records
	feeds   *breachdb.DB
	config  config.Config
	now     time.Time
	notices []string // given once the transaction is committed
}

// assess returns a view of the records as they now stand.
func (s *session) assess() *advice.Portfolio {
	plan := s.config.Plan
	hasVault := slices.ContainsFunc(s.records.Sources, func(src *vaultio.Source) bool {
		return src.Format != "" && src.Format != labelList
	})
	return advice.Assess(s.records, s.feeds, advice.Settings{
		Passwords: plan.Passwords, MaxChanges: plan.MaxChanges, MinGain: plan.MinGain,
		OwnPasswords: plan.OwnPasswords == "yes" || plan.OwnPasswords == "auto" && hasVault,
	}, s.now)
}

// A mode says what a transaction may do to the store.
type mode int

const (
	// looking saves labels and plans if it can, but does not depend on that.
	looking mode = iota
	// editing must be saved. With no store, it runs on empty records.
	editing
	// creating is editing that makes the store if there is none.
	creating
	// trying saves nothing.
	trying
)

var errNotSaved = errors.New("not to be saved")

// transact runs edit on the records and saves what it changed.
func (c *Companion) transact(ctx context.Context, mode mode, edit func(*session) error) error {
	store, err := c.Store(ctx)
	if err != nil && !errors.Is(err, vaultio.ErrNoStore) {
		return err
	}
	feeds := c.loadFeeds(ctx, store != nil || mode == creating)
	var s *session
	var edited bool
	attempt := func(records *vaultio.Records) error {
		s = &session{records: records, feeds: feeds, config: c.Config, now: c.Now().UTC()}
		err := edit(s)
		if edited = err == nil; edited && mode == trying {
			return errNotSaved
		}
		return err
	}

	if store == nil {
		// An edit that is refused leaves no empty store behind.
		if err = attempt(&vaultio.Records{}); err == nil && mode == creating {
			store, err = c.createStore(ctx)
		}
	}
	if store != nil {
		err = store.Update(ctx, attempt)
	}
	switch {
	case err == nil, errors.Is(err, errNotSaved):
	case mode == looking && edited && ctx.Err() == nil:
		c.notice("The store could not be written: " + err.Error())
	default:
		return err
	}
	for _, text := range s.notices {
		c.notice(text)
	}
	return nil
}
