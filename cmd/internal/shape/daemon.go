package shape

import (
	"time"

	"github.com/pwcompanion/pwcompanion/internal/health"
)

// Daemon is the state of the daemon, by its own word. The times are null unless it is running.
type Daemon struct {
	Running   bool           `json:"running"`
	Faults    []health.Fault `json:"faults"`
	Started   *time.Time     `json:"started"`
	Refreshed *time.Time     `json:"refreshed"`
	Sources   []*time.Time   `json:"sources"` // when each was last read
	Desktop   *time.Time     `json:"desktop"` // the last delivery, a test included
	Command   *time.Time     `json:"command"`
}

// OfDaemon describes the daemon.
func OfDaemon(s health.State, now time.Time) Daemon {
	d := Daemon{Running: s.Running, Faults: list(s.Faults(now)), Sources: []*time.Time{}}
	if r := s.Report; s.Running && r != nil {
		worked := func(p health.Part) *time.Time { return known(p.Worked) }
		d.Started, d.Refreshed, d.Desktop, d.Command = known(r.Started), worked(r.Refresh), worked(r.Desktop), worked(r.Command)
		d.Sources = each(r.Sources, worked)
	}
	return d
}
