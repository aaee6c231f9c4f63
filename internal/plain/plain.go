// Package plain keeps text from users and feeds from acting as anything but
// text, and holds the few helpers that every message needs.
package plain

import (
	"fmt"
	"math"
	"strings"
	"unicode"
)

// Line returns s as one line that is safe to print. Line breaks and tabs become
// spaces. Other control characters, marks that reorder text, and invalid UTF-8
// become U+FFFD.
func Line(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n', r == '\r', r == '\t', r == '\u2028', r == '\u2029':
			return ' '
		case acts(r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

func acts(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) }

// JSON makes encoded JSON safe to print, without changing its value. It escapes
// the characters that can act on a terminal although JSON allows them raw.
func JSON(encoded string) string {
	var safe strings.Builder
	safe.Grow(len(encoded))
	for _, r := range encoded {
		if r >= '\x7f' && acts(r) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// Count returns "1 account" or "3 accounts".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	switch {
	case strings.HasSuffix(noun, "ch"):
		noun += "e"
	case strings.HasSuffix(noun, "ry"):
		noun = strings.TrimSuffix(noun, "y") + "ie"
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// List joins names, and counts those past the first few, as in "a, b and 6
// more". One name is no longer than "1 more", and is given.
func List(names []string, most int) string {
	switch {
	case len(names) > most+1:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	case len(names) > 1:
		return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
	}
	return strings.Join(names, "")
}

// Arg quotes s, if need be, so that a POSIX shell reads it as one word. It is
// for commands that the user is invited to paste.
func Arg(s string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("@+.:/_-", r)
	}
	if s != "" && !strings.ContainsFunc(s, special) {
		return s
	}
	return "'" + strings.ReplaceAll(Line(s), "'", `'\''`) + "'"
}

// Percent writes a share as a round percentage. It never rounds to 0% or 100%
// what is only close to them.
func Percent(share float64) string {
	const dust = 1e-9
	switch percent := share * 100; {
	case math.Abs(percent) < dust:
		return "0%"
	case percent < 0:
		return "-" + strings.TrimPrefix(Percent(-share), "<")
	case percent < 0.1:
		return "<0.1%"
	case percent < 0.95:
		return fmt.Sprintf("%.1f%%", percent)
	case percent > 99 && percent < 100-dust:
		return "99%"
	default:
		return fmt.Sprintf("%.0f%%", percent)
	}
}
