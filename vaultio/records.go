package vaultio

import "time"

// Records is everything that a store holds about its user. The JSON names of
// the record types are the store's format: add fields, and never rename one.
type Records struct {
	Accounts  []*Account
	Passwords []*Password
	Sources   []*Source
	State     State
}

// An ID names one account, password or source within a store. Zero is none.
type ID uint32

// NewID returns an ID that these records have never used.
func (r *Records) NewID() ID {
	r.State.LastID++
	return r.State.LastID
}

// An Account is one login at one site.
type Account struct {
	ID    ID       `json:"id"`
	Site  string   `json:"site"`
	Hosts []string `json:"hosts,omitempty"`
	User  string   `json:"user,omitempty"`

	// Value is nil unless the user overruled the default for the site.
	Value       *float64 `json:"value,omitempty"`
	RecoversVia ID       `json:"recovers_via,omitempty"` // the account that can reset this one
	SameLoginAs ID       `json:"same_login_as,omitempty"`
	TwoFactor   *bool    `json:"two_factor,omitempty"` // the user's word, which overrules the origins
	ByHeart     bool     `json:"by_heart,omitempty"`
	Reviewed    bool     `json:"reviewed,omitempty"` // the user has answered the link that was suggested for it

	// History holds the account's passwords, oldest first; the last is current.
	// It is empty while no password has been chosen.
	History []Holding `json:"history,omitempty"`
	// Advice is set while the account waits to be slotted in.
	Advice *Target `json:"advice,omitempty"`

	ByHand  bool     `json:"by_hand,omitempty"` // the user added it, so no source may remove it
	Origins []Origin `json:"origins,omitempty"`
	// Removed is when the account was removed. Its record stays, because a
	// breach that is listed late may have taken a password that it held.
	Removed time.Time `json:"removed,omitzero"`
}

// A Holding is one password's time at one account. It ends where the next
// begins. The password was set between Earliest and Latest; Earliest is zero
// when it may be of any age.
type Holding struct {
	Password ID        `json:"password"`
	Earliest time.Time `json:"earliest,omitzero"`
	Latest   time.Time `json:"latest"`
}

// An Origin is what one source last said about an account.
type Origin struct {
	Source    ID   `json:"source"`
	Password  ID   `json:"password,omitempty"`
	TwoFactor bool `json:"two_factor,omitempty"`
	Excluded  bool `json:"excluded,omitempty"` // marked "exclude from reports"
}

// A Password describes a password without holding it.
type Password struct {
	ID       ID     `json:"id"`
	Label    string `json:"label,omitempty"`
	Declared bool   `json:"declared,omitempty"` // the user says that it is memorised

	// Strength is the base-10 logarithm of the guesses needed to find it.
	Strength float64 `json:"strength"`
	// Fingerprint is empty for a password that was named but never read.
	Fingerprint Fingerprint `json:"fingerprint,omitempty"`
	// Stems are fingerprints of what is left of the password without its
	// variations. Passwords with a stem in common are near copies.
	Stems []Fingerprint `json:"stems,omitempty"`
	// Pwned is how often Pwned Passwords has seen it, or nil if not checked.
	Pwned *int `json:"pwned,omitempty"`
}

// A Fingerprint is a keyed digest. It means nothing outside its store.
type Fingerprint string

// A Source is a vault or an export that has been imported.
type Source struct {
	ID     ID     `json:"id"`
	Name   string `json:"name"` // an absolute path, "-", or a watched command's name
	Format string `json:"format,omitempty"`
	// AsOf is when the last copy of it that was read had been saved, to within a day.
	AsOf time.Time `json:"as_of,omitzero"`

	Watched      bool   `json:"watched,omitempty"`
	KeyFile      string `json:"key_file,omitempty"`
	PasswordFile string `json:"password_file,omitempty"`
	InKeyring    bool   `json:"in_keyring,omitempty"` // the user had its password kept in the keyring
	Encoding     string `json:"encoding,omitempty"`

	// Failure says why a watched source has been unreadable since FailingSince.
	Failure      string    `json:"failure,omitempty"`
	FailingSince time.Time `json:"failing_since,omitzero"`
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
}

// State is what keeps advice steady and alerts from repeating.
type State struct {
	LastID ID `json:"last_id"`

	// Plan is the standing plan, and PlanBasis a digest of the figures behind it.
	Plan      []Change `json:"plan,omitempty"`
	PlanBasis string   `json:"plan_basis,omitempty"`
	// Shown holds the changes that the user last saw and has not yet made.
	Shown []Change `json:"shown,omitempty"`

	Marks []Mark `json:"marks,omitempty"`
}

// A Mark records what has been done about one fact behind an alert.
type Mark struct {
	Fact      string    `json:"fact"`
	At        time.Time `json:"at"`
	Desktop   bool      `json:"desktop,omitempty"` // delivered to the desktop
	Command   bool      `json:"command,omitempty"` // delivered to notify.command
	Dismissed bool      `json:"dismissed,omitempty"`
}
