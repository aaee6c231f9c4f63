package service

import (
	"context"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestBatchFileKeepsText(t *testing.T) {
	got, err := batchFile(Spec{Executable: `C:\R&D 100%\é^!\pwcompanion.exe`, Env: []string{`PWCOMPANION_HOME=D:\%OS% & 'x'\`}})
	for _, want := range []string{`set "PWCOMPANION_HOME=D:\%%OS%% & 'x'\"` + "\r\n", `"C:\R&D 100%%\é^!\pwcompanion.exe" daemon `} {
		if err != nil || !strings.Contains(got, "\r\n"+want) {
			t.Errorf("got %q, %v; want the line %q", got, err, want)
		}
	}
	if _, err := batchFile(Spec{Executable: `C:\p.exe`, Env: []string{`A=" & echo`}}); err == nil {
		t.Error("a double quote was let through")
	}
}

func TestTaskLogIsAsDocumented(t *testing.T) {
	if !holds(filepath.Join(testenv.Root(), "docs", "daemon.md"), "| `"+taskLog+"` beside it |") {
		t.Errorf("docs/daemon.md does not name %s", taskLog)
	}
}

// fakeScheduler holds the state of its one task, or "" if there is none.
type fakeScheduler struct{ state string }

func (f *fakeScheduler) run(_ context.Context, name string, args ...string) (string, error) {
	switch verb := args[0]; {
	case verb == "/Create" && exists(args[4]):
		f.state = "Ready"
	case f.state == "":
		return "", errors.New("no such task")
	case name == "powershell.exe":
		return f.state, nil
	case verb == "/Run":
		f.state = "Running"
	case verb == "/End":
		f.state = "Ready"
	case verb == "/Delete":
		f.state = ""
	}
	return "", nil
}

func TestLogonTaskCycle(t *testing.T) {
	fake := &fakeScheduler{}
	m := logonTask{run: fake.run, localAppData: t.TempDir(), sid: "S-1-5-21-1-2-3-1001"}
	path := m.file("service.xml")
	for range 2 {
		state, err := m.install(t.Context(), Spec{Executable: `C:\pwcompanion.exe`})
		if err != nil || state != (State{Installed: true, Enabled: true, Active: true, Path: path}) {
			t.Fatalf("install: %+v, %v", state, err)
		}
	}

	var task struct {
		User      string `xml:"Triggers>LogonTrigger>UserId"`
		TimeLimit string `xml:"Settings>ExecutionTimeLimit"`
		Arguments string `xml:"Actions>Exec>Arguments"`
	}
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder()
	decoder := xml.NewDecoder(utf16.Reader(strings.NewReader(read(t, path))))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	err := decoder.Decode(&task)
	_, script, _ := strings.Cut(task.Arguments, `.\`)
	if err != nil || task.User != m.sid || task.TimeLimit != "PT0S" || !strings.Contains(read(t, m.file(script)), `"C:\pwcompanion.exe" daemon`) {
		t.Errorf("read back %+v, %v", task, err)
	}

	fake.state = "Disabled"
	if state := m.status(t.Context()); !state.Installed || state.Enabled || state.Active {
		t.Errorf("disabled: %+v", state)
	}
	if err := os.WriteFile(m.file(script), []byte(`"C:\pwcompanion.exe" daemon 2>"%~dp0daemon.log"`), 0o600); err != nil {
		t.Fatal(err)
	}
	if state := m.status(t.Context()); !state.Outdated || state.Note != noteOutdated {
		t.Errorf("with a script that does not loop: %+v", state)
	}
	for range 2 {
		if err := m.uninstall(t.Context()); err != nil || m.status(t.Context()) != (State{Path: path}) || exists(path) {
			t.Fatalf("uninstall: %+v, %v", m.status(t.Context()), err)
		}
	}
}
