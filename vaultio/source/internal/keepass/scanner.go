package keepass

import (
	"fmt"
	"iter"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// maxDepth bounds the nesting of elements, and so of groups.
const maxDepth = 1000

// A scanner walks XML without copying it. With encoding/xml, parsing would be
// most of an import, errors would quote the text, and a control character in
// one note would make a vault unreadable.
//
// It has no namespaces and no entities but XML's own. After the first failure
// err is set and every loop ends.
type scanner struct {
	text string
	pos  int
	err  error
	// open names the elements that the scanner is in, the current one last.
	open []string
	// attributes and selfClosed describe the tag just read.
	attributes string
	selfClosed bool
	// passing, if set, sees each element with attributes that children is about
	// to pass over. It may take its value.
	passing func()
}

// root enters the root element and returns its name.
func (s *scanner) root() string {
	if !s.next() {
		s.malformed()
		return ""
	}
	return s.open[0]
}

// end checks that no element follows the root. Anything else may: padding does.
func (s *scanner) end() {
	if s.next() {
		s.malformed()
	}
}

// children yields the name of each child of the current element, with the
// scanner inside that child, and passes over what the loop leaves of it. The
// loop must run to its end.
func (s *scanner) children() iter.Seq[string] {
	return func(yield func(string) bool) {
		depth := len(s.open)
		for s.next() && yield(s.open[depth]) {
			s.leave(depth)
		}
	}
}

// leave passes over everything until only depth elements are open.
func (s *scanner) leave(depth int) {
	for len(s.open) > depth && s.err == nil {
		if s.attributes != "" && s.passing != nil {
			s.passing()
			s.attributes = ""
		} else {
			s.next()
		}
	}
}

// next enters the next child of the current element and returns true, or leaves
// the current element and returns false.
func (s *scanner) next() bool {
	if s.selfClosed {
		s.pop()
		return false
	}
	for s.err == nil {
		i := strings.IndexByte(s.text[s.pos:], '<')
		if i < 0 && len(s.open) == 0 {
			return false
		}
		if i < 0 || s.pos+i+1 == len(s.text) {
			s.cutShort()
			return false
		}
		s.pos += i
		switch s.text[s.pos+1] {
		case '/':
			s.endTag()
			return false
		case '!', '?':
			s.markup()
		default:
			s.startTag()
			return s.err == nil
		}
	}
	return false
}

func (s *scanner) startTag() {
	tag := s.text[s.pos+1:]
	nameEnd := 0
	for nameEnd < len(tag) && tag[nameEnd] > ' ' && tag[nameEnd] != '>' && tag[nameEnd] != '/' {
		nameEnd++
	}
	end := nameEnd
	for quote := byte(0); end < len(tag) && (quote != 0 || tag[end] != '>'); end++ {
		if c := tag[end]; c == quote {
			quote = 0
		} else if quote == 0 && (c == '"' || c == '\'') {
			quote = c
		}
	}
	switch {
	case end == len(tag):
		s.cutShort()
	case nameEnd == 0:
		s.malformed()
	case len(s.open) == maxDepth:
		s.fail(vault.TooLarge(fmt.Sprintf("its XML is nested over %d deep", maxDepth), "check that it is the right file"))
	default:
		s.open = append(s.open, tag[:nameEnd])
		s.attributes, s.selfClosed = strings.CutSuffix(tag[nameEnd:end], "/")
		s.pos += len("<>") + end
	}
}

func (s *scanner) endTag() {
	start := s.pos
	name := strings.TrimRight(s.between("</", ">"), space)
	if len(s.open) == 0 || name != s.open[len(s.open)-1] {
		s.pos = start
		s.malformed()
		return
	}
	s.pop()
}

func (s *scanner) pop() {
	s.open, s.attributes, s.selfClosed = s.open[:len(s.open)-1], "", false
}

const space = " \t\r\n"

// markup reads a comment, a declaration or a CDATA section, and returns the
// text of the last.
func (s *scanner) markup() string {
	switch rest := s.text[s.pos:]; {
	case strings.HasPrefix(rest, "<![CDATA["):
		return s.between("<![CDATA[", "]]>")
	case strings.HasPrefix(rest, "<!--"):
		s.between("<!--", "-->")
	case strings.HasPrefix(rest, "<?"):
		s.between("<?", "?>")
	case strings.Contains(s.between("<!", ">"), "["):
		s.fail(vault.Unsupported("its XML declares entities, which KeePass never does", "export it again"))
	}
	return ""
}

// between reads from an opening, which is at pos, through its closing.
func (s *scanner) between(opening, closing string) string {
	inside, _, ok := strings.Cut(s.text[s.pos+len(opening):], closing)
	if !ok {
		s.cutShort()
		return ""
	}
	s.pos += len(opening) + len(inside) + len(closing)
	return inside
}

// attribute returns an attribute of the element just entered, as written.
func (s *scanner) attribute(name string) string {
	for rest := s.attributes; ; {
		key, value, _ := strings.Cut(rest, "=")
		if value = strings.TrimLeft(value, space); value == "" {
			return ""
		}
		value, rest, _ = strings.Cut(value[1:], value[:1])
		if strings.Trim(key, space) == name {
			return value
		}
	}
}

// value returns the text of the current element, and leaves it.
func (s *scanner) value() string {
	if s.selfClosed {
		s.pop()
		return ""
	}
	var before strings.Builder
	for s.err == nil {
		n := strings.IndexByte(s.text[s.pos:], '<')
		if n < 0 || s.pos+n+1 == len(s.text) {
			s.cutShort()
			break
		}
		text, ok := unescape(newlines(s.text[s.pos : s.pos+n]))
		s.pos += n
		switch kind := s.text[s.pos+1]; {
		case ok && kind == '/':
			s.endTag()
			return before.String() + text
		case ok && (kind == '!' || kind == '?'):
			before.WriteString(text + newlines(s.markup()))
		default:
			s.malformed()
		}
	}
	return ""
}

// newlines applies XML's rule that a line ends in LF, however it was saved. A
// real CR is written as a character reference.
func newlines(text string) string {
	if strings.IndexByte(text, '\r') < 0 {
		return text
	}
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

func unescape(text string) (string, bool) {
	var out []byte
	for {
		before, after, found := strings.Cut(text, "&")
		if !found {
			return string(out) + text, true
		}
		r, rest := entity(after)
		// Android's writer has given the halves of an emoji a reference each.
		if second, ok := strings.CutPrefix(rest, "&"); ok && utf16.IsSurrogate(r) {
			low, afterLow := entity(second)
			if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
				r, rest = pair, afterLow
			}
		}
		if r < 0 {
			return "", false
		}
		out, text = utf8.AppendRune(append(out, before...), r), rest
	}
}

// entity reads what follows an ampersand. It returns -1 for anything unknown.
func entity(text string) (r rune, rest string) {
	name, rest, ok := strings.Cut(text, ";")
	if !ok {
		return -1, ""
	}
	switch name {
	case "amp":
		return '&', rest
	case "lt":
		return '<', rest
	case "gt":
		return '>', rest
	case "quot":
		return '"', rest
	case "apos":
		return '\'', rest
	}
	digits, ok := strings.CutPrefix(name, "#")
	base := 10
	if hex, isHex := strings.CutPrefix(digits, "x"); isHex {
		digits, base = hex, 16
	}
	n, err := strconv.ParseUint(digits, base, 32)
	if !ok || err != nil || n > utf8.MaxRune {
		return -1, ""
	}
	return rune(n), rest
}

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *scanner) cutShort() { s.fail(vault.Damaged("its XML is cut short")) }

func (s *scanner) malformed() {
	s.fail(vault.Damaged("its XML is not valid at line %d", 1+strings.Count(s.text[:s.pos], "\n")))
}
