//go:build unix

package faults

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"syscall"
	"testing"
)

func TestCoreDumpsAreOff(t *testing.T) {
	var limit syscall.Rlimit
	if check(t, syscall.Getrlimit(syscall.RLIMIT_CORE, &limit)); limit.Max == 0 {
		t.Skip("no process may dump core here")
	}
	d := newHome(t).with("GOTRACEBACK=crash").under(`ulimit -c "$(ulimit -H -c)"`).daemon()
	if runtime.GOOS == "linux" {
		limits := read(t, fmt.Sprintf("/proc/%d/limits", d.Process.Pid))
		if !regexp.MustCompile(`Max core file size +0 +0 `).Match(limits) {
			t.Errorf("the limits are:\n%s", limits)
		}
	}
	check(t, d.Process.Signal(syscall.SIGABRT))
	_ = d.Wait()
	if status := d.ProcessState.Sys().(syscall.WaitStatus); !status.Signaled() || status.CoreDump() {
		t.Errorf("the daemon ended with %v", d.ProcessState)
	}
}

func TestEverythingIsPrivateUnderALaxUmask(t *testing.T) {
	user := t.TempDir()
	h := newHome(t).with("PWCOMPANION_HOME=", "HOME="+user).under("umask 0")
	csv, _ := export(t, "import", 3)
	restore, _ := restoreCommand(t)
	h.run("add", "first.com")
	h.run("import", csv)
	h.run("key", "move", "file")
	h.run(restore...)
	h.run("report", "-o", filepath.Join(user, "report.html"))
	h.run("backup", filepath.Join(user, "new", "backup.age"), "--passphrase-file", restore[3])

	made := func() map[string]string {
		paths := map[string]string{}
		check(t, filepath.WalkDir(user, func(path string, d fs.DirEntry, err error) error {
			check(t, err)
			info, err := d.Info()
			check(t, err)
			if mode := info.Mode(); path != user && mode != 0o600 && mode != fs.ModeDir|0o700 {
				t.Errorf("%s is %v", path, mode)
			}
			paths[d.Name()] = path
			return nil
		}))
		return paths
	}
	h.dir = filepath.Dir(made()["store.key"]) // where the settings belong
	d := h.daemon()
	d.stop()
	feed := tempFile(t, "breaches.json", `[{"Name":"First","Domain":"first.com","BreachDate":"2020-01-01",
		"AddedDate":"2020-02-01T00:00:00Z","IsVerified":true,"DataClasses":["Passwords"]}]`)
	settings := fmt.Sprintf("[feeds]\nbreaches = %q\ndirectory = ''\nshared_logins = ''\nchange_urls = ''\n", feed)
	check(t, os.WriteFile(h.path("config.toml"), []byte(settings), 0o600))
	before := len(made())
	h.run("refresh")

	all := made()
	for _, name := range []string{"store.db", "latest.db", "store.lock", "daemon.lock", "backup.age", "report.html"} {
		if all[name] == "" {
			t.Errorf("%s was not made", name)
		}
	}
	if len(all) == before {
		t.Error("no feed was cached")
	}
}
