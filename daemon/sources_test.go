//go:build unix

package daemon

import (
	"crypto/sha1"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

const (
	sharedPassword = "plinth-ochre-walrus-91"
	header         = "url,username,password\n"
	twoLogins      = header + "a.example,me," + sharedPassword + "\nb.example,me," + sharedPassword + "\n"
	ownLogin       = "own.example,me,Zq7vK2pXw9LrT4mB\n"
	reusingLogin   = "new.example,me," + sharedPassword + "\n"
)

func ownPassword() *vaultio.Target { return new(vaultio.Target) }

// watching is a setting that must come after those with dotted names.
func watching(path string) string { return fmt.Sprintf("[[watch]]\npath = %q", path) }

// newWatchingRig has read a vault of two logins, and made the store for it.
func newWatchingRig(t *testing.T) *rig {
	r := newRig(t)
	r.configure(quiet, watching(r.write("vault.csv", twoLogins)))
	r.start()
	r.expectAccounts(2)
	r.expect()
	return r
}

func (r *rig) save(content string) {
	r.Helper()
	r.touch(r.write("vault.csv", content))
}

func (r *rig) expectAccounts(want int) {
	r.Helper()
	if got := len(r.status().Accounts); got != want {
		r.Fatalf("%d accounts, want %d\n%s", got, want, &r.log)
	}
}

func TestOnlyReuseIsNotified(t *testing.T) {
	t.Parallel()
	r := newWatchingRig(t)
	r.save(twoLogins + ownLogin)
	r.expectAccounts(3)
	r.expect()
	r.save(twoLogins + ownLogin + reusingLogin)
	r.expect("new.example is new and shares")
	r.save(twoLogins + ownLogin + reusingLogin)
	r.pass(2 * day)
	r.expectLogged("source read", 3)
	r.start()
	r.expect()
}

func TestHalfWrittenFileRemovesNothing(t *testing.T) {
	t.Parallel()
	r := newWatchingRig(t)
	whole := twoLogins + reusingLogin
	for n := range len(twoLogins) - len(sharedPassword) {
		r.save(whole[:n])
		r.pass(2 * time.Second)
	}
	r.expectLogged("source read", 1)
	r.save(whole)
	r.expect(reviewTitle)
}

func TestDeletedEntryIsRemoved(t *testing.T) {
	t.Parallel()
	r := newWatchingRig(t)
	r.save(header + "a.example,me," + sharedPassword + "\n")
	r.pass(shrinkPatience)
	r.expectAccounts(1)
	r.pass(time.Minute)
	r.expect()
}

func TestLastingFailureIsNotifiedOnce(t *testing.T) {
	t.Parallel()
	r := newWatchingRig(t)
	for _, spoil := range []func(){
		func() { r.save("") },
		func() { r.save(header) },
		func() { r.save("\x00\x01\x02 not a vault") },
		func() { must(t, os.Remove(r.path("vault.csv"))); r.touch(r.path("vault.csv")) },
	} {
		spoil()
		r.pass(readPatience - time.Second)
		r.expect()
		r.pass(time.Second)
		r.expect(failedTitle)
		r.start()
		r.pass(time.Minute)
		r.save("still broken")
		r.pass(time.Minute)
		r.expect()
		r.expectAccounts(2)

		r.save(twoLogins)
		if alerts := r.status().Alerts; len(alerts) > 0 {
			t.Fatalf("still open: %+v", alerts)
		}
	}
}

func TestFailureClosesWhenTheSourceIsNoLongerWatched(t *testing.T) {
	t.Parallel()
	r := newWatchingRig(t)
	must(t, os.Remove(r.path("vault.csv")))
	r.touch(r.path("vault.csv"))
	r.pass(time.Minute)
	r.expect("vault.csv cannot be read: no such file or directory.")
	r.configure(quiet)
	if alerts := r.status().Alerts; len(alerts) > 0 || len(r.d.sources) > 0 {
		t.Errorf("open: %+v; followed: %v", alerts, r.d.sources)
	}
}

func TestWatchedCommand(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.write("vault.csv", twoLogins)
	r.configure(quiet, fmt.Sprintf(`watch = [{command = ["sh", "-c", 'echo >>"$0/runs"; cat "$0/vault.csv"', %q]}]`, r.dir))
	expectRuns := func(want int) {
		t.Helper()
		if runs, _ := os.ReadFile(r.path("runs")); len(runs) != want {
			t.Fatalf("ran %d times, want %d", len(runs), want)
		}
	}
	r.start()
	r.write("vault.csv", twoLogins+reusingLogin)
	r.pass(day)
	r.expect(reviewTitle)
	expectRuns(2)

	must(t, os.Remove(r.path("vault.csv")))
	r.pass(day)
	r.expect(failedTitle)
	expectRuns(3) // it tries once, since each run may raise a dialog
	r.pass(day)
	expectRuns(4)
	r.expectAccounts(3)
}

func TestImportWatchReachesARunningDaemon(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.start()
	path := r.write("vault.csv", twoLogins)
	_, err := r.user.Import(t.Context(), companion.Source{Path: path}, companion.ImportOptions{Watch: true})
	must(t, err)
	r.touch(r.paths.Store)
	r.save(twoLogins + reusingLogin)
	r.expect(reviewTitle)

	must(t, r.user.Unwatch(t.Context(), path))
	r.touch(r.paths.Store)
	r.save(twoLogins + reusingLogin + ownLogin)
	r.expectAccounts(3)
}

func TestRestoreIsFollowedByAFreshReading(t *testing.T) {
	t.Parallel()
	r := newWatchingRig(t)
	old, err := os.ReadFile(r.paths.Store)
	must(t, err)
	r.jump(time.Minute)
	r.save(twoLogins + ownLogin)
	_, err = r.user.Restore(t.Context(), r.write("old.db", string(old)), "")
	must(t, err)
	r.expectAccounts(2)
	r.touch(r.paths.Store)
	r.expectAccounts(3)
}

func TestLockedVaultPasswordHoldsUpNoAlert(t *testing.T) {
	t.Parallel()
	r := newRig(t, quiet)
	r.add("summer", "a.example")
	store, err := r.user.Store(t.Context())
	must(t, err)
	// Its password is in a keyring, and the tests' bus has none.
	must(t, store.Update(t.Context(), func(records *vaultio.Records) error {
		records.Sources = []*vaultio.Source{{ID: records.NewID(), Name: r.write("vault.json", lockedVault), Watched: true, InKeyring: true}}
		return nil
	}))
	r.start()
	r.add("", "new.example")
	r.pass(keyPatience - time.Minute)
	r.expect(slotInTitle)
	r.pass(2 * time.Minute)
	if len(r.shown) == 1 && !strings.Contains(r.shown[0], "keyring") {
		t.Errorf("notified %q", r.shown)
	}
	r.expect(failedTitle)
}

// lockedVault has the form of a password-protected Bitwarden export.
const lockedVault = `{"encrypted": true, "passwordProtected": true, "salt": "c2FsdHNhbHRzYWx0c2FsdA==", "kdfType": 0, "kdfIterations": 600000,
	"encKeyValidation_DO_NOT_EDIT": ` + cipherString + `, "data": ` + cipherString + `}`

const cipherString = `"2.AAAAAAAAAAAAAAAAAAAAAA==|AAAAAAAAAAAAAAAAAAAAAA==|AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA="`

func TestAVaultIsLookedUpAgainOnSchedule(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	const password = "vK3#pQz8!mWx5Ld"
	hashes := r.write("pwned.txt", strings.Repeat("0", 40)+":1\n")
	r.write("vault.csv", "url,username,password\nhttps://a.example,me,"+password+"\n")
	r.write("config.toml", fmt.Sprintf("%s\nfeeds = {breaches = %q, directory = '', shared_logins = '', change_urls = '', pwned_passwords = %q}\n%s\n",
		quiet, r.feed.url, hashes, watching(r.path("vault.csv"))))
	r.start()
	r.expect()
	r.write("pwned.txt", fmt.Sprintf("%X:1\n", sha1.Sum([]byte(password))))
	r.pass(day)
	r.expect(leakTitle)
}

func TestAProgramThatFailsBeforeTheNetworkIsUpIsTriedOnceItIs(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.configure(quiet, fmt.Sprintf(`watch = [{command = ["cat", %q]}]`, r.path("vault.csv")))
	r.feed.down.Store(true)
	r.start()
	r.pass(time.Minute)
	r.feed.down.Store(false)
	r.write("vault.csv", twoLogins)
	r.pass(time.Hour)
	r.expect()
	r.expectAccounts(2)
}

func TestAFileThatNeedsAProgramIsTriedAgainOnSchedule(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	vault := filepath.Join(testenv.Root(), "vaultio", "source", "testdata", "canary", "keepass.kdbx")
	r.configure(quiet, watching(vault), fmt.Sprintf(`password_command = ["cat", %q]`, r.path("password")))
	r.start()
	r.pass(time.Hour)
	r.expect(failedTitle)
	r.write("password", "open sesame")
	r.pass(day)
	r.expectAccounts(2)
}

func TestBitwardenIsSyncedAgainOnceItCanBe(t *testing.T) {
	r := newRig(t)
	must(t, os.Chmod(r.write("bin/bw", `#!/bin/sh
test -e "$BITWARDENCLI_APPDATA_DIR/online" || { echo "Syncing failed" >&2; exit 1; }
echo '[{"id": "1", "type": 1, "name": "a", "login": {"uris": [{"uri": "https://a.example"}], "password": "vK3#pQz8!mWx5Ld"}}]'`), 0o700))
	t.Setenv("PATH", r.path("bin")+":"+os.Getenv("PATH"))
	r.write("bw/data.json", "{}")
	r.configure(quiet, "[[watch]]", `bitwarden = "bw"`, `password_command = ["echo", "x"]`)
	r.start()
	r.pass(keyPatience - time.Second)
	r.expect()
	r.pass(time.Second)
	r.expect("bw cannot sync")
	r.write("bw/online", "")
	r.pass(time.Hour)
	r.expectAccounts(1)
}

func TestBitwardenIsNotSyncedWhileItsPasswordIsWithheld(t *testing.T) {
	r := newRig(t)
	must(t, os.Chmod(r.write("bin/bw", "#!/bin/sh\necho >>"+r.path("runs")), 0o700))
	t.Setenv("PATH", r.path("bin")+":"+os.Getenv("PATH"))
	r.write("bw/data.json", "{}")
	r.configure(quiet, "[[watch]]", `bitwarden = "bw"`)
	r.add("summer", "a.example")
	sources, err := r.user.Watched(t.Context())
	must(t, err)
	store, err := r.user.Store(t.Context())
	must(t, err)
	must(t, store.Update(t.Context(), func(records *vaultio.Records) error {
		records.Sources = append(records.Sources, &vaultio.Source{ID: records.NewID(), Name: sources[0].Name(), Watched: true, InKeyring: true})
		return nil
	}))
	r.start()
	r.pass(5 * time.Minute)
	if runs, err := os.ReadFile(r.path("runs")); err != nil || len(runs) != 1 {
		t.Errorf("bw ran %d times: %v", len(runs), err)
	}
}
