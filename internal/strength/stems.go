package strength

import (
	"strings"
	"unicode"
)

// Stems returns what is left of a password without its variations. Two
// passwords are near copies when they have a stem in common. sites are the
// names of the sites that use it. It is safe for concurrent use.
func Stems(password string, sites []string) []string {
	stem := strings.ToLower(password)
	for _, site := range sites {
		if name, _, _ := strings.Cut(strings.ToLower(site), "."); len(name) >= 4 {
			stem = strings.Replace(stem, name, "", 1)
		}
	}
	stem = strings.TrimFunc(stem, func(r rune) bool { return !unicode.IsLetter(r) })
	if len(stem) < 5 {
		return nil
	}
	return []string{stem}
}
