package strength

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A spelling is a password or a name without its separators and accents.
type spelling []char

type char struct {
	r    rune
	fold rune // the same for both cases of a letter, and the symbols for it
	gap  rune // the separator that came before it, or 0
}

func spell(text string) spelling {
	text = norm.NFD.String(toUTF8(text))
	s := make(spelling, 0, len(text))
	var gap rune
	for _, r := range text {
		switch {
		case r == '-' || r == '_' || r == '.' || r == ' ':
			gap = r
		case r < '\u0300' || r > '\u036f': // not a combining accent
			s = append(s, char{r, fold(r), gap})
			gap = 0
		}
	}
	return s
}

func toUTF8(text string) string {
	var valid strings.Builder
	valid.Grow(len(text))
	for text != "" {
		r, size := decode(text)
		valid.WriteRune(r)
		text = text[size:]
	}
	return valid.String()
}

// fold has its own list of symbols for letters, because stems must not change
// when zxcvbn does. "1" may be "i" or "l", so those two are folded together.
func fold(r rune) rune {
	const symbols, letters = "4@8391!|l05$7+", "aabegiiiiosstt"
	r = foldCase(r)
	if i := strings.IndexRune(symbols, r); i >= 0 {
		return rune(letters[i])
	}
	return r
}

// foldCase goes by way of the capital, which "ς" and "σ" share.
func foldCase(r rune) rune { return unicode.ToLower(unicode.ToUpper(r)) }

// isLetter includes marks, with which Indic scripts write their vowels, but not
// the selectors that style an emoji.
func (c char) isLetter() bool {
	return unicode.IsLetter(c.r) ||
		c.r > unicode.MaxLatin1 && unicode.IsMark(c.r) && !unicode.Is(unicode.Variation_Selector, c.r)
}

func (c char) isDigit() bool { return '0' <= c.r && c.r <= '9' }
func (c char) isUpper() bool { return unicode.IsUpper(c.r) }
func (c char) isLower() bool { return unicode.IsLower(c.r) }

func (s spelling) all(is func(char) bool) bool {
	return !slices.ContainsFunc(s, func(c char) bool { return !is(c) })
}

// bounds returns the span from the first to the last character of a kind, or
// 0, 0 if there is none.
func (s spelling) bounds(is func(char) bool) (start, end int) {
	end = len(s)
	for end > 0 && !is(s[end-1]) {
		end--
	}
	return max(0, slices.IndexFunc(s, is)), end
}

func (s spelling) letterBounds() (start, end int) { return s.bounds(char.isLetter) }

// hasPlainCase reports whether s is cased like "word", "Word" or "WORD".
func (s spelling) hasPlainCase() bool {
	return !slices.ContainsFunc(s, char.isLower) || !slices.ContainsFunc(s[1:], char.isUpper)
}

func (s spelling) isPlainWord() bool { return s.all(char.isLetter) && s.hasPlainCase() }

// weight is the length of s, where a Chinese or Japanese letter counts as two.
func (s spelling) weight() int {
	weight := len(s)
	for _, c := range s {
		if c.r > unicode.MaxLatin1 && unicode.In(c.r, unicode.Han, unicode.Hiragana, unicode.Katakana) {
			weight++
		}
	}
	return weight
}

// breaksAt reports whether a reader would see one word end and another start
// at i, as in "a-b", "a7", "aB", "ABcd" and "ABCd".
func (s spelling) breaksAt(i int) bool {
	if s.isSetOffAt(i) {
		return true
	}
	if s[i].isUpper() {
		return s[i-1].isLower() || i+1 < len(s) && s[i+1].isLower()
	}
	return i >= 2 && s[i-2].isUpper() && s[i-1].isUpper()
}

// isSetOffAt reports whether there is more than a change of case at i.
func (s spelling) isSetOffAt(i int) bool {
	return i == 0 || i == len(s) || s[i].gap != 0 || !s[i-1].isLetter() || !s[i].isLetter()
}

func (s spelling) hasPrefix(prefix spelling) bool {
	return len(s) >= len(prefix) &&
		slices.EqualFunc(s[:len(prefix)], prefix, func(a, b char) bool { return a.fold == b.fold })
}

func (s spelling) folded() string  { return s.join(func(c char) rune { return c.fold }) }
func (s spelling) lowered() string { return s.join(func(c char) rune { return foldCase(c.r) }) }

func (s spelling) join(form func(char) rune) string {
	var text strings.Builder
	text.Grow(len(s))
	for _, c := range s {
		text.WriteRune(form(c))
	}
	return text.String()
}
