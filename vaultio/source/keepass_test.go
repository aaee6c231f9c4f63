package source_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

func checkPath(t *testing.T, path string, o source.Options, want reading) {
	t.Helper()
	v, err := source.ReadPath(t.Context(), path, o)
	if err != nil {
		t.Fatal(err)
	}
	want.check(t, v)
}

func TestKeePassCanaries(t *testing.T) {
	logins := []string{"Shop|ann|https://shop.example/|" + canary + " +..2020", "Forum|ann|https://forum.example/|" + canary + " +..2020"}
	checkPath(t, "testdata/canary/keepass.kdbx", unlockWith("open sesame"), reading{format: "kdbx", logins: logins})
	checkPath(t, "testdata/canary/keepass.xml", source.Options{}, reading{format: "keepass-xml", logins: logins})

	for _, path := range []string{"testdata/canary/keepass.kdbx", "testdata/canary/keepass.xml"} {
		data := strings.TrimSuffix(string(contentOf(t, path)), "\n")
		for n := range len(data) {
			_, err := source.Read(t.Context(), strings.NewReader(data[:n]), source.Options{})
			checkFailure(t, err, source.ErrDamaged, "")
		}
	}
}

func TestOwnKeyIsLeftOutOfAnExport(t *testing.T) {
	const export = `"Group","Title","Username","Password","URL","Notes"
"Root","Password for 'store-0123456789abcdef0123456789abcdef' on 'pwcompanion'","","5f1c9e","",""
"Root","Shop","ann","summer","https://shop.example/",""
`
	v, err := source.Read(t.Context(), strings.NewReader(export), source.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if len(v.Logins) != 1 || v.Logins[0].Title != "Shop" || len(v.Skipped) > 0 {
		t.Errorf("got %q, skipped %v", summaries(v.Logins), v.Skipped)
	}
}

// TestRealExports counts the logins of every sample. This one holds every trap.
func TestKeePassTraps(t *testing.T) {
	checkPath(t, testenv.Shared(t, "vaults", "gen-traps.kdbx"), unlockWith("open sesame"), reading{
		logins: []string{
			"shop|ann|https://shop.example.com/login|dummy shared&1 +..2023",
			"shop copy|ann|https://shop.example.com/|dummy shared&1 +..2023",
			"forum|ann|forum.example.org|dummy shared&1 +..2023",
			"mail|ann|https://Mail.Example.NET:8443/|dummy-new +2021..2021 +past=dummy shared&1:..2019",
			"mail ref|ann|https://calendar.example.net|dummy-new +alias=3 +..2024",
			"pin|||1234 +excluded +..2023",
			"router|admin|http://192.168.1.1|1234 +..2023",
		},
		skipped: map[string]int{"trash": 2, "no-password": 1},
	})
}

// keepassxc returns a function that runs keepassxc-cli in dir, with its answers.
func keepassxc(t *testing.T, dir string) func(answers string, args ...string) string {
	tool := testenv.Tool(t, "keepassxc-cli")
	return func(answers string, args ...string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), tool, args...)
		cmd.Env = append(os.Environ(), "HOME="+dir, "XDG_CONFIG_HOME="+dir, "XDG_CACHE_HOME="+dir, "DBUS_SESSION_BUS_ADDRESS="+testenv.DeadBus)
		var stderr strings.Builder
		cmd.Dir, cmd.Stdin, cmd.Stderr = dir, strings.NewReader(answers), &stderr
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("keepassxc-cli %s: %v\n%s", args[0], err, &stderr)
		}
		return string(out)
	}
}

func TestVaultEditedByKeePassXC(t *testing.T) {
	dir := t.TempDir()
	run := keepassxc(t, dir)
	const password = "pässword 密码 "
	answers := password + "\n"
	run(answers+answers, "db-create", "--set-password", "--set-key-file", "key.keyx", "--decryption-time", "100", "v.kdbx")
	edit := func(more string, args ...string) string {
		return run(answers+more, append([]string{args[0], "--key-file", "key.keyx", "v.kdbx"}, args[1:]...)...)
	}
	edit("old\n", "add", "mail", "--password-prompt", "--username", "ann", "--url", "https://mail.example")
	edit(" <new> & 🔑\n", "edit", "mail", "--password-prompt")
	edit("{REF:P@T:mail}\n", "add", "calendar", "--password-prompt")
	edit("old\n", "add", "gone", "--password-prompt")
	edit("", "rm", "gone")
	edit("", "attachment-import", "mail", "attached", "key.keyx")

	o := unlockWith(password)
	o.KeyFile = filepath.Join(dir, "key.keyx")
	for format, content := range map[string]string{"kdbx": string(contentOf(t, filepath.Join(dir, "v.kdbx"))), "keepass-xml": edit("", "export")} {
		v, err := source.Read(t.Context(), strings.NewReader(content), o)
		if err != nil {
			t.Fatal(err)
		}
		// The dates are today's, so the logins stand in for them.
		mail := v.Logins[0]
		if mail.Earliest.IsZero() || len(mail.Past) != 1 {
			t.Fatalf("%s: the change is not recorded: %s", format, summary(mail))
		}
		reading{format: format, skipped: map[string]int{"trash": 1}, logins: []string{
			"mail|ann|https://mail.example| <new> & 🔑 +" + span(mail.Earliest, mail.Earliest) + " +past=old:.." + mail.Past[0].Latest.Format("2006"),
			"calendar||| <new> & 🔑 +alias=0 +.." + v.Logins[1].Latest.Format("2006"),
		}}.check(t, v)
	}

	_, err := source.ReadPath(t.Context(), filepath.Join(dir, "v.kdbx"), unlockWith(password))
	checkFailure(t, err, source.ErrWrongPassword, "key file")
}

func TestKeyFilesOfKeePassXC(t *testing.T) {
	xml, err := filepath.Abs("testdata/canary/keepass.xml")
	if err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string]string{
		"32 bytes": strings.Repeat("\xfe", 32),
		"hex":      strings.Repeat("aB", 32),
		"XML 1":    "<KeyFile><Meta><Version>1.00</Version></Meta><Key><Data>" + strings.Repeat("abcd", 10) + "abc=</Data></Key></KeyFile>",
		"any file": strings.Repeat("aB", 32) + "\n",
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			o := source.Options{KeyFile: filepath.Join(dir, "key")}
			if err := os.WriteFile(o.KeyFile, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
			keepassxc(t, dir)("", "import", "--set-key-file", "key", xml, "v.kdbx")
			v, err := source.ReadPath(t.Context(), filepath.Join(dir, "v.kdbx"), o)
			if err != nil || !slices.Equal(groupSizes(v), []int{2}) {
				t.Errorf("the two logins were not read: %v", err)
			}
		})
	}
}
