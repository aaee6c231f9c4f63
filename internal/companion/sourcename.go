package companion

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/text/unicode/norm"
)

const (
	standardInput = "standard input"
	bitwardenIn   = "Bitwarden in "
)

// Name returns the name under which a watched source is recorded. A command is
// named without its arguments, which may be private.
func (src Source) Name() string {
	switch {
	case src.Bitwarden != "":
		return bitwardenIn + src.Bitwarden
	case len(src.Command) > 0:
		digest := sha256.Sum256([]byte(strings.Join(src.Command, "\x00")))
		return fmt.Sprintf("the command %s (%x)", filepath.Base(src.Command[0]), digest[:2])
	}
	return src.Path
}

// name is Name for any source. Standard input is one source for each format.
func (src Source) name(format string) string {
	return cmp.Or(src.Name(), standardInput+" ("+format+")")
}

// sourceNamed is the inverse of Name, for a source that has a place.
func sourceNamed(name string) Source {
	if folder, ok := strings.CutPrefix(name, bitwardenIn); ok {
		return Source{Bitwarden: folder}
	}
	return Source{Path: name}
}

// place returns the file or folder by which import knows the source, or "".
func (src Source) place() string { return cmp.Or(src.Path, src.Bitwarden) }

// IsAt reports whether an absolute path is that of the source's file or folder.
func (src Source) IsAt(path string) bool { return samePath(src.place(), path) }

// sameName reports whether two names are those of one source.
func sameName(a, b string) bool {
	x, y := sourceNamed(a), sourceNamed(b)
	return samePath(x.Path, y.Path) && samePath(x.Bitwarden, y.Bitwarden)
}

// samePath reports whether two paths are spellings of one, in another letter case
// or Unicode form. That depends on the volume, so the files decide. If both are
// gone, the system's custom does.
func samePath(a, b string) bool {
	if a == b {
		return true
	}
	if !filepath.IsAbs(a) || !strings.EqualFold(norm.NFC.String(a), norm.NFC.String(b)) {
		return false
	}
	x, errX := os.Stat(a)
	y, errY := os.Stat(b)
	if errX != nil && errY != nil {
		return runtime.GOOS == "windows" || runtime.GOOS == "darwin"
	}
	return errX == nil && errY == nil && os.SameFile(x, y)
}
