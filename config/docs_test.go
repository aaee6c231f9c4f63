package config

import (
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func page(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../docs/settings.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// fields returns the key of each field of Config.
func fields(t *testing.T) (keys []string) {
	t.Helper()
	for section := range reflect.TypeFor[Config]().Fields() {
		kind := section.Type
		if kind.Kind() == reflect.Slice {
			kind = kind.Elem()
		}
		for field := range kind.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
			if name != field.Tag.Get("json") {
				t.Errorf("%s has different names in TOML and JSON", field.Name)
			}
			keys = append(keys, section.Tag.Get("json")+"."+name)
		}
	}
	return keys
}

func TestPageHasEverySettingAndDefault(t *testing.T) {
	var known, documented []string
	for _, s := range settings() {
		known = append(known, s.key())
	}
	var defaults strings.Builder
	for _, row := range regexp.MustCompile("(?m)^\\| `([a-z]+\\.[a-z_]+)` \\| `?([^|`]+)`? \\|").FindAllStringSubmatch(page(t), -1) {
		documented = append(documented, row[1])
		if !strings.HasPrefix(row[1], "watch.") {
			defaults.WriteString(row[1] + " = " + row[2] + "\n")
		}
	}
	if want := fields(t); !slices.Equal(known, want) || !slices.Equal(documented, want) {
		t.Errorf("Config has   %v\nLoad reads   %v\nthe page has %v", want, known, documented)
	}
	if got, err := parse([]byte(defaults.String()), t.TempDir()); err != nil || !reflect.DeepEqual(got, Default()) {
		t.Errorf("%v: the page's defaults are\n%s\nand the code's are\n%s", err, &defaults, Default().TOML())
	}
}

func TestPageExamplesLoad(t *testing.T) {
	setHome(t)
	examples := regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(page(t), -1)
	if len(examples) == 0 {
		t.Error("the page has no examples")
	}
	for _, example := range examples {
		if _, err := parse([]byte(example[1]), t.TempDir()); err != nil {
			t.Errorf("%v in\n%s", err, example[1])
		}
	}
}

func TestPageHasTheFolders(t *testing.T) {
	clearFolders(t)
	windows := strings.NewReplacer("~/AppData/Roaming", "%APPDATA%", "~/AppData/Local", "%LOCALAPPDATA%", "/", `\`)
	for name, goos := range map[string]string{"Linux": "linux", "macOS": "darwin", "Windows": "windows"} {
		p := platformPaths(goos, "~")
		row := "| " + name + " |"
		for _, dir := range []string{filepath.Dir(p.Config), filepath.Dir(p.Store), p.Cache} {
			if dir = filepath.ToSlash(dir); goos == "windows" {
				dir = windows.Replace(dir)
			}
			row += " `" + dir + "` |"
		}
		if !strings.Contains(page(t), row) {
			t.Errorf("the page lacks the row\n%s", row)
		}
	}
}

func TestPageHasEveryVariable(t *testing.T) {
	text, read := page(t), regexp.MustCompile(`Getenv\("(PWCOMPANION_\w+)"\)`)
	found := 0
	err := filepath.WalkDir("..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || strings.Contains(path, "test") {
			return err
		}
		code, err := os.ReadFile(path)
		for _, m := range read.FindAllSubmatch(code, -1) {
			if found++; !strings.Contains(text, "| `"+string(m[1])+"` |") {
				t.Errorf("%s reads %s, which the page lacks", path, m[1])
			}
		}
		return err
	})
	if err != nil || found == 0 {
		t.Errorf("found %d variables: %v", found, err)
	}
}
