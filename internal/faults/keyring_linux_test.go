package faults

import (
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/faults/testkeyring"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func onDesktop(t *testing.T) *testkeyring.Keyring {
	t.Setenv(binaryVariable, binary(t))
	return testkeyring.OnDesktop(t)
}

func TestKillsWithTheKeyring(t *testing.T) {
	rounds := testenv.Count(0, 20)
	if rounds == 0 {
		t.Skip("needs PWCOMPANION_TEST_LONG=1")
	}
	if onDesktop(t) != nil {
		killRounds(t, rounds, "keyring", "file")
	}
}

func TestDaemonWaitsForALockedKeyring(t *testing.T) {
	ring := onDesktop(t)
	if ring == nil {
		return
	}
	h := newHome(t)
	h.run("add", "waiting.com")
	ring.Lock()
	p := h.command("add", "refused.com")
	if p.Run() == nil || !strings.Contains(p.err.String(), "the keyring is locked; unlock it") {
		t.Fatal(p)
	}

	raised := ring.Ignore()
	d := h.daemon()
	d.await(d.log, "the keyring is locked")
	ring.Unlock()
	d.await(d.alerts, "waiting.com")
	d.stop()
	if len(raised) > 0 || h.has("store.key") {
		t.Errorf("%d dialogs were raised; key file: %v", len(raised), h.has("store.key"))
	}
	h.want(sites{"waiting.com"})
}

func TestAVaultPasswordThatStaysIsNamed(t *testing.T) {
	ring := onDesktop(t)
	if ring == nil {
		return
	}
	vault := tempFile(t, "vault.kdbx", string(read(t, "../../vaultio/source/testdata/canary/keepass.kdbx")))
	restore, _ := restoreCommand(t)
	for _, args := range [][]string{restore, {"import", vault, "--unwatch"}, {"source", "forget", vault}, {"undo"}} {
		h := newHome(t).withPassphrase()
		if args[0] == "restore" {
			h = newHome(t) // which reads the replaced store only with a key that is at hand
		}
		ring.Unlock()
		h.run("import", vault, "--watch", "--remember-password", "--password-file", tempFile(t, "once", "open sesame"))
		if args[0] != "restore" {
			ring.Lock()
		}
		if p := h.run(args...); !strings.Contains(strings.Join(strings.Fields(p.err.String()), " "), "service pwcompanion, item vault-") {
			t.Error(p)
		}
	}
}
