package vaultio

import "testing"

func TestBackupComesBackWholeUnderAnotherKey(t *testing.T) {
	s, want := filled(t, scratch(t), 300)
	check(t, s.MoveKey(t.Context(), InFile))
	other := withPassphrase(scratch(t), "another machine")
	restored, kept := restore(t, other, backUp(t, s, "backup words"))
	if kept != "" || restored.KeyPlace() != InPassphrase {
		t.Errorf("kept %q, key in %s", kept, restored.KeyPlace())
	}
	reopened := open(t, other)
	wantRecords(t, reopened, want)
	if a, b := s.Fingerprint("password", []byte("x")), reopened.Fingerprint("password", []byte("x")); a != b {
		t.Errorf("the fingerprint went from %s to %s", a, b)
	}
}
