package strength

import (
	"slices"
	"strings"
	"unicode"
)

// The fewest characters that make a stem specific enough. Shorter ones would
// turn up by chance in a large vault of generated passwords.
const (
	minWord = 5  // of a plain word
	minHex  = 10 // of hexadecimal digits, as there are so few of them
	minStem = 6  // of anything else
)

// Stems returns what is left of a password without its variations: case,
// accents, separators, symbols for letters, years, digits and symbols at either
// end, and the name of a site. Two passwords are near copies when they have a
// stem in common. There are at most four, and none if too little is left.
//
// sites are the names of the sites that use the password, in any order: hosts
// ("bbc.co.uk"), app identifiers ("com.spotify.music") or titles.
//
// A stem is as secret as its password. Stores keep fingerprints of stems and
// cannot work them out again, so the result for given arguments must never
// change: TestStemsNeverChange pins it. Stems is safe for concurrent use.
func Stems(password string, sites []string) []string {
	whole := spell(password)
	stems := whole.stems()
	rest, doubtful := whole.withoutSite(sites)
	for _, stem := range rest.stems() {
		if doubtful {
			// No other stem has a separator, so this one matches only another
			// password that seems to carry the short name of its site.
			stem = "-" + stem
		}
		if !slices.Contains(stems, stem) {
			stems = append(stems, stem)
		}
	}
	return stems
}

// stems returns up to two stems of s, without regard to sites.
func (s spelling) stems() []string {
	start, end := s.letterBounds()
	var stems []string
	if core := s[start:end].withoutYears(); core.isSpecific() {
		stems = append(stems, core.folded())
	} else if head := s.head(); head.weight() >= minStem {
		stems = append(stems, head.lowered())
	}
	// In "$ummer" and "c0ff33" the symbols at the ends are letters too.
	if from, to := s.widen(start, end); to-from > end-start && s[start:end].hasPlainCase() {
		if word := s[from:to].withoutYears(); word.isSpecific() {
			stems = append(stems, word.folded())
		}
	}
	return stems
}

func (s spelling) isSpecific() bool {
	switch {
	case s.all(func(c char) bool { return unicode.Is(unicode.ASCII_Hex_Digit, c.r) }):
		return len(s) >= minHex
	case s.isPlainWord():
		return s.weight() >= minWord
	}
	return s.weight() >= minStem
}

// head stands in for a core that is too short. It is s without what may have
// been appended to a password of eight characters. A number is kept whole, as
// numbers that start alike are not related.
func (s spelling) head() spelling {
	const shortestGenerated = 8
	_, end := s.letterBounds()
	if end == 0 {
		start, end := s.bounds(char.isDigit)
		return s[start:end]
	}
	s = s[:min(len(s), max(end, shortestGenerated))]
	for len(s) > max(end, minStem) && !s[len(s)-1].isDigit() {
		s = s[:len(s)-1]
	}
	return s
}

// widen moves the bounds of a word out over the symbols beside it that look
// like letters, unless they belong to a number. "1" and "!" are left, since at
// an end they are nearly always decoration.
func (s spelling) widen(start, end int) (from, to int) {
	isLetterLike := func(i int) bool { return strings.ContainsRune("4@305$7", s[i].r) }
	from, to = start, end
	if start == end {
		return from, to
	}
	if start > 0 && s[start].gap == 0 && isLetterLike(start-1) && !s[max(0, start-4):start].startsWithYear() {
		from--
	}
	for to < len(s) && s[to].gap == 0 && isLetterLike(to) {
		to++
	}
	if to < len(s) && s[to].gap == 0 && s[to].isDigit() && (s[to-1].r == '@' || !s[to:].startsWithYear()) {
		to = end
	}
	return from, to
}

func (s spelling) withoutYears() spelling {
	kept := make(spelling, 0, len(s))
	for len(s) > 0 {
		if s.startsWithYear() {
			s = s[4:]
		} else {
			kept, s = append(kept, s[0]), s[1:]
		}
	}
	return kept
}

func (s spelling) startsWithYear() bool {
	return len(s) >= 4 && s[:4].all(char.isDigit) &&
		(s[0].r == '1' && s[1].r == '9' || s[0].r == '2' && s[1].r == '0')
}
