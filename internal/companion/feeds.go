package companion

import (
	"context"
	"runtime/debug"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/advice"
)

// version is set by the linker in release builds.
var version string

// Version names this build.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

func userAgent() string { return "pwcompanion/" + Version() }

// Feeds returns the cache of the feeds in the settings. Unlike the Companion,
// it may be used from another goroutine.
func (c *Companion) Feeds() *breachdb.Cache {
	feeds := c.Config.Feeds
	return &breachdb.Cache{
		Dir: c.Paths.Cache, Offline: c.Offline, UserAgent: userAgent(), Now: c.Now,
		Locations: map[breachdb.Feed]string{
			breachdb.Breaches: feeds.Breaches, breachdb.Directory: feeds.Directory,
			breachdb.SharedLogins: feeds.SharedLogins, breachdb.FormerLogins: feeds.FormerLogins, breachdb.ChangeURLs: feeds.ChangeURLs,
			breachdb.Passkeys: feeds.Passkeys, breachdb.ClosingURLs: feeds.ClosingURLs,
		},
	}
}

// loadFeeds returns the feeds, after fetching those never fetched if needed.
func (c *Companion) loadFeeds(ctx context.Context, needed bool) *breachdb.DB {
	cache := c.Feeds()
	if needed && !c.Unattended {
		cache.Prime(ctx)
	}
	return cache.Load()
}

// BreachFeed returns the state of the breach feed. Its Location is empty if the
// feed is off, and Updated is zero if advice runs on base rates.
func BreachFeed(statuses []breachdb.Status) breachdb.Status {
	for _, s := range statuses {
		if s.Feed == breachdb.Breaches {
			return s
		}
	}
	return breachdb.Status{}
}

// oldFeed is the least age at which a copy is stale although no refresh failed.
const oldFeed = 7 * 24 * time.Hour

// Stale reports whether a feed has failed, or has been left alone, for two
// scheduled refreshes. One failure is only a laptop waking up.
func Stale(feed breachdb.Status, schedule config.Cron, now time.Time) bool {
	missedTwo := func(since time.Time) bool { return !since.IsZero() && !schedule.Next(schedule.Next(since)).After(now) }
	if feed.Failure != "" {
		return missedTwo(feed.FailingSince)
	}
	return !feed.File && missedTwo(feed.Updated) && now.Sub(feed.Updated) > oldFeed
}

// IsOldFile reports whether a feed is a file that nothing has renewed for a while. That may be
// deliberate, so it is said and raises no alert.
func IsOldFile(feed breachdb.Status, now time.Time) bool {
	return !feed.Saved.IsZero() && now.Sub(feed.Saved) > oldFeed
}

func (s *session) staleFeed() *advice.StaleFeed {
	feed := BreachFeed(s.feeds.Status())
	if !Stale(feed, s.config.Schedule.Refresh, s.now) {
		return nil
	}
	return &advice.StaleFeed{Updated: feed.Updated, Failure: feed.Failure}
}
