// Package breachdb knows sites: which addresses are one site, which sites share
// a login, what has happened to them, and how likely they are to lose passwords.
//
// Feeds are downloaded whole into a [Cache] and searched locally, so no server
// learns which sites are asked about. docs/risk-model.md describes the model.
package breachdb

import (
	"slices"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/domain"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/feed"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/known"
)

// A DB is an unchanging view of the feeds, safe for concurrent use. The zero DB
// has no feeds, and answers from the built-in tables and base rates.
//
// Its methods take an account's site, which is a Site.Name or a title, and the
// account's Site.Hosts, if any.
type DB struct {
	breaches, directory, sharedLogins, changeURLs, formerLogins feed.Table
	passkeys, closingURLs                                       feed.Table
	breachNames, directoryNames                                 feed.Names

	status []Status
}

func (db *DB) use(f Feed, d feed.Digest) {
	switch f {
	case Breaches:
		db.breaches, db.breachNames = d.Table(), d.Names
	case Directory:
		db.directory, db.directoryNames = d.Table(), d.Names
	case SharedLogins:
		db.sharedLogins = d.Table()
	case ChangeURLs:
		db.changeURLs = d.Table()
	case FormerLogins:
		db.formerLogins = d.Table()
	case Passkeys:
		db.passkeys = d.Table()
	case ClosingURLs:
		db.closingURLs = d.Table()
	}
}

// Status returns the state of each feed that is on.
func (db *DB) Status() []Status { return slices.Clone(db.status) }

// tables returns the feeds that bear on which site an account is. Passkeys and
// ClosingURLs only give advice, so turning them on or off must not move an account.
func (db *DB) tables() [5]feed.Table {
	return [...]feed.Table{db.directory, db.breaches, db.changeURLs, db.sharedLogins, db.formerLogins}
}

// lists reports whether some list names a normal host, or a domain above it.
func (db *DB) lists(host string) bool {
	for d := range domain.Parents(host) {
		for _, t := range db.tables() {
			if t.Get(d) != "" {
				return true
			}
		}
		if known.Lists(d) || len(known.Disclosures(d)) > 0 {
			return true
		}
	}
	return false
}
