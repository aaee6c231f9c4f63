package undo

import (
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

var start = time.Date(2024, 6, 15, 0, 0, 0, 0, time.UTC)

// afterSet returns records whose one command changed their one account.
func afterSet(t *testing.T) *vaultio.Records {
	t.Helper()
	records := &vaultio.Records{
		Sources:  []*vaultio.Source{{ID: 1, Name: "logins.csv", AsOf: start}},
		Accounts: []*vaultio.Account{{ID: 2, Site: "a.example", Origins: []vaultio.Origin{{Source: 1, LastUsed: start}}}},
	}
	c := Begin(records)
	records.Accounts[0].ByHeart = true
	if _, err := c.Command(records, "set", start, false); err != nil {
		t.Fatal(err)
	}
	return records
}

// signIn makes the changes of an import in which only a last use has moved.
func signIn(records *vaultio.Records) Checkpoint {
	c, next := Begin(records), start.AddDate(0, 0, 1)
	records.Sources[0].AsOf, records.Accounts[0].Origins[0].LastUsed = next, next
	return c
}

func TestALaterUseIsNoCommand(t *testing.T) {
	records := afterSet(t)
	if id, err := signIn(records).Command(records, "import", start, false); id != 0 || err != nil || len(records.Undo) != 1 {
		t.Errorf("command %d of %d, %v", id, len(records.Undo), err)
	}
}

func TestUndoOfAnImportTakesBackItsLastUse(t *testing.T) {
	records := afterSet(t)
	c := signIn(records)
	records.Accounts = append(records.Accounts, &vaultio.Account{ID: 3, Site: "b.example"})
	if _, err := c.Command(records, "import", start, false); err != nil {
		t.Fatal(err)
	}
	if undone, err := Last(records); err != nil || undone.Command != "import" || !records.Accounts[0].Origins[0].LastUsed.Equal(start) {
		t.Errorf("%+v, %v: %+v", undone, err, records.Accounts[0])
	}
}

func TestALaterUseThatTheDaemonReadsBuildsOnNoCommand(t *testing.T) {
	for _, more := range []bool{false, true} {
		records := afterSet(t)
		c := signIn(records)
		records.Accounts[0].Origins[0].TwoFactor = more
		if err := c.Upkeep(records, 1); err != nil {
			t.Fatal(err)
		}
		if undone, err := Last(records); err != nil || undone.Command != "set" || (len(undone.Unread) > 0) != more || records.Accounts[0].ByHeart {
			t.Errorf("with more changed %v: %+v, %v", more, undone, err)
		}
	}
}
