package vaultio

import (
	"testing"

	"go.etcd.io/bbolt"
)

const heldWords = "another program has it open"

func TestStoreHeldByABoltTool(t *testing.T) {
	o, s, want := filledIn(t, InFile, 2)
	db, err := bbolt.Open(o.Path, 0o600, &bbolt.Options{ReadOnly: true})
	check(t, err)
	err = s.Update(t.Context(), addAccounts(s, 1))
	check(t, db.Close())
	wantError(t, err, nil, heldWords)
	wantRecords(t, s, want)
}
