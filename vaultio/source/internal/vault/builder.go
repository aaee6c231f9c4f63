package vault

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// A Reason is why an entry was skipped. Reasons appear in JSON output, so
// they never change.
type Reason string

// The reasons.
const (
	Trash      Reason = "trash"
	NoPassword Reason = "no-password"
	NotALogin  Reason = "not-a-login"
	Reference  Reason = "reference" // the password refers to an entry that cannot be found
	Doubtful   Reason = "doubtful"  // the entry cannot be read with confidence
)

// A Builder collects a Vault.
type Builder struct {
	vault  Vault
	doubts []doubt
}

type doubt struct {
	unit, text string
	places     []int
}

// NewBuilder starts a Vault of the given format, whose passwords lie in plain
// text. A reader of an encrypted format corrects that in the result.
func NewBuilder(format string) *Builder {
	return &Builder{vault: Vault{Format: format, Plaintext: true, Skipped: map[string]int{}}}
}

// Add adds a login, or skips it if it has no password.
func (b *Builder) Add(l Login) {
	if l.Password == (Secret{}) {
		b.Skip(NoPassword)
		return
	}
	b.AddListed(l)
}

// AddListed adds a login from a list that holds no passwords.
func (b *Builder) AddListed(l Login) {
	l.Title, l.User, l.URLs = tidy(l.Title), tidy(l.User), tidyURLs(l.URLs)
	if !l.Latest.IsZero() && l.Latest.Before(l.Earliest) {
		l.Latest = l.Earliest
	}
	b.vault.Logins = append(b.vault.Logins, l)
}

// Len returns the number of logins so far.
func (b *Builder) Len() int { return len(b.vault.Logins) }

// Skip counts an entry that is left out.
func (b *Builder) Skip(r Reason) { b.vault.Skipped[string(r)]++ }

// Warn adds a warning, unless it has been given already.
func (b *Builder) Warn(text string) {
	if !slices.Contains(b.vault.Warnings, text) {
		b.vault.Warnings = append(b.vault.Warnings, text)
	}
}

// Doubt warns about a line. Lines with the same text share one warning.
func (b *Builder) Doubt(line int, text string) { b.doubt("line", line, text) }

// DoubtItem is Doubt for a format without lines. Items count from 1.
func (b *Builder) DoubtItem(number int, text string) { b.doubt("item", number, text) }

func (b *Builder) doubt(unit string, place int, text string) {
	i := slices.IndexFunc(b.doubts, func(d doubt) bool { return d.text == text })
	if i < 0 {
		i, b.doubts = len(b.doubts), append(b.doubts, doubt{unit: unit, text: text})
	}
	b.doubts[i].places = append(b.doubts[i].places, place)
}

// Vault returns the result. The Builder must not be used again.
func (b *Builder) Vault() *Vault {
	for _, d := range b.doubts {
		b.Warn(Places(d.unit, d.places) + ": " + d.text)
	}
	return &b.vault
}

// Places names places by their numbers, as in "lines 3, 7 and 12".
func Places(unit string, numbers []int) string {
	names := make([]string, len(numbers))
	for i, n := range numbers {
		names[i] = strconv.Itoa(n)
	}
	if len(names) > 1 {
		unit += "s"
	}
	return unit + " " + plain.List(names, 20)
}

// tidy trims a name and copies it, so that keeping it does not keep the whole
// export in memory, passwords included.
func tidy(s string) string {
	return strings.Clone(strings.ToValidUTF8(strings.TrimSpace(s), "\uFFFD"))
}

// MaxURLs bounds the addresses kept for one login.
const MaxURLs = 100

func tidyURLs(urls []string) []string {
	var kept []string
	for _, u := range urls {
		u = tidy(u)
		if u != "" && u != "http://" && u != "https://" && len(kept) < MaxURLs && !slices.Contains(kept, u) {
			kept = append(kept, u)
		}
	}
	return kept
}
