package watch

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

const (
	maxFileSize = 1 << 30
	maxEntries  = 100_000
)

// Digest returns a hash of a file's content, or of the names, sizes and times of
// the files in a folder, apart from .git. It refuses a file over 1 GiB and a
// folder of more than 100,000 entries. Errors name nothing inside a folder,
// since the names in a pass store are sites.
func Digest(path string) (string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return "", err
	case info.IsDir():
		root, err := filepath.EvalSymlinks(path)
		if err != nil {
			return "", err
		}
		digest, _, err := list(root)
		return digest, err
	case !info.Mode().IsRegular():
		return "", fmt.Errorf("%s is not a file or a folder", path)
	case info.Size() > maxFileSize:
		return "", fmt.Errorf("%s is over the limit of 1 GiB", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	h := sha256.New()
	if _, err := io.Copy(h, io.LimitReader(f, maxFileSize)); err != nil {
		return "", err
	}
	return hex.EncodeToString(h.Sum(nil)), nil
}

// list returns the digest of a folder, and the folders in it, itself first.
func list(root string) (digest string, folders []string, err error) {
	h := sha256.New()
	entries := 0
	err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		entries++
		switch {
		case entries > maxEntries:
			return fmt.Errorf("%s is over the limit of %d entries", root, maxEntries)
		case errors.Is(err, fs.ErrNotExist):
			return nil // removed during the walk
		case err != nil:
			return fmt.Errorf("cannot list all of %s: %w", root, errors.Unwrap(err))
		case entry.IsDir() && entry.Name() == ".git":
			return fs.SkipDir
		case entry.IsDir():
			folders = append(folders, path)
		default:
			// Stat, so that a linked file counts as its target.
			if info, err := os.Stat(path); err == nil {
				fmt.Fprintf(h, "%s\x00%d %d\x00", path[len(root):], info.Size(), info.ModTime().UnixNano())
			}
		}
		return nil
	})
	if err != nil {
		return "", folders, err
	}
	return hex.EncodeToString(h.Sum(nil)), folders, nil
}
