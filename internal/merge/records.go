// Package merge makes the edits to records that must keep them consistent:
// above all, merging what a vault says into the accounts that are there. It
// does no I/O.
package merge

import (
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

// NewPassword adds a password to the records.
func NewPassword(records *vaultio.Records, pw vaultio.Password) *vaultio.Password {
	pw.ID = records.NewID()
	records.Passwords = append(records.Passwords, &pw)
	return &pw
}

// A Catalogue finds the passwords of some records by fingerprint.
type Catalogue struct {
	records       *vaultio.Records
	byFingerprint map[vaultio.Fingerprint]*vaultio.Password
}

// NewCatalogue indexes the records.
func NewCatalogue(records *vaultio.Records) *Catalogue {
	c := &Catalogue{records, make(map[vaultio.Fingerprint]*vaultio.Password, len(records.Passwords))}
	for _, pw := range records.Passwords {
		c.byFingerprint[pw.Fingerprint] = pw
	}
	return c
}

// maxStems bounds the stems that a password gathers as it turns up at new sites.
const maxStems = 8

// Intern returns the record of a measured password, adding it or what is new
// about it.
func (c *Catalogue) Intern(measured *vaultio.Password) *vaultio.Password {
	pw := c.byFingerprint[measured.Fingerprint]
	if pw == nil {
		pw = NewPassword(c.records, vaultio.Password{Fingerprint: measured.Fingerprint, Strength: measured.Strength})
		c.byFingerprint[pw.Fingerprint] = pw
	}
	for _, stem := range measured.Stems {
		if len(pw.Stems) < maxStems && !slices.Contains(pw.Stems, stem) {
			pw.Stems = append(pw.Stems, stem)
		}
	}
	if pw.Pwned == nil {
		pw.Pwned = measured.Pwned
	}
	return pw
}

// Absorb records that a password known only by its label is a measured one,
// which takes its label and its place in every history.
func Absorb(records *vaultio.Records, measured, labelled *vaultio.Password) {
	measured.Label, measured.Declared = labelled.Label, labelled.Declared
	for _, r := range records.Accounts {
		for i := range r.History {
			if r.History[i].Password == labelled.ID {
				r.History[i].Password = measured.ID
			}
		}
		for i := range r.Origins {
			if r.Origins[i].Password == labelled.ID {
				r.Origins[i].Password = measured.ID
			}
		}
	}
	records.Passwords = slices.DeleteFunc(records.Passwords, func(pw *vaultio.Password) bool { return pw == labelled })
}

// CloseAdvice drops the advice that is open for an account.
func CloseAdvice(records *vaultio.Records, r *vaultio.Account) {
	r.Advice = nil
	records.State.Shown = slices.DeleteFunc(records.State.Shown, func(c vaultio.Change) bool { return c.Account == r.ID })
}

// Remove marks an account as removed. Links to it stay, in case it comes back.
func Remove(records *vaultio.Records, r *vaultio.Account, now time.Time) {
	if r.Removed.IsZero() {
		r.Removed = now
	}
	CloseAdvice(records, r)
}

// Sweep deletes removed accounts that have no history, and passwords that
// nothing refers to.
func Sweep(records *vaultio.Records) {
	records.Accounts = slices.DeleteFunc(records.Accounts, func(r *vaultio.Account) bool {
		return !r.Removed.IsZero() && len(r.History) == 0
	})
	used := make(map[vaultio.ID]bool, len(records.Passwords))
	for _, r := range records.Accounts {
		for _, h := range r.History {
			used[h.Password] = true
		}
		for _, o := range r.Origins {
			used[o.Password] = true
		}
	}
	records.Passwords = slices.DeleteFunc(records.Passwords, func(pw *vaultio.Password) bool { return !pw.Declared && !used[pw.ID] })
}

// Hosts returns the hosts of both lists, each once, in order of appearance.
func Hosts(hosts, more []string) []string {
	for _, host := range more {
		if !slices.Contains(hosts, host) {
			hosts = append(hosts, host)
		}
	}
	return hosts
}
