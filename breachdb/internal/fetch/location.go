// Package fetch gets bytes from a URL or a file, within limits. Its errors
// never hold a URL, which may carry credentials or part of a password's hash.
package fetch

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// Path returns the file that a location names, or false if it is a URL.
func Path(location string) (string, bool) {
	scheme, rest, ok := strings.Cut(location, "://")
	if !ok {
		return location, true
	}
	if !strings.EqualFold(scheme, "file") {
		return "", false
	}
	if path, err := url.PathUnescape(rest); err == nil {
		rest = path
	}
	rest = strings.TrimPrefix(rest, "localhost")
	if drive := strings.TrimPrefix(rest, "/"); filepath.VolumeName(drive) != "" {
		rest = drive
	}
	return filepath.FromSlash(rest), true
}

// Redact returns a location fit for a message, without a user name, password
// or query. It works on the text, because a password with a slash in it
// misleads url.Parse, and a mistyped URL is taken for a path.
func Redact(location string) string {
	var scheme string
	rest := location
	if before, after, ok := strings.Cut(location, "://"); ok {
		scheme, rest = before+"://", after
	} else {
		scheme = filepath.VolumeName(location)
		rest = location[len(scheme):]
		if !strings.ContainsAny(rest, ":?") {
			return plain.Line(location)
		}
	}
	if at := strings.LastIndexByte(rest, '@'); at >= 0 {
		switch before := rest[:at]; {
		case strings.ContainsAny(before, "?#"): // either side may be the secret
			rest = "..."
		case strings.Contains(before, ":"), !strings.Contains(before, "/"):
			rest = rest[at+1:]
		}
	}
	if end := strings.IndexAny(rest, "?#"); end >= 0 {
		rest = rest[:end]
	}
	return plain.Line(scheme + rest)
}

// Open opens a regular file and returns its size. A pipe could block for ever.
func Open(path string) (*os.File, int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, 0, fileError(err)
	}
	if !info.Mode().IsRegular() {
		return nil, 0, errors.New("it is not a regular file")
	}
	f, err := os.Open(path)
	return f, info.Size(), fileError(err)
}

// File reads a regular file of at most limit bytes.
func File(path string, limit int64) ([]byte, error) {
	f, size, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := readAll(f, size, limit)
	return data, fileError(err)
}

func fileError(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("the file cannot be read: %w", e.Err)
	}
	return err
}

// readAll refuses at once if the announced size is over the limit.
func readAll(r io.Reader, announced, limit int64) ([]byte, error) {
	if announced <= limit {
		data, err := io.ReadAll(io.LimitReader(r, limit+1))
		if int64(len(data)) <= limit {
			return data, err
		}
	}
	return nil, fmt.Errorf("it is larger than the limit of %d MB", limit>>20)
}
