package breachdb

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/cachefile"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/feed"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/fetch"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

const (
	maxFeedSize    = 32 << 20
	refreshTimeout = 30 * time.Second
)

// A slot is the place in a cache of one feed that is on.
type slot struct {
	cache    *Cache
	feed     Feed
	digest   func([]byte) (feed.Digest, error)
	location string
	file     string // the location, if it is a file
	origin   string // a hash of the location
	path     string // of the cached state
}

func (c *Cache) slots() []slot {
	var on []slot
	for _, s := range []slot{
		{feed: Breaches, digest: feed.Breaches},
		{feed: Directory, digest: feed.Directory},
		{feed: SharedLogins, digest: feed.SharedLogins},
		{feed: ChangeURLs, digest: feed.ChangeURLs},
		{feed: FormerLogins, digest: feed.SharedLogins},
		{feed: Passkeys, digest: feed.Passkeys},
		{feed: ClosingURLs, digest: feed.ClosingURLs},
	} {
		if s.location = c.Locations[s.feed]; s.location == "" {
			continue
		}
		s.cache = c
		s.file, _ = fetch.Path(s.location)
		s.origin = fmt.Sprintf("%.8x", sha256.Sum256([]byte(s.location)))
		s.path = filepath.Join(c.Dir, string(s.feed)+".feed")
		on = append(on, s)
	}
	return on
}

func (s slot) status(state cachefile.State) Status {
	status := Status{
		Feed:       s.feed,
		Location:   fetch.Redact(s.location),
		File:       s.file != "",
		Entries:    state.Copy.Entries,
		Unreadable: state.Copy.Unreadable,
		Updated:    state.Copy.Updated,
	}
	if state.Try.Origin == s.origin {
		status.Failure, status.FailingSince = state.Try.Failure, state.Try.FailingSince
	}
	if status.File {
		if info, err := os.Stat(s.file); err == nil {
			status.Saved = info.ModTime()
		}
	}
	return status
}

// load returns the cached state, brought up to date if the feed is a file.
func (s slot) load() cachefile.State {
	state, err := cachefile.Read(s.path)
	if s.file != "" && s.worthReading(state) {
		return s.readFile(false)
	}
	if err != nil {
		state.Try = s.failed(state.Try, err)
	}
	return state
}

// worthReading reports whether digesting the feed's file could change state.
func (s slot) worthReading(state cachefile.State) bool {
	now := stamp(s.file)
	return now == "" || now != state.Try.Stamp || state.Try.Origin != s.origin ||
		state.Copy.Outdated && state.Try.Failure == ""
}

// complete reports whether c is this version's digest of this location.
func (s slot) complete(c cachefile.Copy) bool { return c.Origin == s.origin && !c.Outdated }

// primed reports whether Prime should leave the feed alone. That includes when
// the outcome could not be saved, since every command would then try again.
func (s slot) primed() bool {
	if s.file != "" {
		return true
	}
	state, _ := cachefile.Read(s.path)
	paused := state.Try.Failure != "" && s.triedWithin(state.Try, max(primePause, state.Try.Wait))
	return s.complete(state.Copy) || paused || !cachefile.Writable(s.path)
}

// triedWithin holds for no longer than twice d, wherever the clock jumps.
func (s slot) triedWithin(try cachefile.Try, d time.Duration) bool {
	return try.Origin == s.origin && s.cache.now().Sub(try.At).Abs() < d
}

// stamp changes when a file does. It is "" for a file so fresh that it could
// change again within one tick of the file system's clock.
func stamp(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return "absent"
	}
	tick := 20 * time.Millisecond
	if info.ModTime().Nanosecond() == 0 {
		tick = 2 * time.Second
	}
	if time.Since(info.ModTime()).Abs() < tick {
		return ""
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano(), info.Mode())
}

// An outcome is what came of one try.
type outcome struct {
	copy      cachefile.Copy
	unchanged bool // the server has only confirmed the copy
	stamp     string
	err       error
}

func (s slot) readFile(force bool) cachefile.State {
	o := outcome{stamp: stamp(s.file)}
	var data []byte
	if data, o.err = fetch.File(s.file, maxFeedSize); o.err == nil {
		o.copy.Digest, o.err = s.digest(data)
	}
	return s.record(o, force)
}

func (s slot) download(ctx context.Context, timeout time.Duration, force bool) cachefile.State {
	state, _ := cachefile.Read(s.path)
	if !force && s.triedWithin(state.Try, state.Try.Wait) {
		return state
	}
	request := fetch.Request{URL: s.location, UserAgent: s.cache.UserAgent, Limit: maxFeedSize, Timeout: timeout}
	if !force && s.complete(state.Copy) {
		request.ETag = state.Copy.ETag
	}
	reply, err := fetch.Get(ctx, request)
	o := outcome{err: err}
	switch {
	case err != nil && errors.Is(ctx.Err(), context.Canceled): // no fault of the feed's: not remembered
		state.Try = s.failed(state.Try, errors.New("the update was interrupted"))
		return state
	case reply.Unchanged:
		o.copy, o.unchanged = state.Copy, true
	case err == nil:
		o.copy.ETag = reply.ETag
		o.copy.Digest, o.err = s.digest(reply.Body)
	}
	return s.record(o, force)
}

// record saves an outcome. It is judged against the copy that is there by now,
// which another process may have put there.
func (s slot) record(o outcome, force bool) cachefile.State {
	state, err := cachefile.Update(s.path, func(state cachefile.State) cachefile.State {
		if o.err == nil && !force && state.Copy.Origin == s.origin {
			if o.unchanged {
				o.copy = state.Copy
			}
			o.err = checkShrinkage(state.Copy.Digest, o.copy.Digest)
		}
		if o.err != nil {
			state.Try = s.failed(state.Try, o.err)
		} else {
			state.Try = cachefile.Try{Origin: s.origin, At: s.cache.now()}
			state.Copy = o.copy
			state.Copy.Origin, state.Copy.Updated = s.origin, state.Try.At
		}
		state.Try.Stamp = o.stamp
		return state
	})
	// A file that cannot be cached is only slower: Load reads it each time.
	if err != nil && o.err == nil && s.file == "" {
		state, _ = cachefile.Read(s.path)
		state.Try = s.failed(state.Try, fmt.Errorf("it could not be saved: %w", err))
	}
	return state
}

// failed returns the try that follows last and ends in err.
func (s slot) failed(last cachefile.Try, err error) cachefile.Try {
	now := s.cache.now()
	try := cachefile.Try{Origin: s.origin, At: now, FailingSince: now, Failure: plain.Line(fmt.Sprintf("%.300s", err))}
	if last.Origin == s.origin && last.Failure != "" && last.FailingSince.Before(now) {
		try.FailingSince = last.FailingSince
	}
	if busy, ok := errors.AsType[*fetch.BusyError](err); ok {
		try.Wait = busy.Wait
	}
	return try
}

// checkShrinkage refuses the loss of over a fifth of a feed. One entry may
// always go, however small the feed.
func checkShrinkage(old, fresh feed.Digest) error {
	shrunk := func(from, to int) bool { return from-to > max(1, from/5) }
	const next = "if that is right, refresh with --force"
	switch {
	case shrunk(old.Entries, fresh.Entries):
		return fmt.Errorf("it has shrunk from %d entries to %d; %s", old.Entries, fresh.Entries, next)
	case shrunk(old.Rows(), fresh.Rows()):
		return fmt.Errorf("it has shrunk from %d domains to %d; %s", old.Rows(), fresh.Rows(), next)
	}
	return nil
}
