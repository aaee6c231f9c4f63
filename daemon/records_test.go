//go:build unix

package daemon

import (
	"os"
	"slices"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
)

func (r *rig) account(site string) *advice.Account {
	r.Helper()
	found, err := r.user.Find(r.Context(), companion.Ref{Site: site})
	must(r, err)
	return found.Account
}

func (r *rig) setValue(site string, value float64) {
	r.Helper()
	_, err := r.user.Set(r.Context(), companion.Ref{Site: site}, companion.Edit{Value: &value})
	must(r, err)
	r.touch(r.paths.Store)
}

// undo takes back a command, without the daemon's hearing of it yet.
func (r *rig) undo() *companion.Undone {
	r.Helper()
	undone, err := r.user.Undo(r.Context())
	must(r, err)
	return undone
}

func (r *rig) expectOnlySource(path string) {
	r.Helper()
	sources, err := r.user.Sources(r.Context())
	must(r, err)
	if len(sources) != 1 || sources[0].Name != path || !sources[0].Followed {
		r.Fatalf("%d sources, want only %s, watched: %+v", len(sources), path, sources)
	}
}

func TestConflictIsNotifiedOnceWithItsCommand(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.configure(quiet, r.recorder(), watching(r.write("vault.csv", twoLogins)))
	r.start()
	r.jump(time.Minute)
	_, err := r.user.Done(t.Context(), companion.Deed{Password: ownPassword()}, companion.Ref{Site: "a.example"})
	must(t, err)
	r.touch(r.paths.Store)
	r.expect()

	const command = "pwcompanion source prefer vault.csv"
	r.jump(time.Minute)
	r.save(twoLogins + ownLogin)
	r.expect(command)
	r.jump(time.Minute)
	r.save(twoLogins + ownLogin + "other.example,me,Xk29fLq0Zr7vB1nWp5Ts\n")
	r.start()
	r.pass(2 * day)
	r.expect()
	if sent := r.sentOf(advice.KindConflict); len(sent) != 1 || sent[0].Command != command || !slices.Equal(sent[0].Accounts, []string{"a.example"}) {
		t.Errorf("the command got %+v", sent)
	}

	_, err = r.user.PreferSource(t.Context(), "vault.csv")
	must(t, err)
	r.touch(r.paths.Store)
	r.expect()
	if open := r.status().InConflict(); len(open) > 0 {
		t.Errorf("still in conflict: %v", advice.Names(open))
	}
}

func TestMovedVaultIsOneSource(t *testing.T) {
	t.Parallel()
	for way, watch := range map[string]func(r *rig, path string){
		"in the settings": func(r *rig, path string) { r.configure(quiet, watching(path)) },
		"by import": func(r *rig, path string) {
			_, err := r.user.Import(r.Context(), companion.Source{Path: path}, companion.ImportOptions{Watch: true})
			must(r, err)
			r.touch(r.paths.Store)
		},
	} {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, quiet)
			r.start()
			old, moved := r.write("vault.csv", twoLogins+ownLogin), r.path("moved.csv")
			watch(r, old)
			r.expectAccounts(3)

			r.jump(time.Minute)
			must(t, os.Rename(old, moved))
			r.touch(old)
			r.pass(time.Minute)
			r.expect(failedTitle)
			watch(r, moved)
			r.expectOnlySource(moved)

			r.jump(time.Minute)
			r.touch(r.write("moved.csv", twoLogins))
			r.pass(time.Minute)
			r.expectAccounts(2)
			r.expect()
			if alerts := r.status().Alerts; len(alerts) > 0 {
				t.Errorf("still open: %+v", alerts)
			}
		})
	}
}

func TestUndoKeepsWhatTheDaemonReadOfOtherAccounts(t *testing.T) {
	t.Parallel()
	r := newWatchingRig(t)
	was := r.account("a.example").Value
	r.setValue("a.example", 321)
	r.jump(time.Minute)
	r.save(twoLogins + ownLogin)

	if undone := r.undo(); undone.Command != "set a.example" || len(undone.Unread)+len(undone.Watched) > 0 {
		t.Errorf("undid %+v", undone)
	}
	r.expectAccounts(3)
	r.touch(r.paths.Store)
	r.expectLogged("source read", 2)
	if got := r.account("a.example").Value; got != was {
		t.Errorf("the value is %v, want %v", got, was)
	}
	if undone, err := r.user.Undo(t.Context()); err == nil {
		t.Errorf("the daemon's reading counts as a command: %+v", undone)
	}
}

func TestUndoOfWhatTheDaemonBuiltOnIsFollowedByAFreshReading(t *testing.T) {
	t.Parallel()
	r := newWatchingRig(t)
	was := r.account("a.example").Value
	r.setValue("a.example", 321)
	r.jump(time.Minute)
	r.save(header + "a.example,me,Xk29fLq0Zr7vB1nWp5Ts\nb.example,me," + sharedPassword + "\n" + ownLogin)

	vault := []string{r.path("vault.csv")}
	if undone := r.undo(); !slices.Equal(undone.Unread, vault) || !slices.Equal(undone.Watched, vault) {
		t.Errorf("undid %+v", undone)
	}
	r.expectAccounts(2)
	r.touch(r.paths.Store)
	r.expectAccounts(3)
	if a := r.account("a.example"); a.Value != was || a.Password == r.account("b.example").Password {
		t.Errorf("want the value %v and the vault's new password: %+v", was, a)
	}
	r.expect()
}
