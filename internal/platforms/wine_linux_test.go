package platforms

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestUnderWine(t *testing.T) {
	t.Parallel()
	if !inside() {
		if err := rerun(t, os.Args[0], filepath.Join(testenv.Root(), ".ci", "with-wine")); err != nil && os.Getenv("CI") == "true" {
			t.Fatal(err)
		} else if err != nil {
			t.Skip(err)
		}
		return
	}
	t.Run("watched file", followWatchedFile)
	t.Run("Go tests", runWindowsTests)
}

// onDriveZ returns the name that wine has for a file.
func onDriveZ(path string) string { return "Z:" + strings.ReplaceAll(path, "/", `\`) }

func followWatchedFile(t *testing.T) {
	u := newUser(t, "wine", build(t, "windows", "amd64", "./cmd/pwcompanion"))
	u.env = append(u.env, "PWCOMPANION_HOME="+onDriveZ(u.home))
	record := build(t, "windows", "amd64", "./internal/platforms/testdata/record")
	u.configure(fmt.Sprintf(`notify.command = [%q, "alerts"]`, onDriveZ(record)))
	u.write("My vault/é.csv", export("bank.example"))
	u.run("import", `My vault\é.csv`, "--watch")

	credentials := u.tool("", "wine", "reg", "query", `HKCU\Software\Wine\Credential Manager`)
	if !strings.Contains(credentials, "pwcompanion") || u.read("store.key") != "" {
		t.Errorf("the key is not in Credential Manager alone, which has %s", credentials)
	}

	u.startDaemon()
	u.write("My vault/é.csv", export("bank.example", "forum.example"))
	u.awaitLeak("forum.example")
	// The first change may have come before the daemon's first reading.
	u.write("My vault/é.csv", export("bank.example", "forum.example", "shop.example"))
	u.awaitLeak("shop.example")
	u.awaitAccounts(3)
}

// runWindowsTests requires every test whose name begins with TestWindows to
// pass, and not to be skipped or left out of the build.
func runWindowsTests(t *testing.T) {
	declaration := regexp.MustCompile(`(?m)^func (TestWindows\w*)\(`)
	var packages, names []string
	root := os.DirFS(testenv.Root())
	must(t, fs.WalkDir(root, ".", func(file string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(file, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(root, file)
		for _, match := range declaration.FindAllSubmatch(text, -1) {
			packages, names = append(packages, "./"+path.Dir(file)), append(names, string(match[1]))
		}
		return err
	}))
	if len(names) == 0 {
		t.Fatal("found no tests")
	}
	args := slices.Concat([]string{"-exec=wine", "-count=1", "-vet=off", "-v", "-run=^TestWindows"}, packages)
	out := output(t, goFor(t, "windows", "amd64", "test", args...))
	for _, name := range names {
		if !strings.Contains(out, "--- PASS: "+name+" ") {
			t.Errorf("%s did not pass:\n%s", name, out)
		}
	}
	t.Log("ran", names)
}
