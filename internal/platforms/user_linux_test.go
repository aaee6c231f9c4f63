package platforms

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

const (
	// patience is spent in full only by a test that fails.
	patience = 2 * time.Minute
	// reused is the password of every account that a test makes.
	reused = "Lantern-summer-41"
	// tee is the setting that records alerts for awaitLeak.
	tee = `notify.command = ["tee", "-a", "alerts"]`
)

func TestMain(m *testing.M) { testenv.Main(m) }

// A user runs programs in a scratch home folder.
type user struct {
	*testing.T
	home     string
	env      []string
	program  []string // the start of pwcompanion's command line
	settings string   // the folder of config.toml
}

// newUser returns a user who keeps all of pwcompanion's files in the home folder
// itself.
func newUser(t *testing.T, program ...string) *user {
	home := t.TempDir()
	env := append(os.Environ(), "HOME="+home, "XDG_CONFIG_HOME=", "XDG_DATA_HOME=", "XDG_CACHE_HOME=",
		"PWCOMPANION_HOME="+home, "PWCOMPANION_OFFLINE=1", "PWCOMPANION_PASSPHRASE_FILE=")
	return &user{T: t, home: home, env: env, program: program, settings: home}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// output runs a command that must succeed, and returns its standard output.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s%s", cmd, err, out, &stderr)
	}
	return string(out)
}

// goFor returns a go command for a platform. Its settings are those of
// packaging/build, with which it shares a cache.
func goFor(t *testing.T, goos, goarch, verb string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), "go", append([]string{verb, "-trimpath", "-buildvcs=false"}, args...)...)
	cmd.Dir, cmd.Env = testenv.Root(), append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED=0")
	return cmd
}

// build returns the path of a main package's program.
func build(t *testing.T, goos, goarch, pkg string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), filepath.Base(pkg))
	if goos == "windows" {
		path += ".exe"
	}
	output(t, goFor(t, goos, goarch, "build", "-ldflags=-s -w", "-o", path, pkg))
	return path
}

// inside reports whether rerun started this process.
func inside() bool { return os.Getenv("PWCOMPANION_TEST_INSIDE") != "" }

// rerun runs the calling top-level test again, from the given copy of this test
// binary and through one of the scripts in .ci. If that script finds that it
// cannot run here, rerun returns its reason.
func rerun(t *testing.T, binary string, script ...string) (refusal error) {
	t.Helper()
	args := slices.Concat(script[1:], []string{"env", "PWCOMPANION_TEST_INSIDE=1", "CI=" + os.Getenv("CI"), binary, "-test.run=^" + t.Name() + "$", "-test.v", "-test.timeout=12m"})
	cmd := exec.CommandContext(t.Context(), script[0], args...)
	out, err := cmd.CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == 77 {
		return errors.New(strings.TrimSpace(string(out)))
	}
	t.Logf("\n%s", out)
	must(t, err)
	return nil
}

func (u *user) command(argv ...string) *exec.Cmd {
	cmd := exec.CommandContext(u.Context(), argv[0], argv[1:]...)
	cmd.Env, cmd.Dir = u.env, u.home
	return cmd
}

// tool runs a program that must succeed, and returns its standard output.
func (u *user) tool(input string, argv ...string) string {
	u.Helper()
	cmd := u.command(argv...)
	cmd.Stdin = strings.NewReader(input)
	return output(u.T, cmd)
}

// run runs pwcompanion, which must succeed.
func (u *user) run(args ...string) string {
	u.Helper()
	return u.tool("", slices.Concat(u.program, args)...)
}

// decode runs pwcompanion with --json.
func (u *user) decode(into any, args ...string) {
	u.Helper()
	must(u.T, json.Unmarshal([]byte(u.run(append(args, "--json")...)), into))
}

// startDaemon runs the daemon until the test ends, and shows its log if the test
// fails.
func (u *user) startDaemon() {
	u.Helper()
	log, err := os.Create(u.path("log"))
	must(u.T, err)
	defer log.Close()
	cmd := u.command(slices.Concat(u.program, []string{"daemon", "--verbose"})...)
	cmd.Stderr = log
	must(u.T, cmd.Start())
	u.Cleanup(func() {
		_ = cmd.Wait() // the test's context has killed it by then
		if u.Failed() {
			u.Log(u.read("log"))
		}
	})
	u.await("the daemon", func() bool { return strings.Contains(u.read("log"), "msg=started") })
}

// path resolves a name from the home folder.
func (u *user) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(u.home, name)
}

// read returns "" for a file that is not there yet.
func (u *user) read(name string) string {
	data, _ := os.ReadFile(u.path(name))
	return string(data)
}

// write replaces a file at one stroke, with one that can be run.
func (u *user) write(name, text string) {
	u.Helper()
	path := u.path(name)
	must(u.T, os.MkdirAll(filepath.Dir(path), 0o700))
	must(u.T, os.WriteFile(path+".new", []byte(text), 0o700))
	must(u.T, os.Rename(path+".new", path))
}

// configure writes the given settings, and a feed by which forum.example and
// shop.example have leaked.
func (u *user) configure(settings ...string) {
	u.Helper()
	const breach = `{"Name": %[1]q, "Title": %[1]q, "Domain": "%[1]s.example", "BreachDate": "2021-06-15",
		"AddedDate": "2021-09-15T00:00:00Z", "DataClasses": ["Passwords"], "IsVerified": true}`
	u.write(filepath.Join(u.settings, "breaches.json"), "["+fmt.Sprintf(breach, "forum")+","+fmt.Sprintf(breach, "shop")+"]")
	lines := append([]string{`feeds.breaches = "breaches.json"`, "notify.desktop = false"}, settings...)
	u.write(filepath.Join(u.settings, "config.toml"), strings.Join(lines, "\n"))
}

// logins returns the lines of a Firefox export for accounts whose password dates
// from 2017.
func logins(sites ...string) string {
	var b strings.Builder
	for _, site := range sites {
		fmt.Fprintf(&b, "https://%s,me,%s,,,{%[1]s},1500000000000,1700000000000,1500000000000\n", site, reused)
	}
	return b.String()
}

// export returns a whole Firefox export.
func export(sites ...string) string {
	return "url,username,password,httpRealm,formActionOrigin,guid,timeCreated,timeLastUsed,timePasswordChanged\n" + logins(sites...)
}

func (u *user) await(what string, ok func() bool) {
	u.Helper()
	for deadline := time.Now().Add(patience); !ok(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			u.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (u *user) awaitAccounts(n int) {
	u.Helper()
	u.await(fmt.Sprint(n, " accounts"), func() bool {
		var status struct{ Accounts int }
		u.decode(&status, "status")
		return status.Accounts == n
	})
}

type alert struct {
	Kind, Site, Message string
	Accounts            []string
}

// awaitLeak waits until notify.command has recorded, in the file "alerts", that a
// password which bank.example has was leaked by site.
func (u *user) awaitLeak(site string) (leak alert) {
	u.Helper()
	u.await("the leak at "+site, func() bool {
		for line := range strings.Lines(u.read("alerts")) {
			var alerts []alert
			_ = json.Unmarshal([]byte(line), &alerts) // the last line may be half written
			for _, leak = range alerts {
				if leak.Kind == "leaked" && leak.Site == site && slices.Contains(leak.Accounts, "bank.example") {
					return true
				}
			}
		}
		return false
	})
	return leak
}
