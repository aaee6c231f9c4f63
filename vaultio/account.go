package vaultio

import "time"

// An Account is one login at one site. Several that are linked by SameLoginAs or
// Joined are shown as one.
type Account struct {
	ID    ID       `json:"id"`
	Site  string   `json:"site"`
	Hosts []string `json:"hosts,omitempty"`
	User  string   `json:"user,omitempty"`

	// Names are the others that it has gone by, so that imports still find it.
	Names       []Name `json:"names,omitempty"`
	SiteSet     bool   `json:"site_set,omitempty"` // by the user, so no import changes it
	UserSet     bool   `json:"user_set,omitempty"`
	GuessedFrom string `json:"guessed_from,omitempty"` // the title or app that is all the evidence for Site

	// Joined is an account that was found to be the same login, and JoinedBy
	// the evidence. Apart is the user's word that it is to be joined to none.
	Joined   ID     `json:"joined,omitempty"`
	JoinedBy string `json:"joined_by,omitempty"`
	Apart    bool   `json:"apart,omitempty"`

	// SignsInWith is the site whose account stands in for a password here.
	// SignsInAs is that account, if the user named it.
	SignsInWith string `json:"signs_in_with,omitempty"`
	SignsInAs   ID     `json:"signs_in_as,omitempty"`

	// Value is nil unless the user overruled the default for the site.
	Value       *float64 `json:"value,omitempty"`
	RecoversVia ID       `json:"recovers_via,omitempty"` // the account that can reset this one
	SameLoginAs ID       `json:"same_login_as,omitempty"`
	TwoFactor   *bool    `json:"two_factor,omitempty"` // the user's word, which overrules the origins
	ByHeart     bool     `json:"by_heart,omitempty"`
	Reviewed    bool     `json:"reviewed,omitempty"` // the user has answered the link that was suggested for it
	Unused      *bool    `json:"unused,omitempty"`   // the user's word, which overrules the origins
	Passkey     *bool    `json:"passkey,omitempty"`  // likewise
	Alone       bool     `json:"alone,omitempty"`    // it must never share a password

	// Skipped keeps it out of advice, until SkippedUntil if that is set. That holds too for
	// accounts that join it, if their IDs are above SkippedAfter, and so were made later.
	// Rejected are the passwords that its site refused, and Declined single steps.
	Skipped      bool       `json:"skipped,omitempty"`
	SkippedUntil time.Time  `json:"skipped_until,omitzero"`
	SkippedAfter ID         `json:"skipped_after,omitempty"`
	Rejected     []Target   `json:"rejected,omitempty"`
	Declined     []Declined `json:"declined,omitempty"`

	// History holds the account's passwords, oldest first; the last is current.
	// It is empty while no password has been chosen.
	History []Holding `json:"history,omitempty"`
	// Claims are the evidence that History follows from. If a program edits
	// History alone, pwcompanion believes it and makes the claims fit.
	Claims []Claim `json:"claims,omitempty"`
	// Advice is set while the account waits to be slotted in.
	Advice *Target `json:"advice,omitempty"`

	ByHand  bool     `json:"by_hand,omitempty"` // the user added it, so no source may remove it
	Origins []Origin `json:"origins,omitempty"`
	// Removed is when the account was removed. Its record stays, because a
	// breach that is listed late may have taken a password that it held.
	Removed time.Time `json:"removed,omitzero"`
	Dropped bool      `json:"dropped,omitempty"` // it was the user who removed it
}

// Declined is a kind of [Step] that the user will not take, before Until if that is set.
type Declined struct {
	Kind  string    `json:"kind"`
	Until time.Time `json:"until,omitzero"`
}

// A Name is a site, title or app, with a user name.
type Name struct {
	Site string `json:"site"`
	User string `json:"user,omitempty"`
}

// A Holding is one password's time at one account. It ends where the next
// begins. The password was set between Earliest and Latest; Earliest is zero
// when it may be of any age. Password is zero from when the account gave up
// passwords to sign in with another.
type Holding struct {
	Password ID        `json:"password"`
	Earliest time.Time `json:"earliest,omitzero"`
	Latest   time.Time `json:"latest"`
	// Until is set if the next holding may not be the one that replaced it. It
	// had ended by then.
	Until time.Time `json:"until,omitzero"`
}

// A Claim is one witness's word that an account had a password for a time.
type Claim struct {
	By       ID `json:"by,omitempty"` // a source, which may be gone, or zero for the user
	Password ID `json:"password"`
	// Earliest and Latest are when the witness says that it was set, and From
	// and To when the user says so. Each is zero if unknown.
	Earliest time.Time `json:"earliest,omitzero"`
	Latest   time.Time `json:"latest,omitzero"`
	From     time.Time `json:"from,omitzero"`
	To       time.Time `json:"to,omitzero"`
	// First and Last are when the witness first and last gave it as current. Both
	// are zero for a password from a vault's own history. Last alone is zero
	// while the source's newest copy has it.
	First time.Time `json:"first,omitzero"`
	Last  time.Time `json:"last,omitzero"`

	// Doubted is the last time that the witness upheld it in a conflict.
	Doubted time.Time `json:"doubted,omitzero"`

	Stands    bool `json:"stands,omitempty"`    // the witness has not taken it back
	Anew      bool `json:"anew,omitempty"`      // the source brought it back, so it is not just left over
	Overruled bool `json:"overruled,omitempty"` // it was settled that this is not the current password
}

// An Origin is what one source last said about an account.
type Origin struct {
	Source    ID   `json:"source"`
	Password  ID   `json:"password,omitempty"`
	TwoFactor bool `json:"two_factor,omitempty"`
	Excluded  bool `json:"excluded,omitempty"` // marked "exclude from reports"
	Expired   bool `json:"expired,omitempty"`
	Passkey   bool `json:"passkey,omitempty"`

	Entry    string    `json:"entry,omitempty"` // the vault's own ID for it
	Rows     string    `json:"rows,omitempty"`  // for each of its entries, a digest of the address and user name
	LastUsed time.Time `json:"last_used,omitzero"`
	Created  time.Time `json:"created,omitzero"` // when the entry was made, unless many were made at once
	Gone     bool      `json:"gone,omitempty"`   // the source's newest copy lacks it
}
