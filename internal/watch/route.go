package watch

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

const (
	maxLinks   = 40  // as in Linux; ends a loop of links
	maxFolders = 500 // watched for one path; changes in the rest are left to Poll
)

// A route is how a path resolves. Its paths have no links in their folders, as
// those in events have none.
type route struct {
	folders []string // to watch
	// These are folded.
	steps []string // each folder, link and file on the way
	file  string   // where it ends, unless that is a folder
	tree  string   // where it ends, with a separator, if that is a folder
}

// concerns reports whether an event for name, which is folded, may change what
// the path holds.
func (r route) concerns(name string) bool {
	if below, ok := strings.CutPrefix(name, r.tree); ok && r.tree != "" {
		return !slices.Contains(split(below), ".git")
	}
	return slices.Contains(r.steps, name)
}

// A stamp is what can be seen of a path without reading files.
type stamp struct {
	info    fs.FileInfo // nil if there is nothing
	listing string      // a folder's digest
}

func (s stamp) equal(other stamp) bool {
	a, b := s.info, other.info
	switch {
	case a == nil || b == nil:
		return a == nil && b == nil
	case a.IsDir() && b.IsDir():
		return s.listing == other.listing
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && a.Mode() == b.Mode()
}

// survey returns the route of path and its stamp.
func survey(path string) (route, stamp) {
	r, end := resolve(path)
	info, err := os.Stat(path)
	if err != nil {
		return r, stamp{}
	}
	if !info.IsDir() {
		// Windows looks a file's identity up on first use, by then perhaps another's.
		os.SameFile(info, info)
		r.file = fold(end)
		return r, stamp{info: info}
	}
	// A listing that fails is stamped as empty, and changes when it recovers.
	digest, folders, _ := list(end)
	r.tree = fold(end) + string(filepath.Separator)
	r.folders = append(r.folders, folders[:min(len(folders), maxFolders)]...)
	return r, stamp{info: info, listing: digest}
}

// resolve follows path one name at a time, as far as it exists, and returns the
// route and the last step on it.
func resolve(path string) (r route, end string) {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs
	}
	end, rest := fromRoot(path)
	for links := 0; len(rest) > 0 && links < maxLinks; {
		folder := end
		end, rest = filepath.Join(folder, rest[0]), rest[1:]
		r.steps = append(r.steps, fold(end))
		if _, err := os.Lstat(end); err != nil {
			break
		}
		link, err := os.Readlink(end)
		if err != nil {
			continue
		}
		links++
		r.folders = append(r.folders, folder)
		names := split(link)
		if end = folder; filepath.IsAbs(link) {
			end, names = fromRoot(link)
		}
		rest = append(names, rest...)
	}
	r.folders = append(r.folders, filepath.Dir(end))
	return r, end
}

// fromRoot splits an absolute path into its root and the names below it.
func fromRoot(path string) (root string, names []string) {
	volume := filepath.VolumeName(path)
	return volume + string(filepath.Separator), split(path[len(volume):])
}

func split(path string) []string {
	return strings.FieldsFunc(path, func(r rune) bool { return r == '/' || r == filepath.Separator })
}

// fold returns the form in which paths are compared.
func fold(path string) string {
	path = filepath.Clean(path)
	if runtime.GOOS == "darwin" || runtime.GOOS == "windows" {
		return strings.ToLower(path)
	}
	return path
}
