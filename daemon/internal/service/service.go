// Package service has the system start the daemon at login: as a systemd user
// unit, a launchd agent or a Windows logon task. None needs an administrator.
//
// All three are portable code, so that each is tested on every platform.
package service

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// Spec describes the service, which runs "Executable daemon".
type Spec struct {
	Executable string // an absolute path
	// Env holds NAME=value pairs. They are written to a file, so none may be
	// secret. Except on Windows, where a task gets the user's own environment,
	// Install adds this process's toolPaths.
	Env []string
}

// State is what is known of the service.
type State struct {
	Installed bool   `json:"installed"`
	Enabled   bool   `json:"enabled"`  // starts at login
	Active    bool   `json:"active"`   // is running now
	Outdated  bool   `json:"outdated"` // is not defined as this version would define it
	Path      string `json:"path"`     // of the file that defines it
	Note      string `json:"note"`     // what else the user should know, if anything
}

// The notes that more than one system gives.
const (
	noteDisabled = "It is disabled; `pwcompanion service install` enables it."
	noteOutdated = "It is out of date; `pwcompanion service install` renews it."
)

// A manager is one system's way of running a service.
type manager interface {
	install(context.Context, Spec) (State, error)
	uninstall(context.Context) error
	status(context.Context) State
}

// Install writes and enables the service, replacing any earlier one, and starts
// it afresh if it can.
func Install(ctx context.Context, s Spec) (State, error) {
	if runtime.GOOS != "windows" {
		s.Env = inherit(s.Env)
	}
	if err := s.check(); err != nil {
		return State{}, err
	}
	m, err := platform()
	if err != nil {
		return State{}, err
	}
	return m.install(ctx, s)
}

// Uninstall stops and removes the service, if there is one. The store and the
// settings stay.
func Uninstall(ctx context.Context) (State, error) {
	m, err := platform()
	if err != nil {
		return State{}, err
	}
	err = m.uninstall(ctx)
	return m.status(ctx), err
}

// Status reports on the service and changes nothing.
func Status(ctx context.Context) (State, error) {
	m, err := platform()
	if err != nil {
		return State{}, err
	}
	return m.status(ctx), nil
}

func platform() (manager, error) {
	home, err := os.UserHomeDir()
	if err != nil {
		return nil, fmt.Errorf("cannot find your home folder: %w", err)
	}
	switch runtime.GOOS {
	case "darwin":
		return launchd{run: run, home: home, uid: os.Getuid(), pause: time.Second / 2}, nil
	case "windows":
		me, err := user.Current()
		if err != nil {
			return nil, err
		}
		local, err := os.UserCacheDir()
		return logonTask{run: run, localAppData: local, sid: me.Uid}, err
	}
	config := os.Getenv("XDG_CONFIG_HOME")
	if !filepath.IsAbs(config) {
		config = filepath.Join(home, ".config")
	}
	return systemd{run: run, dir: filepath.Join(config, "systemd", "user")}, nil
}

// toolPaths name the variables by which a shell finds the user's programs, and
// gpg, pass, bw and op find their files. None holds a secret.
var toolPaths = []string{
	"PATH", "XDG_STATE_HOME", "GNUPGHOME", "PASSWORD_STORE_DIR",
	"BITWARDENCLI_APPDATA_DIR", "NODE_EXTRA_CA_CERTS", "OP_CONFIG_DIR",
}

// inherit adds the absolute paths in toolPaths, since service managers give a
// bare environment.
func inherit(env []string) []string {
	env = slices.Clone(env)
	for _, name := range toolPaths {
		dirs := slices.DeleteFunc(filepath.SplitList(os.Getenv(name)), func(dir string) bool { return !filepath.IsAbs(dir) })
		if len(dirs) > 0 && lookup(env, name) == "" {
			env = append(env, name+"="+strings.Join(dirs, string(filepath.ListSeparator)))
		}
	}
	return env
}

func lookup(env []string, name string) string {
	for _, pair := range env {
		if value, ok := strings.CutPrefix(pair, name+"="); ok {
			return value
		}
	}
	return ""
}

func (s Spec) check() error {
	// "go run" builds in a temporary folder, or runs from the build cache.
	goRun := regexp.MustCompile(`/(go-build\d+/b\d+/exe|[0-9a-f]{64}-d)/[^/]+$`)
	if goRun.MatchString(filepath.ToSlash(s.Executable)) {
		return errors.New("this program is a temporary copy made by `go run`; " +
			"run `go install ./cmd/pwcompanion`, then `pwcompanion service install`")
	}
	if !filepath.IsAbs(s.Executable) || !printable(s.Executable) {
		return fmt.Errorf("a service cannot use the path %q; it must be absolute, in UTF-8, and without control characters", s.Executable)
	}
	variable := regexp.MustCompile(`^[A-Za-z_]\w*=`)
	for _, pair := range s.Env {
		if name, _, _ := strings.Cut(pair, "="); !variable.MatchString(pair) || !printable(pair) {
			return fmt.Errorf("a service cannot use the variable %q; unset it, or remove its control characters", name)
		}
	}
	_, err := os.Stat(s.Executable)
	return err
}

func printable(s string) bool {
	return utf8.ValidString(s) && !strings.ContainsFunc(s, unicode.IsControl)
}

// A runner runs one of the system's programs and returns what it printed.
type runner func(ctx context.Context, name string, args ...string) (string, error)

func run(ctx context.Context, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.WaitDelay = time.Second
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%s: %w: %s", name, err, plain.Line(strings.TrimSpace(string(exit.Stderr))))
	}
	return strings.TrimSpace(string(out)), err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// holds reports whether a file can be read and has text in it.
func holds(path, text string) bool {
	data, err := os.ReadFile(path)
	return err == nil && strings.Contains(string(data), text)
}

// remove deletes those of the files that exist.
func remove(paths ...string) error {
	for _, path := range paths {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
