package vaultio

import "time"

// State is what keeps advice steady and alerts from repeating.
type State struct {
	LastID ID `json:"last_id"`

	// Plan holds the changes of the standing plan, and Steps the order of all its
	// steps. PlanBasis is a digest of the figures behind it, and PlanLag the share
	// by which it has been let fall behind a fresh one, to keep it steady. PlanWorked
	// is when the user last dealt with a step, while the plan is under way.
	Plan       []Change  `json:"plan,omitempty"`
	Steps      []Step    `json:"steps,omitempty"`
	PlanBasis  string    `json:"plan_basis,omitempty"`
	PlanLag    float64   `json:"plan_lag,omitempty"`
	PlanWorked time.Time `json:"plan_worked,omitzero"`
	// Shown holds the changes that the user last saw and has not yet made.
	Shown []Change `json:"shown,omitempty"`

	Marks []Mark `json:"marks,omitempty"`
	// ToldOfManagers is set once the user has heard that a password manager beats sharing.
	ToldOfManagers bool `json:"told_of_managers,omitempty"`

	// Copies are the last few of each source that were read, oldest first.
	Copies []Copy `json:"copies,omitempty"`
	// Breaches are the user's own word on breaches.
	Breaches []BreachWord `json:"breaches,omitempty"`
	// Forgotten are the sources that were dropped.
	Forgotten []ForgottenSource `json:"forgotten,omitempty"`
}

// A Target is the password that advice names. An empty Label means a password
// of the account's own; a Label that no password has means a new one.
type Target struct {
	Label string `json:"label,omitempty"`
}

// A Change is advice to move one account.
type Change struct {
	Account ID     `json:"account"`
	To      Target `json:"to"`
	// Folded is set in Shown if the change lay below what was last on the screen.
	Folded bool `json:"folded,omitempty"`
}

// A Step is one thing that a plan advises for an account.
type Step struct {
	Account ID     `json:"account"`
	Kind    string `json:"kind"` // "change", "two-factor", "passkey" or "close"
}

// A Copy is one saving of a source.
type Copy struct {
	Source ID        `json:"source"`
	Saved  time.Time `json:"saved"`
}

// A ForgottenSource is what still bears on the passwords of a [Source] that is gone.
type ForgottenSource struct {
	ID             ID        `json:"id"`
	Format         string    `json:"format"`
	GeneratedSince time.Time `json:"generated_since,omitzero"`
}

// A BreachWord is what the user knows of a breach at a site.
type BreachWord struct {
	Kind    string `json:"kind"` // "notice", "phished", "confirmed" or "denied"
	Site    string `json:"site"`
	Account ID     `json:"account,omitempty"` // if it concerns only one
	Name    string `json:"name,omitempty"`    // of a listed breach
	// The breach happened between Earliest and Latest, if it is not a listed one.
	Earliest time.Time `json:"earliest,omitzero"`
	Latest   time.Time `json:"latest,omitzero"`
}

// A Mark records what has been done about one fact behind an alert.
type Mark struct {
	Fact      string    `json:"fact"`
	At        time.Time `json:"at"`
	Desktop   bool      `json:"desktop,omitempty"` // delivered to the desktop
	Command   bool      `json:"command,omitempty"` // delivered to notify.command
	Dismissed bool      `json:"dismissed,omitempty"`
	Again     time.Time `json:"again,omitzero"` // when to deliver it to the desktop once more
	// These say that it has been delivered a second time, as a reminder.
	DesktopReminded bool `json:"desktop_reminded,omitempty"`
	CommandReminded bool `json:"command_reminded,omitempty"`
}

// An Undo is what it takes to take one command back.
type Undo struct {
	ID      ID        `json:"id"` // counted apart from the other IDs
	Command string    `json:"command"`
	At      time.Time `json:"at"`
	// Before holds the records that the command changed, as they were, and Later
	// those that changed between it and the next. docs/store.md gives the layout.
	Before []byte `json:"before"`
	Later  []byte `json:"later,omitempty"`
	Read   []ID   `json:"read,omitempty"` // the sources that the daemon read in that time
}
