//go:build unix

package faults

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"filippo.io/age"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// patience bounds every wait. Only a hang should ever reach it.
const patience = 3 * time.Minute

// binaryVariable hands the program to a test that runs again on a desktop, which
// would otherwise build its own.
const binaryVariable = "PWCOMPANION_TEST_BINARY"

func binary(t *testing.T) string {
	if path := os.Getenv(binaryVariable); path != "" {
		return path
	}
	return testenv.Binary(t)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

func tempFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// A home is one user's installation.
type home struct {
	t   *testing.T
	dir string
	env []string
	// prelude is a shell command that sets limits on each process, or "".
	prelude string
}

func newHome(t *testing.T) home { return homeAt(t, t.TempDir()) }

func homeAt(t *testing.T, dir string) home {
	return home{t: t, dir: dir, env: []string{
		"PATH=" + filepath.Dir(binary(t)) + ":" + os.Getenv("PATH"),
		"HOME=" + t.TempDir(), "PWCOMPANION_HOME=" + dir, "PWCOMPANION_OFFLINE=1",
		"DBUS_SESSION_BUS_ADDRESS=" + os.Getenv("DBUS_SESSION_BUS_ADDRESS"), // dead, or private
	}}
}

func (h home) with(variables ...string) home {
	h.env = slices.Concat(h.env, variables)
	return h
}

func (h home) withPassphrase() home {
	return h.with("PWCOMPANION_PASSPHRASE_FILE=" + tempFile(h.t, "passphrase", "store words\n"))
}

func (h home) under(prelude string) home {
	h.prelude = prelude
	return h
}

func (h home) path(name string) string { return filepath.Join(h.dir, name) }

func (h home) has(name string) bool {
	_, err := os.Stat(h.path(name))
	return err == nil
}

// A process is a run of the program. Its output may be read once it has ended.
type process struct {
	*exec.Cmd
	out, err bytes.Buffer
}

func (p *process) String() string {
	return fmt.Sprintf("%q: %v\n%s%s", p.Args, p.ProcessState, &p.out, &p.err)
}

func (h home) program(path string, args ...string) *process {
	ctx, cancel := context.WithTimeout(h.t.Context(), patience)
	h.t.Cleanup(cancel)
	p := &process{Cmd: exec.CommandContext(ctx, path, args...)}
	p.Env, p.Stdout, p.Stderr = h.env, &p.out, &p.err
	return p
}

func (h home) command(args ...string) *process {
	if h.prelude == "" {
		return h.program(binary(h.t), args...)
	}
	return h.program("sh", append([]string{"-c", h.prelude + ` && exec "$0" "$@"`, binary(h.t)}, args...)...)
}

func (h home) run(args ...string) *process {
	h.t.Helper()
	p := h.command(args...)
	if p.Run() != nil {
		h.t.Fatal(p)
	}
	return p
}

// sites is the sites of a store's accounts, sorted.
type sites []string

func (s sites) and(more ...string) sites { return slices.Sorted(slices.Values(slices.Concat(s, more))) }

func (h home) sites() sites {
	h.t.Helper()
	var list struct{ Accounts []struct{ Site string } }
	check(h.t, json.Unmarshal(h.run("list", "--json").out.Bytes(), &list))
	var all sites
	for _, a := range list.Accounts {
		all = append(all, a.Site)
	}
	return all.and()
}

func (h home) want(want sites) {
	h.t.Helper()
	if got := h.sites(); !slices.Equal(got, want) {
		h.t.Fatalf("the store has %q, want %q", got, want)
	}
}

// export writes a vault's export of n logins.
func export(t *testing.T, prefix string, n int) (path string, all sites) {
	csv := "url,username,password\n"
	for i := range n {
		all = all.and(fmt.Sprintf("%s-%d.com", prefix, i))
		csv += fmt.Sprintf("https://%s-%d.com/,me,Tr0ub4dor&%d\n", prefix, i, i%3)
	}
	return tempFile(t, prefix+".csv", csv), all
}

const backupWords = "backup words"

var sharedBackup struct {
	data  []byte
	sites sites
}

// restoreCommand returns the arguments that restore another store's backup. The
// program made it, but its work factor is lowered, or restoring would be nearly
// all scrypt.
func restoreCommand(t *testing.T) (args []string, restored sites) {
	words := tempFile(t, "words", backupWords)
	if sharedBackup.data == nil {
		h := newHome(t).with("DBUS_SESSION_BUS_ADDRESS=" + testenv.DeadBus)
		csv, all := export(t, "saved", 10)
		h.run("import", csv)
		h.run("backup", h.path("backup.age"), "--passphrase-file", words)
		sharedBackup.data, sharedBackup.sites = cheapened(t, read(t, h.path("backup.age"))), all
	}
	return []string{"restore", tempFile(t, "backup.age", string(sharedBackup.data)), "--passphrase-file", words}, sharedBackup.sites
}

func cheapened(t *testing.T, backup []byte) []byte {
	identity, err := age.NewScryptIdentity(backupWords)
	check(t, err)
	text, err := age.Decrypt(bytes.NewReader(backup), identity)
	check(t, err)
	recipient, err := age.NewScryptRecipient(backupWords)
	check(t, err)
	recipient.SetWorkFactor(4)
	sealed, err := age.EncryptReader(text, recipient)
	check(t, err)
	data, err := io.ReadAll(sealed)
	check(t, err)
	return data
}

// A daemon is a running pwcompanion daemon.
type daemon struct {
	*process
	t           *testing.T
	log, alerts string
}

// daemon starts one that re-plans every second, and notifies into a file.
func (h home) daemon() *daemon {
	d := &daemon{h.command("daemon"), h.t, tempFile(h.t, "log", ""), tempFile(h.t, "alerts", "")}
	settings := fmt.Sprintf("[schedule]\nrepartition = '@every 1s'\n[notify]\ndesktop = false\ncommand = ['tee', '-a', %q]\n", d.alerts)
	check(h.t, os.WriteFile(h.path("config.toml"), []byte(settings), 0o600))
	log, err := os.OpenFile(d.log, os.O_WRONLY, 0)
	check(h.t, err)
	defer log.Close()
	d.Stderr, d.Dir = log, h.t.TempDir()
	check(h.t, d.Start())
	h.t.Cleanup(func() {
		_ = d.Wait() // the test's context has ended it
		if h.t.Failed() {
			h.t.Logf("the daemon's log:\n%s", read(h.t, d.log))
		}
	})
	d.await(d.log, "started")
	return d
}

func (d *daemon) await(file, text string) {
	d.t.Helper()
	eventually(d.t, text, func() bool { return strings.Contains(string(read(d.t, file)), text) })
}

// stop checks that the daemon was still running, and ends cleanly.
func (d *daemon) stop() {
	d.t.Helper()
	check(d.t, d.Process.Signal(os.Interrupt))
	check(d.t, d.Wait())
}
