package config

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

const everySetting = `# café
[plan]
passwords = 1_0
max_changes = 0
own_passwords = true
min_gain = 1

[schedule]
refresh = " @every   90m "
repartition = "CRON_TZ=UTC 0 8 * * MON"

[feeds]
breaches = "HTTP://127.0.0.1:8080/b"
directory = "~/all.json"
shared_logins = "../logins.json"
change_urls = ""
pwned_passwords = "https://mirror.example/range"
former_logins = "https://mirror.example/former.json"
passkeys = "https://mirror.example/passkeys.json"
closing_urls = "~/sites.json"

[notify]
desktop = false
command = ["./hook", "~/log", "a\tb", "~"]
hide_sites = true

[[watch]]
path = "Zoë's vault.kdbx"
password_command = ["secret-tool", "lookup"]
key_file = "~/k"

[[watch]]
command = ["bw", "list", "items"]
encoding = "windows-1252"
`

func setHome(t *testing.T) string {
	t.Helper()
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	return home
}

func load(t *testing.T, dir, text string) (Config, error) {
	t.Helper()
	path := filepath.Join(dir, "config.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestEverySettingHoweverSaved(t *testing.T) {
	home, dir := setHome(t), t.TempDir()
	want := Config{
		Plan:     Plan{Passwords: 10, MaxChanges: 0, OwnPasswords: "yes", MinGain: 1},
		Schedule: Schedule{Cron{"@every 90m"}, Cron{"CRON_TZ=UTC 0 8 * * MON"}},
		Feeds: Feeds{
			Breaches:       "http://127.0.0.1:8080/b",
			Directory:      filepath.Join(home, "all.json"),
			SharedLogins:   filepath.Join(filepath.Dir(dir), "logins.json"),
			PwnedPasswords: "https://mirror.example/range",
			FormerLogins:   "https://mirror.example/former.json",
			Passkeys:       "https://mirror.example/passkeys.json",
			ClosingURLs:    filepath.Join(home, "sites.json"),
		},
		Notify: Notify{Command: []string{filepath.Join(dir, "hook"), filepath.Join(home, "log"), "a\tb", "~"}, HideSites: true},
		Watch: []Watch{
			{
				Path: filepath.Join(dir, "Zoë's vault.kdbx"), KeyFile: filepath.Join(home, "k"),
				Command: []string{}, PasswordCommand: []string{"secret-tool", "lookup"},
			},
			{Command: []string{"bw", "list", "items"}, PasswordCommand: []string{}, Encoding: "windows-1252"},
		},
	}
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":          unicode.UTF8,
		"UTF-8 BOM":      unicode.UTF8BOM,
		"UTF-16LE BOM":   unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE BOM":   unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE alone": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE alone": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			text, _ := e.NewEncoder().String(strings.ReplaceAll(everySetting, "\n", end))
			if got, err := load(t, dir, text); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("%s, %q: %v\n got %+v\nwant %+v", name, end, err, got, want)
			}
		}
	}
	for _, c := range []Config{want, Default()} {
		if got, err := load(t, t.TempDir(), c.TOML()); err != nil || !reflect.DeepEqual(got, c) {
			t.Errorf("%v: read back %+v from\n%s", err, got, c.TOML())
		}
		var decoded Config
		data, _ := json.Marshal(c)
		if err := json.Unmarshal(data, &decoded); err != nil || !reflect.DeepEqual(decoded, c) || strings.Contains(string(data), "null") {
			t.Errorf("%v: JSON is %s", err, data)
		}
	}
}

func TestDottedKeysAndInlineTables(t *testing.T) {
	dir := t.TempDir()
	got, err := load(t, dir, "plan.passwords = 3\nnotify = {desktop = false}\nwatch = [{path = 'a'}, {path = 'b'}]")
	if err != nil || got.Plan.Passwords != 3 || got.Plan.MaxChanges != 5 || got.Notify.Desktop ||
		len(got.Watch) != 2 || got.Watch[1].Path != filepath.Join(dir, "b") {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestFileURL(t *testing.T) {
	want := filepath.Join(t.TempDir(), "a b.json")
	url := "file:///" + strings.TrimPrefix(strings.ReplaceAll(filepath.ToSlash(want), " ", "%20"), "/")
	if got, err := load(t, t.TempDir(), "feeds.breaches = '"+url+"'"); err != nil || got.Feeds.Breaches != want {
		t.Errorf("got %q, %v; want %q", got.Feeds.Breaches, err, want)
	}
}

func TestMissingOrEmptyFileGivesDefaults(t *testing.T) {
	dir := t.TempDir()
	if got, err := Load(filepath.Join(dir, "none", "config.toml")); err != nil || !reflect.DeepEqual(got, Default()) {
		t.Errorf("missing: %+v, %v", got, err)
	}
	for _, text := range []string{"", "\uFEFF", "\xFF\xFE", "# nothing"} {
		if got, err := load(t, dir, text); err != nil || !reflect.DeepEqual(got, Default()) {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
	if _, err := Load(dir); err == nil || !strings.Contains(err.Error(), "not a file") {
		t.Errorf("a folder: %v", err)
	}
}

// mistakes pairs a file with part of its error. "hunter2" stands for a secret.
var mistakes = [][2]string{
	{"[plan]\npasswords = 0", "line 2: plan.passwords must be a whole number from 1 to 100, as in passwords = 6"},
	{"[plan]\npasswords = '6'", "line 2: plan.passwords must be"},
	{"[plan]\npasswords = 6.5", "line 2: plan.passwords must be"},
	{"[plan]\npasswords = 99999999999999999999", "line 2: plan.passwords must be"},
	{"[plan]\n\n\nmax_changes = -1", "line 4: plan.max_changes must be"},
	{"[plan]\nmin_gain = 10", "line 2: plan.min_gain must be a share"},
	{"[plan]\nmin_gain = nan", "line 2: plan.min_gain must be a share"},
	{"[plan]\nmin_gain = 0,1", "line 2: plan.min_gain must be a share"},
	{"[plan]\nmin_gain = 10%", "line 2: plan.min_gain must be a share"},
	{"[plan]\nown_passwords = 'hunter2'", `line 2: plan.own_passwords must be "auto", "yes" or "no"`},
	{"[plan]\nown_passwords = yes", `line 2: plan.own_passwords must be "auto"`},
	{"[notify]\ndesktop = 'no'", "line 2: notify.desktop must be true or false"},
	{"[notify]\ndesktop = False", "line 2: notify.desktop must be true or false"},
	{"[notify]\ncommand = 'echo hunter2'", "line 2: notify.command must be a list"},
	{"[notify]\ncommand = ['echo /hunter2']", "line 2: notify.command must be a list"},
	{"[notify]\ncommand = ['echo', 2]", "line 2: notify.command must be a list"},
	{"[notify]\ncommand = ['']", "line 2: notify.command must be a list"},
	{"[schedule]\nrefresh = 'hunter2'", "line 2: schedule.refresh is not a cron spec; write five fields"},
	{"[schedule]\nrefresh = 'TZ=0'", "line 2: schedule.refresh needs a known time zone"},
	{"[feeds]\nbreaches = false", `line 2: feeds.breaches must be an https URL or a path in quotes, or "" for off`},
	{"[feeds]\nbreaches = 'off'", "line 2: feeds.breaches must be"},
	{"[feeds]\nbreaches = 'mirror.example/hunter2'", "line 2: feeds.breaches must be"},
	{"[feeds]\nbreaches = 'ftp://mirror.example/b'", "line 2: feeds.breaches must be"},
	{"[feeds]\nbreaches = 'https:/mirror.example'", "line 2: feeds.breaches must be"},
	{"[feeds]\nbreaches = 'http://mirror.example/?k=hunter2'", "line 2: feeds.breaches uses plain http"},
	{"[feeds]\nbreaches = 'http://localhost.example/'", "line 2: feeds.breaches uses plain http"},
	{"[feeds]\nbreaches = 'https://me:hunter2@mirror.example'", "line 2: feeds.breaches has a user name or password"},
	{"[feeds]\nbreaches = 'file://b.json'", "line 2: feeds.breaches is not the URL of a local file"},

	{"[plan]\npassword = 6", "line 2: unknown setting plan.password; did you mean passwords?"},
	{"[plan]\nMax-Changes = 6", "did you mean max_changes?"},
	{"[plan]\ndesktop = true", "line 2: unknown setting plan.desktop; did you mean desktop under [notify]?"},
	{"passwords = 6", "line 1: unknown setting passwords; did you mean passwords under [plan]?"},
	{"[schedule]\nwhen = 1", "[schedule] has refresh, repartition"},
	{"[plan]\nhunter2 = 1", "line 2: unknown setting; [plan] has"},
	{"\n[feed]", "line 2: unknown section feed; did you mean [feeds]?"},
	{"[colours]", "the sections are"},
	{"[watch]", "line 1: write this section as [[watch]]"},
	{"watch.path = 'a'", "line 1: write this section as [[watch]]"},
	{"[[plan]]", "line 1: write this section as [plan]"},
	{"watch = ['a']", "line 1: watch is a section"},

	{"[[watch]]\npath = 'a'\npassword = 'hunter2'", "line 3: a password does not belong in this file"},
	{"[[watch]]\npath = 'a'\npassword = hunter2", "line 3: a password does not belong in this file"},
	{"[[watch]]\npath = 'a'\npassword_command = 'hunter2'", "line 3: watch.password_command must be a list"},
	{"\n[[watch]]\nkey_file = 'k'", "line 2: [[watch]] names no source"},
	{"[[watch]]\npath = 'a'\ncommand = ['b']", "line 1: [[watch]] has both path and command"},
	{"[[watch]]\npath = 'a'\n[[watch]]\npath = './a'", "line 3: [[watch]] repeats the source on line 1"},
	{"[[watch]]\nbitwarden = 'a'\npath = 'b'", "line 1: [[watch]] has bitwarden beside path or command"},
	{"[[watch]]\nbitwarden = true", "line 2: watch.bitwarden must be the path of a data folder"},
	{"[[watch]]\nbitwarden = 'a'\n[[watch]]\nbitwarden = 'b'\n[[watch]]\nbitwarden = './b'", "line 5: [[watch]] repeats the source on line 3"},
	{"[[watch]]\npath = '$HOME/a'", "line 2: watch.path starts with a variable"},
	{"[[watch]]\npath = 'a '", "line 2: watch.path starts or ends with a space"},
	{"[[watch]]\npath = \"C:\\Users\\me\\v.kdbx\"", "line 2: a backslash in double quotes"},
	{"[[watch]]\npath = \"C:\\\"\n", "line 2: a backslash in double quotes"},
	{"[[watch]]\npath = \"C:\\temp\\new.kdbx\"", "line 2: watch.path holds a control character: a backslash"},
	{"[notify]\ncommand = ['type', \"C:\\temp\"]", "line 2: notify.command holds a control character"},

	{"[plan]\npasswords = 1\npasswords = 2", "line 3: this repeats"},
	{"[plan]\n[notify]\n[plan]", "line 3: this repeats"},
	{"[plan\n", "line 1: a section's name is not closed"},
	{"[[watch]]\npath = \"hunter2\n", "line 2: a quote is not closed"},
	{"[[watch]]\npath = “a”", "line 2: this has curly quotes"},
	{"[plan]\npasswords\u00A0= 1", "line 2: this has a no-break space"},
	{"[notify]\ncommand = ['a' 'hunter2']", "line 2: a list is missing a comma"},
	{"\nhunter2\n", "line 2: this is not valid TOML"},
	{"\n# caf\xe9", "line 2: this is not UTF-8 text"},
	{strings.Repeat("#", maxFileSize+1), "over the limit of 64 KiB"},
}

func TestMistakes(t *testing.T) {
	dir := t.TempDir()
	for _, m := range mistakes {
		_, err := load(t, dir, m[0])
		if err == nil || !strings.Contains(err.Error(), m[1]) || !strings.Contains(err.Error(), dir) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%.80q\n got %v\nwant %s", m[0], err, m[1])
		}
	}
}

func TestExamplesInErrorsAreValid(t *testing.T) {
	setHome(t)
	for _, s := range settings() {
		text := header(s.section) + "\n" + s.name + " = " + s.example
		if s.section == "watch" && s.name != "path" && s.name != "command" && s.name != "bitwarden" {
			text += "\npath = 'a'"
		}
		if _, err := parse([]byte(text), t.TempDir()); err != nil {
			t.Errorf("%s: %v", s.key(), err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(everySetting)
	for _, m := range mistakes[:len(mistakes)-1] {
		f.Add(m[0])
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		c, err := parse([]byte(text), dir)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "line ") {
				t.Fatalf("no line in %q", err)
			}
			return
		}
		if again, err := parse([]byte(c.TOML()), dir); err != nil || !reflect.DeepEqual(again, c) {
			t.Fatalf("%v: read back %+v from\n%s", err, again, c.TOML())
		}
	})
}

func TestNewFeedsFollowTheDirectoryOffTheNetwork(t *testing.T) {
	const mirror = "https://mirror.example/feed.json"
	for key, location := range map[string]func(Feeds) string{
		"former_logins": func(f Feeds) string { return f.FormerLogins },
		"passkeys":      func(f Feeds) string { return f.Passkeys },
		"closing_urls":  func(f Feeds) string { return f.ClosingURLs },
	} {
		usual := location(Default().Feeds)
		for text, want := range map[string]string{
			``: usual,
			`feeds.directory = "https://mirror.example/all.json"`:     usual,
			`feeds.directory = ""`:                                    "",
			`feeds.directory = "all.json"`:                            "",
			`feeds.KEY = ""`:                                          "",
			`feeds = {KEY = "` + mirror + `", directory = ""}`:        mirror,
			`feeds = {directory = "all.json", KEY = "` + usual + `"}`: usual,
		} {
			text = strings.Replace(text, "KEY", key, 1)
			if c, err := load(t, t.TempDir(), text); err != nil || location(c.Feeds) != want {
				t.Errorf("%s: %s is %q, %v; want %q", text, key, location(c.Feeds), err, want)
			}
		}
	}
}
