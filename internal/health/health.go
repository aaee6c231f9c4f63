// Package health is how the daemon tells other commands whether it works. Only the daemon can
// say: it has another environment, keyring connection and sandbox than a command has.
//
// There is no socket. The daemon keeps a file beside the store up to date, and checks itself
// afresh when another file appears there. Neither holds a site, a user name, a label or the
// path of a vault.
package health

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/durable"
)

// A Report is what one run of the daemon has published.
type Report struct {
	Version string    `json:"version"`
	Started time.Time `json:"started"`
	Offline bool      `json:"offline,omitempty"`

	Program  Part   `json:"program"` // has a fault if it could not be started again
	Settings Part   `json:"settings"`
	Key      Part   `json:"key"`
	Store    Part   `json:"store"`
	Refresh  Part   `json:"refresh"` // of the breach feed
	Sources  []Part `json:"sources,omitempty"`
	Desktop  Part   `json:"desktop"`
	Command  Part   `json:"command"`
	// HadStore is set once this run or an earlier one has read a store, whose absence is then a fault.
	HadStore bool `json:"had_store,omitempty"`
	// Alerting is set if any alert was open when it last Looked at the store and the feeds.
	Alerting bool      `json:"alerting,omitempty"`
	Looked   time.Time `json:"looked,omitzero"`
	// Unchanged is when it last found that the store had been written to, but held nothing new.
	Unchanged time.Time `json:"unchanged,omitzero"`
	// Unconfirmed is when an alert last went to a desktop that does not say whether it showed it.
	Unconfirmed time.Time `json:"unconfirmed,omitzero"`
	// Busy names the source or the channel that it is waiting for.
	Busy string `json:"busy,omitempty"`

	// These count the checks that were asked for.
	ChecksBegun int `json:"checks_begun,omitempty"`
	ChecksEnded int `json:"checks_ended,omitempty"`

	// Stopped is when it ended. Exit has a fault if it could not go on, and Told is set
	// if the user has been notified of that, by this run or an earlier one.
	Stopped time.Time `json:"stopped,omitzero"`
	Exit    Part      `json:"exit"`
	Told    bool      `json:"told,omitempty"`
}

// A Part is one thing that the daemon needs. It is zero until that has been tried.
type Part struct {
	Worked time.Time `json:"worked,omitzero"` // when it last did
	// Fault is why it has not worked since a time, or "".
	Fault string    `json:"fault,omitempty"`
	Since time.Time `json:"since,omitzero"`
	Fix   string    `json:"fix,omitempty"`
	// Unread counts the entries that a source's last reading had to leave out. There may
	// be more, since bw does not say how many it could not decrypt.
	Unread int `json:"unread,omitempty"`
}

// Note takes in the outcome of a try. fix goes with an error.
func (p *Part) Note(now time.Time, err error, fix string) {
	if err == nil {
		*p = Part{Worked: now.UTC()}
		return
	}
	if p.Fault, p.Fix = err.Error(), fix; p.Since.IsZero() {
		p.Since = now.UTC()
	}
}

// IsTried reports whether anything is known of the part.
func (p Part) IsTried() bool { return p.Fault != "" || !p.Worked.IsZero() }

func path(paths config.Paths) string { return filepath.Join(filepath.Dir(paths.Store), "health.json") }

// Read returns what the latest daemon published, or nil if there is nothing readable.
func Read(paths config.Paths) *Report {
	var r Report
	if data, err := os.ReadFile(path(paths)); err != nil || json.Unmarshal(data, &r) != nil {
		return nil
	}
	return &r
}

// Publish replaces the report. It does not bring back a data folder that has been removed.
func (r *Report) Publish(paths config.Paths) error {
	data, err := json.MarshalIndent(r, "", "  ")
	if err == nil {
		_, err = os.Stat(filepath.Dir(paths.Store))
	}
	if err == nil {
		err = durable.WriteFile(path(paths), data)
	}
	// The cause alone, as the temporary file's name is new each time.
	if cause := errors.Unwrap(err); cause != nil {
		return cause
	}
	return err
}
