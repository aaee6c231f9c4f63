package strength

import (
	"strings"

	"github.com/trustelem/zxcvbn/match"
	"github.com/trustelem/zxcvbn/scoring"
)

// words finds dictionary words: plain, backwards, and with symbols for letters.
func (f *finder) words() {
	s := speller{finder: f, dictionary: dictionary()}
	for i := range len(f.text) {
		s.start = i
		s.forwards(root, i)
		s.backwards(i + 1)
	}
}

// A speller follows a text through the dictionary.
type speller struct {
	*finder
	dictionary *trie
	start      int       // of the word being spelt
	readings   []reading // of the symbols met since start
}

// A reading takes a symbol for a letter, or for itself, throughout a word.
type reading struct{ symbol, as byte }

// backwards finds the reversed words that end at end.
func (s *speller) backwards(end int) {
	at, ok := root, false
	for start := end - 1; start >= 0; start-- {
		if at, ok = s.dictionary.next(at, lower(s.text[start])); !ok {
			return
		}
		if rank := s.dictionary.ranks[at]; rank > 0 {
			s.add(start, end, 2*float64(rank)*capitals(s.text[start:end]))
		}
	}
}

// forwards finds the words that go on from text[start:i], which led to node at.
func (s *speller) forwards(at node, i int) {
	if i == len(s.text) {
		return
	}
	char := lower(s.text[i])
	letters := standsFor[char]
	if letters == "" {
		s.step(at, i, char)
		return
	}
	for _, r := range s.readings {
		if r.symbol == char {
			s.step(at, i, r.as)
			return
		}
	}
	for _, as := range append([]byte(letters), char) {
		s.readings = append(s.readings, reading{char, as})
		s.step(at, i, as)
		s.readings = s.readings[:len(s.readings)-1]
	}
}

// step reads text[i] as char.
func (s *speller) step(at node, i int, char byte) {
	at, ok := s.dictionary.next(at, char)
	if !ok {
		return
	}
	if rank := s.dictionary.ranks[at]; rank > 0 {
		word := s.text[s.start : i+1]
		if swaps, ok := s.swaps(word); ok {
			s.add(s.start, i+1, float64(rank)*capitals(word)*swaps)
		}
	}
	s.forwards(at, i+1)
}

// swaps returns the factor by which the readings raise the price of a word, if
// zxcvbn would try them.
func (s *speller) swaps(word string) (factor float64, ok bool) {
	swapped := match.Match{Token: word, L33t: true, Sub: map[string]string{}}
	leftOut := false
	for i, r := range s.readings {
		if r.as == r.symbol {
			leftOut = leftOut || !s.hasRivals(r.symbol)
			continue
		}
		for _, earlier := range s.readings[:i] {
			if earlier.as == r.as {
				return 0, false // a letter has one symbol at a time
			}
		}
		swapped.Sub[string(r.symbol)] = string(r.as)
	}
	if len(swapped.Sub) == 0 {
		return 1, true
	}
	return scoring.L33tVariations(&swapped), len(word) > 1 && !leftOut
}

// hasRivals reports whether the text has another symbol for each letter that
// this one can stand for. Only then does zxcvbn swap some symbols and leave it.
func (s *speller) hasRivals(symbol byte) bool {
	for _, letter := range standsFor[symbol] {
		isRival := func(r rune) bool {
			return r != rune(symbol) && strings.ContainsRune(standsFor[byte(r)], letter)
		}
		if !strings.ContainsFunc(s.text, isRival) {
			return false
		}
	}
	return true
}

// standsFor gives the letters that zxcvbn lets a symbol stand for.
var standsFor = [256]string{
	'4': "a", '@': "a", '8': "b", '(': "c", '{': "c", '[': "c", '<': "c", '3': "e", '6': "g", '9': "g",
	'1': "il", '|': "il", '!': "i", '0': "o", '$': "s", '5': "s", '7': "lt", '+': "t", '%': "x", '2': "z",
}

// capitals returns the factor by which its capitals raise the price of a word.
func capitals(word string) float64 {
	if strings.ToLower(word) == word {
		return 1 // as the library would say, after running a regexp
	}
	return scoring.UppercaseVariations(word)
}

func lower(char byte) byte {
	if 'A' <= char && char <= 'Z' {
		return char + 'a' - 'A'
	}
	return char
}
