package vault

import (
	"fmt"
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
	text  string
	lines []string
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
func (b *Builder) Doubt(line int, text string) {
	i := slices.IndexFunc(b.doubts, func(d doubt) bool { return d.text == text })
	if i < 0 {
		i, b.doubts = len(b.doubts), append(b.doubts, doubt{text: text})
	}
	b.doubts[i].lines = append(b.doubts[i].lines, strconv.Itoa(line))
}

// Vault returns the result. The Builder must not be used again.
func (b *Builder) Vault() *Vault {
	for _, d := range b.doubts {
		noun := "line"
		if len(d.lines) > 1 {
			noun = "lines"
		}
		b.Warn(fmt.Sprintf("%s %s: %s", noun, plain.List(d.lines, 20), d.text))
	}
	return &b.vault
}

// tidy trims a name and copies it, so that keeping it does not keep the whole
// export in memory, passwords included.
func tidy(s string) string {
	return strings.Clone(strings.ToValidUTF8(strings.TrimSpace(s), "\uFFFD"))
}

// maxURLs bounds the addresses kept for one login.
const maxURLs = 100

func tidyURLs(urls []string) []string {
	var kept []string
	for _, u := range urls {
		u = tidy(u)
		if u != "" && u != "http://" && u != "https://" && len(kept) < maxURLs && !slices.Contains(kept, u) {
			kept = append(kept, u)
		}
	}
	return kept
}
