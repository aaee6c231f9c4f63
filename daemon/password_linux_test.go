package daemon

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/faults/testkeyring"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// A lockedRig follows a KeePass vault whose password changes.
type lockedRig struct {
	*rig
	tools    *session
	vault    string
	password string
	accounts int
}

func newLockedRig(t *testing.T) *lockedRig {
	r := &lockedRig{rig: newRig(t, quiet), tools: newSession(t), password: vaultPassword, accounts: 1}
	r.vault = newKeePass(r.tools).path
	return r
}

// change gives the vault a new password, and expects an alert with a text.
func (r *lockedRig) change(password, alert string) {
	r.Helper()
	r.tools.tool(r.password+"\n"+password+"\n"+password+"\n", "keepassxc-cli", "db-edit", "-p", r.vault)
	r.password = password
	r.expectAlert(alert)
}

func (r *lockedRig) expectAlert(text string) {
	r.Helper()
	r.touch(r.vault)
	r.pass(time.Minute)
	if shown := strings.Join(r.shown, "\n"); strings.Contains(shown, "export") {
		r.Errorf("an export is suggested: %s", shown)
	}
	r.expect(text)
}

// importIt does as pwcompanion import does with a watched vault.
func (r *lockedRig) importIt(flags companion.Source, o companion.ImportOptions) error {
	watched, err := r.user.Watched(r.Context())
	must(r, err)
	_, err = r.user.Import(r.Context(), flags.As(watched[0]), o)
	r.touch(r.paths.Store)
	return err
}

// expectFollowed checks that no alert is open, and that the daemon reads a save.
func (r *lockedRig) expectFollowed() {
	r.Helper()
	r.accounts++
	site := fmt.Sprintf("site%d.example", r.accounts)
	r.tools.tool(r.password+"\n", "keepassxc-cli", "add", "-g", "-u", "me", "--url", "https://"+site, r.vault, site)
	r.touch(r.vault)
	r.expectAccounts(r.accounts)
	if alerts := r.status().Alerts; len(alerts) > 0 {
		r.Fatalf("still open: %+v", alerts)
	}
}

func (r *lockedRig) typing(password string) {
	r.user.Ask = func(string, bool) (string, error) { return password, nil }
}

func (r *lockedRig) expectError(err error, text string) {
	r.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		r.Fatalf("got %v, want %q", err, text)
	}
}

func TestRememberedPasswordIsRenewed(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "keepassxc-cli")
	if testkeyring.OnDesktop(t) == nil {
		return
	}
	r, remember := newLockedRig(t), companion.ImportOptions{Watch: true, Remember: true}
	r.typing(vaultPassword)
	first, err := r.user.Import(t.Context(), companion.Source{Path: r.vault}, remember)
	must(t, err)
	r.start()
	renew := "to give the new one, run in a terminal: pwcompanion import " + r.vault

	r.change("second", "the remembered password no longer opens the vault; "+renew)
	r.typing("a slip")
	r.expectError(r.importIt(companion.Source{}, companion.ImportOptions{}), "wrong password")
	r.typing("second")
	must(t, r.importIt(companion.Source{}, companion.ImportOptions{DryRun: true}))
	r.user.Ask = nil // neither of those was remembered
	r.expectError(r.importIt(companion.Source{}, companion.ImportOptions{}), r.vault+" --watch --remember-password --password-file FILE")
	must(t, r.importIt(companion.Source{PasswordFile: r.write("once", "second")}, remember))
	must(t, os.Remove(r.path("once")))
	r.expectFollowed()

	var told string
	r.user.Notice = func(text string) { told += text }
	r.change("third", renew)
	r.typing("third")
	must(t, r.importIt(companion.Source{}, companion.ImportOptions{}))
	if !strings.Contains(told, "the remembered password no longer opens the vault") {
		t.Errorf("the user was told %q", told)
	}
	r.expectFollowed()

	store, err := r.user.Store(t.Context())
	must(t, err)
	must(t, store.ForgetVaultPassword(t.Context(), first.Source.ID))
	r.start()
	r.expectAlert("the remembered password is gone from the keyring; " + renew)
	must(t, r.importIt(companion.Source{}, companion.ImportOptions{}))
	r.expectFollowed()
}

func TestChangedPasswordInAFile(t *testing.T) {
	t.Parallel()
	r := newLockedRig(t)
	file := r.write("password", vaultPassword)
	_, err := r.user.Import(t.Context(), companion.Source{Path: r.vault, PasswordFile: file}, companion.ImportOptions{Watch: true})
	must(t, err)
	r.start()
	r.change("second", "the one in "+file+" no longer opens the vault; put the new one on its first line, then run: pwcompanion import "+r.vault)

	must(t, os.Remove(file))
	r.expectError(r.importIt(companion.Source{}, companion.ImportOptions{}), "run: pwcompanion import "+r.vault+" --watch --password-file FILE")
	must(t, r.importIt(companion.Source{PasswordFile: r.write("other", "second")}, companion.ImportOptions{Watch: true}))
	r.expectFollowed()
}

func TestChangedPasswordFromACommand(t *testing.T) {
	t.Parallel()
	r := newLockedRig(t)
	r.configure(quiet, watching(r.vault), fmt.Sprintf("password_command = ['cat', %q]", r.write("password", vaultPassword)))
	r.start()
	r.change("second", "password_command prints no longer opens the vault; have it print the new one, then run: pwcompanion import "+r.vault)

	r.write("password", "")
	r.expectError(r.importIt(companion.Source{}, companion.ImportOptions{}), "password_command printed nothing")
	r.write("password", "second")
	must(t, r.importIt(companion.Source{}, companion.ImportOptions{}))
	r.expectFollowed()
}
