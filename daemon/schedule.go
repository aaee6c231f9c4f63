package daemon

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/durable"
	"github.com/pwcompanion/pwcompanion/internal/health"
)

// A job that fell due during sleep or downtime runs, once, when the daemon is
// back. The feeds' cache knows when they were last refreshed, and this record
// when the last re-partition was.
type record struct {
	Repartition time.Time `json:"repartition"`
}

func recordPath(paths config.Paths) string {
	return filepath.Join(filepath.Dir(paths.Store), "daemon.json")
}

// lastRepartition returns the zero time if there is no readable record.
func lastRepartition(paths config.Paths) time.Time {
	var r record
	data, err := os.ReadFile(recordPath(paths))
	if err != nil || json.Unmarshal(data, &r) != nil {
		return time.Time{}
	}
	return r.Repartition
}

func (d *daemon) saveRecord() {
	data, err := json.Marshal(record{d.repartitioned})
	if err == nil {
		err = durable.WriteFile(recordPath(d.companion.Paths), data)
	}
	// The cause alone, as the temporary file's name is new each time.
	if path, ok := errors.AsType[*os.PathError](err); ok {
		err = path.Err
	}
	d.trouble("cannot record the schedule", err)
}

// lastRefresh returns when all the feeds were last good, or the zero time if one
// is not.
func lastRefresh(statuses []breachdb.Status) time.Time {
	var oldest time.Time
	for i, s := range statuses {
		if s.Failure != "" {
			return time.Time{}
		}
		if i == 0 || s.Updated.Before(oldest) {
			oldest = s.Updated
		}
	}
	return oldest
}

// next returns when a job that last ran at last is due. A run in the future
// means that the clock was set back, and the job would otherwise stall.
func next(schedule config.Cron, last, now time.Time) time.Time {
	if last.IsZero() || last.After(now) {
		return now
	}
	return schedule.Next(last)
}

func (d *daemon) runSchedules(ctx context.Context) {
	now, schedule := d.now(), d.companion.Config.Schedule
	scheduled := !next(schedule.Refresh, d.refreshBegan, now).After(now)
	if d.refreshing == nil && (scheduled || d.refreshRetry.due(now)) {
		// A feed that hangs must not hold up anything else.
		feeds, done := d.companion.Feeds(), make(chan []breachdb.Status, 1)
		go func() { done <- feeds.Refresh(ctx, false) }()
		d.refreshing, d.refreshBegan = done, now
		for _, f := range d.sources {
			if scheduled {
				// Pwned Passwords can be asked only while a vault is being read.
				f.touched, f.anew = true, f.anew || f.cause != nil || d.companion.Config.Feeds.PwnedPasswords != "" && !f.source.MayPrompt()
			}
		}
	}
	if !next(schedule.Repartition, d.repartitioned, now).After(now) {
		d.repartitioned, d.reassess = now, true
		d.saveRecord()
		d.log.Info("re-partitioning")
	}
}

// catchingUp reports whether fresher feeds are on their way. Refreshes that follow
// one another without a pause do not count, or it would always hold.
func (d *daemon) catchingUp() bool {
	return d.refreshing != nil && d.now().Sub(d.refreshEnded).Abs() > time.Minute
}

// refreshed takes in the outcome of a refresh.
func (d *daemon) refreshed(statuses []breachdb.Status) {
	d.refreshing, d.refreshEnded, d.reassess = nil, d.now(), true
	failed := false
	if companion.BreachFeed(statuses).Location == "" {
		d.health.Refresh = health.Part{}
	}
	for _, s := range statuses {
		var err error
		switch {
		case s.Skipped:
		case s.Failure != "":
			err, failed = errors.New(s.Failure), true
		default:
			d.log.Info("feed refreshed", "feed", s.Feed, "entries", s.Entries)
		}
		d.trouble("cannot refresh the feed "+string(s.Feed), err)
		if s.Feed == breachdb.Breaches && !s.Skipped {
			d.noteRefresh(s)
		}
	}
	if failed {
		d.refreshRetry.failed(d.now(), false)
	} else {
		d.refreshRetry.reset()
	}
}

// noteRefresh takes in the state of the breach feed.
func (d *daemon) noteRefresh(feed breachdb.Status) {
	if feed.Failure != "" {
		fix := "check the connection, and breaches under [feeds]; if pwcompanion refresh works, " + health.Restart
		if feed.File {
			fix = "put a good copy of the file there, or change breaches under [feeds]"
		}
		d.health.Refresh.Note(d.now(), errors.New(feed.Failure), fix)
		return
	}
	if d.health.Refresh.Fault != "" && !feed.File {
		d.networkIsBack()
	}
	d.health.Refresh.Note(d.now(), nil, "")
}

// An alarm wakes the daemon at a time. The zero alarm never does.
type alarm struct{ set, at time.Time }

// due also holds if the clock has been set back, since the time may then be another.
func (a alarm) due(now time.Time) bool {
	return !a.at.IsZero() && (!now.Before(a.at) || now.Before(a.set))
}

// sleep returns how long nothing is due.
func (d *daemon) sleep() time.Duration {
	now, schedule := d.now(), d.companion.Config.Schedule
	times := []time.Time{next(schedule.Repartition, d.repartitioned, now), d.retry.at, d.reminder.at}
	if d.refreshing == nil {
		times = append(times, next(schedule.Refresh, d.refreshBegan, now), d.refreshRetry.at)
	}
	for _, f := range d.sources {
		times = append(times, f.retry.at)
	}
	sleep := longestSleep
	for _, t := range times {
		if !t.IsZero() {
			sleep = min(sleep, t.Sub(now))
		}
	}
	return max(sleep, 100*time.Millisecond)
}
