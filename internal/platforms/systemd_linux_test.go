package platforms

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/daemon"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

const (
	unit       = "pwcompanion.service"
	unitFile   = ".config/systemd/user/" + unit
	dataFolder = ".local/share/pwcompanion"
)

func TestUnderSystemd(t *testing.T) {
	t.Parallel()
	if !inside() {
		rerunUnderSystemd(t)
		return
	}
	for _, c := range []struct {
		name string
		test func(*user)
	}{
		{"renewal and removal", renewAndRemove},
		{"mail", notifyByMail},
		{"program on the shell's PATH", watchCommandThatWritesAtHome},
		{"namespaces", notifyFromNamespaces},
		{"systemd-run", notifyWithLaterDisplay},
		{"secret-tool", unlockWithSecretTool},
		{"pass and gpg", decryptWithGPG},
		{"restarts", restartForEver},
		{"new data folder", replaceDataFolder},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(managedUser(t)) })
	}
}

// rerunUnderSystemd copies what the test needs to where the scratch user can read
// it, and runs it there.
func rerunUnderSystemd(t *testing.T) {
	script := []string{filepath.Join(testenv.Root(), ".ci", "with-systemd")}
	if os.Geteuid() != 0 {
		if os.Getenv("CI") != "true" {
			t.Skip("needs root, or CI=true and sudo")
		}
		script = append([]string{"sudo"}, script...)
	}
	for _, tool := range []string{
		"systemctl", "unshare", "/usr/lib/systemd/systemd", "/usr/sbin/dma", "mail", "jq",
		"gnome-keyring-daemon", "secret-tool", "keepassxc-cli", "pass", "gpg",
	} {
		testenv.Tool(t, tool)
	}
	dir, err := os.MkdirTemp("/tmp", "pwcompanion-systemd-") //nolint:usetesting // t.TempDir is inside a private folder
	must(t, err)
	defer os.RemoveAll(dir)
	must(t, os.Chmod(dir, 0o755))
	output(t, exec.CommandContext(t.Context(), "install", "-m", "755", "-t", dir,
		os.Args[0], build(t, "linux", runtime.GOARCH, "./cmd/pwcompanion"),
		filepath.Join(testenv.Root(), "docs", "daemon.md"),
		filepath.Join(testenv.Root(), "docs", "settings.md"),
		filepath.Join(testenv.Root(), "daemon", "internal", "service", "testdata", "sandboxed.service")))
	if err := rerun(t, filepath.Join(dir, filepath.Base(os.Args[0])), script...); err != nil {
		t.Skip("this machine refuses namespaces: ", err)
	}
}

// copied returns the path of a file that rerunUnderSystemd brought along.
func copied(name string) string { return filepath.Join(filepath.Dir(os.Args[0]), name) }

// managedUser returns the scratch user of .ci/with-systemd, who has an unlocked
// keyring and an account at bank.example. The daemon is restarted without delay.
func managedUser(t *testing.T) *user {
	home := os.Getenv("HOME")
	u := &user{T: t, home: home, program: []string{copied("pwcompanion")}, settings: ".config/pwcompanion"}
	u.env = append(os.Environ(), "PATH="+u.path("bin")+":/usr/bin:/bin", "DBUS_SESSION_BUS_ADDRESS=unix:path="+os.Getenv("XDG_RUNTIME_DIR")+"/bus")
	if u.read(".local/share/keyrings/login.keyring") == "" {
		u.tool("scratch", "sh", "-c", "gnome-keyring-daemon --unlock --components=secrets >/dev/null 2>&1")
		u.await("the keyring", func() bool {
			return u.command("busctl", "--user", "--auto-start=no", "call", "org.freedesktop.secrets",
				"/org/freedesktop/secrets", "org.freedesktop.DBus.Peer", "Ping").Run() == nil
		})
	}
	t.Cleanup(func() {
		const reset = `systemctl --user stop ` + unit + `; cd && rm -rf alerts .config/pwcompanion ` + dataFolder
		cmd := exec.Command("sh", "-c", reset+"; journalctl -n 40 -t pwcompanion")
		if log, _ := cmd.CombinedOutput(); t.Failed() {
			t.Logf("%s", log)
		}
	})
	u.write(unitFile+".d/hurry.conf", "[Service]\nRestartSec=100ms\n")
	u.configure(tee)
	u.add("bank.example")
	return u
}

func (u *user) add(site string) {
	u.Helper()
	u.write("export.csv", export(site))
	u.run("import", "export.csv", "--separate")
}

func (u *user) service(verb string) (s daemon.Service) {
	u.Helper()
	u.decode(&s, "service", verb)
	return s
}

func (u *user) property(name string) int {
	u.Helper()
	n, err := strconv.Atoi(strings.TrimSpace(u.tool("", "systemctl", "--user", "show", "--value", "--property="+name, unit)))
	must(u.T, err)
	return n
}

// recipe returns the line of a manual's page that sets key to a command with the
// given text in it.
func (u *user) recipe(page, key, text string) string {
	u.Helper()
	line := regexp.MustCompile(`(?m)^` + key + ` = \[.*` + text + `.*$`).FindString(u.read(copied(page)))
	if line == "" {
		u.Fatalf("%s has no recipe for %s", page, text)
	}
	return line
}

func renewAndRemove(u *user) {
	u.write(unitFile, u.read(copied("sandboxed.service")))
	if s := u.service("status"); !s.Outdated || !strings.Contains(s.Note, "service install") {
		u.Errorf("with the sandboxed unit: %+v", s)
	}
	if s := u.service("install"); !s.Enabled || !s.Active || s.Outdated {
		u.Errorf("installed: %+v", s)
	}
	u.add("forum.example")
	u.awaitLeak("forum.example")
	if u.read(".config/pwcompanion/store.key") != "" {
		u.Error("the key is not in the keyring")
	}
	u.await("the journal", func() bool {
		return strings.Contains(u.tool("", "journalctl", "-t", "pwcompanion"), "kind=leaked")
	})

	pid := u.property("MainPID")
	if s := u.service("uninstall"); s.Installed || s.Enabled || s.Active || u.read(unitFile) != "" || u.read(fmt.Sprintf("/proc/%d/stat", pid)) != "" {
		u.Errorf("the unit or its process is left: %+v", s)
	}
	u.awaitAccounts(2)
}

// notifyByMail goes through dma, which is setgid as op is, and makes the mailbox
// with a helper that is setuid as snap-confine is.
func notifyByMail(u *user) {
	u.configure("notify." + strings.Replace(u.recipe("daemon.md", "command", "mail -s"), "me@example.com", "scratch", 1))
	u.add("forum.example")
	u.service("install")
	u.await("mail", func() bool { return strings.Contains(u.read("/var/mail/scratch"), "forum.example leaked") })
}

// watchCommandThatWritesAtHome stands in for bw, as npm installs it.
func watchCommandThatWritesAtHome(u *user) {
	u.write("vault.csv", export("forum.example"))
	u.write("bin/list-vault", "#!/bin/sh -e\ntouch ~/synced\nmkdir \"$BITWARDENCLI_APPDATA_DIR\"\ncat ~/vault.csv\n")
	u.env = append(u.env, "BITWARDENCLI_APPDATA_DIR="+u.path("bw"))
	u.configure(tee, "[[watch]]", `command = ["list-vault"]`)
	u.service("install")
	u.awaitLeak("forum.example")
}

// notifyFromNamespaces makes those that Flatpak does.
func notifyFromNamespaces(u *user) {
	const confined = "unshare --map-root-user --mount --pid --fork --mount-proc tee -a alerts"
	if out, err := u.command("sh", "-c", confined).CombinedOutput(); err != nil {
		u.Skipf("this machine refuses user namespaces: %s", out)
	}
	u.configure(fmt.Sprintf(`notify.command = ["sh", "-c", %q]`, confined))
	u.add("forum.example")
	u.service("install")
	u.awaitLeak("forum.example")
}

// notifyWithLaterDisplay has the desktop start after the daemon.
func notifyWithLaterDisplay(u *user) {
	u.write("bin/window", "#!/bin/sh\n[ \"$DISPLAY\" = later ] && cat >>~/alerts\n")
	u.configure("notify." + regexp.MustCompile(`"[^"]*"\]`).ReplaceAllString(u.recipe("daemon.md", "command", "systemd-run"), `"window"]`))
	u.service("install")
	u.tool("", "systemctl", "--user", "set-environment", "DISPLAY=later")
	defer u.tool("", "systemctl", "--user", "unset-environment", "DISPLAY")
	u.add("forum.example")
	u.awaitLeak("forum.example")
}

func unlockWithSecretTool(u *user) {
	const master = "open sesame"
	u.tool(master, "secret-tool", "store", "--label=Vault", "vault", "main")
	u.tool(master+"\n"+master+"\n", "keepassxc-cli", "db-create", "-t", "100", "-p", "Passwords.kdbx")
	u.tool(master+"\n"+reused+"\n", "keepassxc-cli", "add", "-p", "-u", "me", "--url", "https://new.example", "Passwords.kdbx", "New")
	u.configure("[[watch]]", `path = "~/Passwords.kdbx"`, u.recipe("settings.md", "password_command", "secret-tool"))
	u.service("install")
	u.awaitAccounts(2)
}

func decryptWithGPG(u *user) {
	u.env = append(u.env, "GNUPGHOME="+u.path("keys"))
	must(u.T, os.Mkdir(u.path("keys"), 0o700))
	u.tool("", "gpg", "--batch", "--passphrase", "", "--quick-generate-key", "me@example.com", "future-default", "default", "never")
	u.tool("", "pass", "init", "me@example.com")
	u.tool(reused+"\nlogin: me\n", "pass", "insert", "-m", "new.example")
	u.tool(export("forum.example"), "gpg", "--encrypt", "--recipient", "me@example.com", "--output", "logins.csv.gpg")
	u.tool("", "gpgconf", "--kill", "all") // so that the service has to start the agent
	u.configure(tee, "[[watch]]", `path = "~/.password-store"`, "[[watch]]", `command = ["gpg", "--decrypt", "~/logins.csv.gpg"]`)
	u.service("install")
	u.awaitAccounts(3)
	u.awaitLeak("forum.example")
}

// restartForEver fails more often than systemd allows by default.
func restartForEver(u *user) {
	u.service("install")
	u.add("forum.example")
	u.awaitLeak("forum.example")
	store := u.path(dataFolder + "/store.db")
	must(u.T, os.Rename(store, store+".away"))
	u.write(dataFolder+"/store.db", "damaged")
	u.tool("", "systemctl", "--user", "kill", "--signal=KILL", unit)
	u.await("8 restarts", func() bool { return u.property("NRestarts") >= 8 })
	must(u.T, os.Rename(store+".away", store))
	u.add("shop.example")
	u.awaitLeak("shop.example")
}

func replaceDataFolder(u *user) {
	u.service("install")
	u.add("forum.example")
	u.awaitLeak("forum.example")
	// A rename, since the daemon may write in the folder while it is being emptied.
	must(u.T, os.Rename(u.path(dataFolder), u.path("discarded")))
	must(u.T, os.RemoveAll(u.path("discarded")))
	u.add("bank.example")
	u.add("shop.example")
	u.awaitLeak("shop.example")
}
