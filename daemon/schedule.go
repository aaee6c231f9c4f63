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
	"github.com/pwcompanion/pwcompanion/internal/durable"
)

// runs holds when each scheduled job last ran. It is kept in a file, so that a
// job that fell due during sleep or downtime runs, once, when the daemon is back.
type runs struct {
	Refresh     time.Time `json:"refresh,omitzero"`
	Repartition time.Time `json:"repartition,omitzero"`
}

func runsPath(paths config.Paths) string {
	return filepath.Join(filepath.Dir(paths.Store), "daemon.json")
}

// loadRuns takes an unreadable file to mean that every job is due.
func loadRuns(paths config.Paths) runs {
	var r runs
	data, err := os.ReadFile(runsPath(paths))
	if err != nil || json.Unmarshal(data, &r) != nil {
		return runs{}
	}
	return r
}

func (d *daemon) saveRuns() {
	data, err := json.Marshal(d.runs)
	if err == nil {
		err = durable.WriteFile(runsPath(d.companion.Paths), data)
	}
	// The cause alone, as the temporary file's name is new each time.
	if path := new(os.PathError); errors.As(err, &path) {
		err = path.Err
	}
	d.trouble("cannot record the schedule", err)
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
	scheduled := !next(schedule.Refresh, d.runs.Refresh, now).After(now)
	if d.refreshing == nil && (scheduled || d.refreshRetry.due(now)) {
		// A feed that hangs must not hold up anything else.
		feeds, done := d.companion.Feeds(), make(chan []breachdb.Status, 1)
		go func() { done <- feeds.Refresh(ctx, false) }()
		d.refreshing, d.runs.Refresh = done, now
		for _, f := range d.sources {
			f.touched = f.touched || scheduled
		}
	}
	if !next(schedule.Repartition, d.runs.Repartition, now).After(now) {
		d.runs.Repartition, d.reassess = now, true
		d.saveRuns()
		d.log.Info("re-partitioning")
	}
}

// refreshed takes in the outcome of a refresh.
func (d *daemon) refreshed(statuses []breachdb.Status) {
	d.refreshing, d.reassess = nil, true
	d.saveRuns()
	failed := false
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
	}
	if failed {
		d.refreshRetry.failed(d.now())
	} else {
		d.refreshRetry.reset()
	}
}

// sleep returns how long nothing is due.
func (d *daemon) sleep() time.Duration {
	now, schedule := d.now(), d.companion.Config.Schedule
	times := []time.Time{next(schedule.Repartition, d.runs.Repartition, now), d.retry.at}
	if d.refreshing == nil {
		times = append(times, next(schedule.Refresh, d.runs.Refresh, now), d.refreshRetry.at)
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

// A backoff spaces out the retries of something that keeps failing.
type backoff struct {
	first, longest time.Duration

	wait time.Duration
	at   time.Time // zero unless a retry is pending
}

func (b *backoff) failed(now time.Time) {
	b.wait = min(max(2*b.wait, b.first), b.longest)
	b.at = now.Add(b.wait)
}

// failedBriefly is for a failure that the user may be about to end, and that is
// cheap to try again.
func (b *backoff) failedBriefly(now time.Time) {
	b.wait = min(b.wait, 2*b.first)
	b.failed(now)
}

func (b *backoff) reset() { b.wait, b.at = 0, time.Time{} }

// due also holds if the clock has been set back since the failure.
func (b *backoff) due(now time.Time) bool {
	return !b.at.IsZero() && (!b.at.After(now) || b.at.Sub(now) > b.wait)
}
