package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// Paths says where pwcompanion keeps its files. All are absolute, and none need
// exist.
type Paths struct {
	Config  string `json:"config"`   // config.toml
	Store   string `json:"store"`    // store.db
	KeyFile string `json:"key_file"` // the store's key, if it is kept in a file
	Cache   string `json:"cache"`    // the folder for feeds
}

// DefaultPaths returns the paths in $PWCOMPANION_HOME if that is set, and
// otherwise those in the platform's folders.
func DefaultPaths() (Paths, error) {
	if dir := os.Getenv("PWCOMPANION_HOME"); dir != "" {
		dir, err := expandHome(dir)
		if err != nil {
			return Paths{}, fmt.Errorf("PWCOMPANION_HOME %w", err)
		}
		return PathsIn(dir), nil
	}
	home, err := os.UserHomeDir()
	if err != nil || !filepath.IsAbs(home) {
		home = ""
	}
	p := platformPaths(runtime.GOOS, home)
	if !filepath.IsAbs(p.Config) || !filepath.IsAbs(p.Store) || !filepath.IsAbs(p.Cache) {
		return Paths{}, errors.New("cannot find your home folder; set PWCOMPANION_HOME to a folder for pwcompanion's files")
	}
	return p, nil
}

// PathsIn returns the paths that keep everything in one folder.
func PathsIn(home string) Paths {
	if abs, err := filepath.Abs(home); err == nil {
		home = abs
	}
	return pathsIn(home, home, filepath.Join(home, "cache"))
}

func pathsIn(config, data, cache string) Paths {
	return Paths{
		Config:  filepath.Join(config, "config.toml"),
		Store:   filepath.Join(data, "store.db"),
		KeyFile: filepath.Join(config, "store.key"),
		Cache:   cache,
	}
}

func platformPaths(goos, home string) Paths {
	// The XDG specification has a relative path in a variable ignored.
	folder := func(variable, fallback string) string {
		base := os.Getenv(variable)
		if !filepath.IsAbs(base) {
			base = filepath.Join(home, fallback)
		}
		return filepath.Join(base, "pwcompanion")
	}
	switch goos {
	case "windows":
		local := folder("LOCALAPPDATA", "AppData/Local")
		return pathsIn(folder("APPDATA", "AppData/Roaming"), local, filepath.Join(local, "cache"))
	case "darwin":
		const support = "Library/Application Support"
		return pathsIn(folder("XDG_CONFIG_HOME", support), folder("XDG_DATA_HOME", support), folder("XDG_CACHE_HOME", "Library/Caches"))
	}
	return pathsIn(folder("XDG_CONFIG_HOME", ".config"), folder("XDG_DATA_HOME", ".local/share"), folder("XDG_CACHE_HOME", ".cache"))
}

// inHome reports whether path is "~" or lies below it.
func inHome(path string) bool {
	rest, ok := strings.CutPrefix(path, "~")
	return ok && (rest == "" || os.IsPathSeparator(rest[0]))
}

// expandHome replaces a leading "~" with the home folder.
func expandHome(path string) (string, error) {
	if !inHome(path) {
		return path, nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", errors.New("starts with ~, but your home folder is unknown; write the full path")
	}
	return filepath.Join(home, path[1:]), nil
}
