//go:build unix

package daemon

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

type check struct{ Name, Verdict, Detail, Fix string }

// doctor returns the checks that fail, and holds the exit status to them.
func (s *session) doctor() (failed []check) {
	s.Helper()
	out, err := s.command(testenv.Binary(s), "doctor", "--json").Output()
	var result struct{ Checks []check }
	must(s, json.Unmarshal(out, &result))
	if failed = slices.DeleteFunc(result.Checks, func(c check) bool { return c.Verdict != "fail" }); (err != nil) != (len(failed) > 0) {
		s.Errorf("doctor: %v\n%s", err, out)
	}
	return failed
}

// diagnose checks that doctor fails a check with a cause and a fix.
func (s *session) diagnose(name, cause, fix string) {
	s.Helper()
	failed := s.doctor()
	if !slices.ContainsFunc(failed, func(c check) bool {
		return c.Name == name && strings.Contains(c.Detail, cause) && strings.Contains(c.Fix, fix)
	}) {
		s.Fatalf("doctor fails %+v\nwant %q, with %q and %q\n%s", failed, name, cause, fix, s.log())
	}
}

func (s *session) wantWell() {
	s.Helper()
	if failed := s.doctor(); len(failed) > 0 {
		s.Fatalf("doctor fails %+v\n%s", failed, s.log())
	}
	if status := string(s.run("status")); strings.Contains(status, "! The daemon") {
		s.Errorf("status says:\n%s", status)
	}
}

// wantHeard lists a breach, and waits for the daemon to tell of it.
func (s *session) wantHeard() {
	s.Helper()
	s.feed.list("forum.example", breached)
	s.run("refresh")
	s.await("the leak", func() bool { return len(s.sentOf(advice.KindLeaked)) > 0 })
}

// startWith starts a daemon whose environment differs from that of the commands, as a service's does.
func (s *session) startWith(env ...string) {
	s.Helper()
	own := s.env
	s.env = slices.Concat(own, env)
	s.start()
	s.env = own
}

// markNewer raises the store's format, and renews the checksum that docs/store.md describes.
func (s *session) markNewer() {
	s.Helper()
	db, err := bbolt.Open(s.paths.Store, 0o600, &bbolt.Options{Timeout: time.Minute})
	must(s, err)
	must(s, db.Update(func(tx *bbolt.Tx) error {
		meta, sum := tx.Bucket([]byte("meta")), sha256.New()
		must(s, errors.Join(meta.Put([]byte("format"), []byte("99")), meta.Delete([]byte("checksum"))))
		must(s, meta.ForEach(func(key, value []byte) error {
			for _, field := range [][]byte{key, value} {
				sum.Write(append(binary.BigEndian.AppendUint32(nil, uint32(len(field))), field...))
			}
			return nil
		}))
		return meta.Put([]byte("checksum"), sum.Sum(nil))
	}))
	must(s, db.Close())
}

const export = "url,username,password\nhttps://private-site.example,private-user,vK3#pQz8!mWx5Ld\n"

// Each case breaks the daemon, checks what doctor says, and follows its fix.
func TestDoctorNamesWhatKeepsTheDaemonFromItsWork(t *testing.T) {
	t.Parallel()
	for name, breakAndMend := range map[string]func(s *session){
		"a passphrase that only the user's shell has": func(s *session) {
			s.env = append(s.env, "PWCOMPANION_PASSPHRASE_FILE="+s.write("passphrase", "correct horse"))
			s.run("key", "move", "passphrase")
			s.startWith("PWCOMPANION_PASSPHRASE_FILE=")
			s.diagnose("daemon's key", "a passphrase is needed", "pwcompanion key move")
			s.wantSaid("The daemon lacks its key", "status")
			s.wantSaid("The daemon lacks its key", "service", "status")
			s.run("key", "move", "file")
		},
		"a key that is gone at the start": func(s *session) {
			must(s, os.Rename(s.paths.KeyFile, s.path("away")))
			s.fail("key file", "daemon")
			s.fail("key file", "daemon")
			if told := s.sentOf(advice.KindDaemon); len(told) != 1 || !strings.Contains(told[0].Message, "key file") {
				s.Errorf("after two starts, the command has had %+v", told)
			}
			s.diagnose("daemon", "key file", "put the key back")
			s.wantSaid("has had to stop", "service", "status")
			must(s, os.Rename(s.path("away"), s.paths.KeyFile))
			s.start()
		},
		"a damaged store": func(s *session) {
			s.start()
			s.wantWell()
			must(s, os.Rename(s.paths.Store, s.path("whole.db")))
			s.write("store.db", "damaged")
			s.diagnose("daemon's store", "damaged", "pwcompanion restore")
			s.run("restore", "whole.db")
		},
		"a store that a later release has written": func(s *session) {
			s.start()
			s.wantWell()
			s.tool("", "cp", s.paths.Store, "before.db")
			s.markNewer()
			s.await("the daemon to give up", func() bool { return len(s.sentOf(advice.KindDaemon)) > 0 })
			if err := s.daemon.Wait(); s.daemon.ProcessState.ExitCode() != 1 {
				s.Errorf("the daemon ends with %v", err)
			}
			s.diagnose("daemon", "a newer pwcompanion wrote", "upgrade pwcompanion")
			must(s, os.Rename(s.path("before.db"), s.paths.Store)) // in place of a program that reads it
			s.start()
		},
		"bad settings at the start": func(s *session) {
			s.configure("[notify")
			s.fail("config.toml", "daemon")
			s.diagnose("daemon", "config.toml", "edit ")
			s.wantSaid("has had to stop", "service", "status")
			s.configure(noDesktop)
			s.start()
		},
		"bad settings later": func(s *session) {
			s.start()
			s.configure("[notify")
			s.diagnose("settings", "config.toml", "edit ")
			s.wantSaid("keeps its old settings", "service", "status")
			s.configure(noDesktop)
		},
		"a command that is not on its PATH": func(s *session) {
			must(s, os.Chmod(s.write("bin/tell", "#!/bin/sh\ncat >>"+s.path("sent")), 0o700))
			s.writeSettings(noDesktop, `notify.command = ["tell"]`)
			s.env = append(s.env, "PATH="+s.path("bin")+":"+os.Getenv("PATH"))
			s.startWith("PATH=" + os.Getenv("PATH"))
			s.diagnose("command", "cannot find the program tell", "mend command")
			s.wantSaid("cannot run notify.command", "status")
			s.writeSettings(noDesktop, fmt.Sprintf("notify.command = [%q]", s.path("bin/tell")))
		},
		"no desktop, and no other channel": func(s *session) {
			s.writeSettings(quiet)
			s.start()
			s.await("status to tell, with nothing sent yet", func() bool { return strings.Contains(string(s.run("status")), "cannot notify the desktop") })
			s.diagnose("desktop", "no desktop to notify", "set desktop = false and a command")
			s.configure(noDesktop)
		},
		"a feed that is down": func(s *session) {
			s.start()
			s.wantWell()
			s.feed.down.Store(true)
			s.feed.url += "/moved"
			s.configure(noDesktop)
			s.awaitLog("cannot refresh the feed", 1)
			s.diagnose("daemon's refresh", "500", "check the connection")
			s.feed.down.Store(false)
		},
		"a feed file that has moved": func(s *session) {
			served := s.feed.url
			catalogue, err := json.Marshal(s.feed.breaches)
			must(s, err)
			s.feed.url = s.write("breaches.json", string(catalogue))
			s.configure(noDesktop)
			s.start()
			s.wantWell()
			must(s, os.Remove(s.feed.url))
			s.diagnose("daemon's refresh", "no such file", "put a good copy")
			s.feed.url = served
			s.configure(noDesktop)
		},
		"a program that was removed": func(s *session) {
			s.tool("", "cp", testenv.Binary(s), "copy")
			s.startFrom(s.path("copy"))
			must(s, os.Remove(s.path("copy")))
			s.diagnose("daemon's program", "will not start again", "service install")
			s.stop()
			s.start()
		},
		"a vault that has moved": func(s *session) {
			s.run("import", s.write("private-name.csv", export), "--watch")
			s.start()
			s.wantWell()
			must(s, os.Rename(s.path("private-name.csv"), s.path("moved.csv")))
			s.diagnose("source", "private-name.csv: no such file", "--watch")
			s.run("import", "moved.csv", "--watch")
		},
		"a source that needs the user's shell": func(s *session) {
			s.write("export.csv", export)
			s.configure(noDesktop, "[[watch]]", `command = ["sh", "-c", 'cat "$EXPORT"']`)
			s.env = append(s.env, "EXPORT=export.csv")
			s.startWith("EXPORT=")
			s.diagnose("source", "sh failed", "mend its entry under [[watch]]")
			s.configure(noDesktop, "[[watch]]", fmt.Sprintf(`command = ["cat", %q]`, s.path("export.csv")))
		},
		"a process that is suspended": func(s *session) {
			s.start()
			s.wantWell() // so that it holds no lock on the store
			must(s, s.daemon.Process.Signal(syscall.SIGSTOP))
			s.diagnose("daemon", "does not answer", "end it")
			must(s, s.daemon.Process.Kill())
			_ = s.daemon.Wait()
			s.start()
		},
		"a data folder that is made anew": func(s *session) {
			s.start()
			s.wantWell()
			away := filepath.Join(s.TempDir(), "away")
			must(s, os.Rename(s.dir, away))
			s.configure(noDesktop)
			must(s, os.Rename(filepath.Join(away, "log"), s.path("log")))
			s.run("add", "forum.example", "--password", "summer", "--since", "2020")
			s.awaitLog("the data folder is a new one", 1)
			s.fail("already running", "daemon")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSession(t, noDesktop)
			s.run("add", "forum.example", "--password", "summer", "--since", "2020")
			breakAndMend(s)
			s.wantWell()
			s.wantHeard()
			report, err := os.ReadFile(s.path("health.json"))
			must(t, err)
			for _, private := range []string{"forum", "summer", "private"} {
				if strings.Contains(string(report), private) {
					t.Errorf("%s is in the report:\n%s", private, report)
				}
			}
			s.stop()
		})
	}
}

func TestDoctorWaitsForADaemonThatIsBusy(t *testing.T) {
	t.Parallel()
	s := newSession(t)
	s.write("export.csv", export)
	s.configure(noDesktop, "[[watch]]", `command = ["sh", "-c", "test -e slow || { touch slow; sleep 12; }; cat export.csv"]`)
	s.start()
	s.await("the command", func() bool { return exists(s.path("slow")) })
	s.wantSaid("The daemon is waiting for source 1", "service", "status")
	s.wantWell()
}

func TestThePromptTrustsOnlyADaemonThatIsUpToDate(t *testing.T) {
	t.Parallel()
	s := newSession(t, noDesktop, quiet)
	keyless := s.env
	s.env = append(slices.Clip(s.env), "PWCOMPANION_PASSPHRASE_FILE="+s.write("passphrase", "correct horse"))
	s.run("add", "forum.example", "--unique", "--since", "2020")
	s.start()
	check := func() int {
		cmd := s.command(testenv.Binary(s), "status", "--check", "--offline")
		cmd.Env = keyless
		_ = cmd.Run()
		return cmd.ProcessState.ExitCode()
	}
	s.wantWell() // so that it is idle when it is suspended
	s.await("a quiet check", func() bool { return check() == 0 })
	must(t, os.Chtimes(s.paths.Store, time.Now(), time.Now())) // as a tool that syncs may do
	s.await("a quiet check of the touched store", func() bool { return check() == 0 })
	must(t, s.daemon.Process.Signal(syscall.SIGSTOP))
	s.feed.list("forum.example", breached)
	s.run("refresh")
	if status := check(); status != 1 {
		t.Errorf("beside a suspended daemon, the check exits with %d", status)
	}
	must(t, s.daemon.Process.Signal(syscall.SIGCONT))
	s.await("a check that finds the leak", func() bool { return check() == 3 })
}

// wantSaid checks the words of a command's output, wherever its lines break.
func (s *session) wantSaid(text string, args ...string) {
	s.Helper()
	if out := strings.Join(strings.Fields(string(s.run(args...))), " "); !strings.Contains(out, text) {
		s.Errorf("%q says %q, want %q", args, out, text)
	}
}
