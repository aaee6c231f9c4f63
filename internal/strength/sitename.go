package strength

import (
	"cmp"
	"slices"
)

const (
	minName      = 3 // the shortest name that is looked for inside words
	maxShortName = 5
)

// A mention is where a password names a site: s[start:end].
type mention struct {
	start, end int
	kind       mentionKind
}

// mentionKind says how sure a mention is, from least to most.
type mentionKind int

const (
	noMention mentionKind = iota
	runOnShortName
	shortName
	fullName
)

// better returns the surer of two mentions, or else the longer or the later.
func better(a, b mention) mention {
	if cmp.Or(int(a.kind-b.kind), (a.end-a.start)-(b.end-b.start), a.start-b.start) < 0 {
		return b
	}
	return a
}

// withoutSite returns s without its best mention of any of the sites, or nil if
// it has none. The result is doubtful if it may be half of a compound word, as
// "light" is for "Starlight" at starbucks.com.
func (s spelling) withoutSite(sites []string) (rest spelling, doubtful bool) {
	if len(s) > maxLength {
		return nil, false
	}
	var best mention
	for _, site := range sites {
		names := split(site)
		for i, name := range names {
			best = better(best, s.findFull(names[i:]))
			if !isFiller(name) {
				best = better(best, s.findShort(name))
			}
		}
	}
	if best.kind == noMention {
		return nil, false
	}
	rest = slices.Concat(s[:best.start], s[best.end:])
	start, end := rest.letterBounds()
	setOff := s.isSetOffAt(best.start) && s.isSetOffAt(best.end)
	return rest, best.kind != fullName && !setOff && rest[start:end].isPlainWord()
}

// split returns the labels of a host, or the words of a title.
func split(site string) []spelling {
	var names []spelling
	s := spell(site[:min(len(site), maxLength)])
	for len(s) > 0 {
		n := 0
		for n < len(s) && (s[n].isLetter() || s[n].isDigit()) && (n == 0 || s[n].gap == 0) {
			n++
		}
		if n > 0 {
			names = append(names, s[:n])
		}
		s = s[max(n, 1):]
	}
	return names
}

// isFiller reports whether a name does nothing to tell sites apart.
func isFiller(name spelling) bool {
	switch name.lowered() {
	case "www", "com", "net", "org", "edu", "gov", "http", "https", "the", "and":
		return true
	}
	return !slices.ContainsFunc(name, char.isLetter)
}

// findFull finds names[0] anywhere in s, with as many of the next names as
// follow it there.
func (s spelling) findFull(names []spelling) (best mention) {
	for start := range s {
		end, named := start, false
		for _, name := range names {
			if !s[end:].hasPrefix(name) {
				break
			}
			word := s[end : end+len(name)]
			end += len(name)
			telling := len(name) >= minName && !isFiller(name) && slices.ContainsFunc(word, char.isLetter)
			dotted := end-len(name) > start && word[0].gap == '.'
			named = named || telling || dotted && end-start >= minName && word.all(char.isLetter)
			// "github.com" is all name, but "githubcomet" is not.
			if telling || named && (dotted || s.breaksAt(end)) {
				best = better(best, mention{start, end, fullName})
			}
		}
	}
	return best
}

// findShort finds a short form of name in the first or last letters of s.
func (s spelling) findShort(name spelling) (best mention) {
	first, last := s.letterBounds()
	for n := min(len(name), 2); n <= min(len(name), maxShortName, last-first); n++ {
		best = better(best, s.shortMention(name, first, first+n))
		best = better(best, s.shortMention(name, last-n, last))
	}
	return best
}

// shortMention judges whether s[start:end] is short for name. As a word of its
// own it may skip letters ("fb", "amzn"). Run on, it must be how name starts.
func (s spelling) shortMention(name spelling, start, end int) mention {
	switch word := s[start:end]; {
	case !word.abbreviates(name) || !word.all(char.isLetter):
		return mention{}
	case s.breaksAt(start) && s.breaksAt(end):
		return mention{start, end, shortName}
	case len(word) >= minName && name.hasPrefix(word):
		return mention{start, end, runOnShortName}
	}
	return mention{}
}

// abbreviates reports whether s is the first letter of name and then some of
// the others, in order.
func (s spelling) abbreviates(name spelling) bool {
	if s[0].fold != name[0].fold {
		return false
	}
	for _, c := range name {
		if len(s) > 0 && s[0].fold == c.fold {
			s = s[1:]
		}
	}
	return len(s) == 0
}
