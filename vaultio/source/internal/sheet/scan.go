package sheet

import "strings"

// A syntax is one way of writing cells. encoding/csv is not used because it
// rewrites line ends inside quotes, which would change a password, and cannot
// tell a stray quote from a file that was cut short.
type syntax struct {
	sep       byte
	spaced    bool // one space follows each separator
	backslash bool // inside quotes, a backslash escapes a quote or itself
}

// A row is one record.
type row struct {
	line       int // where it starts
	cells      []string
	strayQuote bool // a cell opens with a quote, but is not a quoted cell
	unclosed   bool // the text ends inside quotes
	unended    bool // no line end follows
}

func (r row) blank() bool { return blank(r.cells) }

func blank(cells []string) bool {
	for _, c := range cells {
		if strings.TrimSpace(c) != "" {
			return false
		}
	}
	return true
}

// maxCells bounds the cells kept from one row.
const maxCells = 1024

// A scanner yields rows. A copy of it resumes from the same place.
type scanner struct {
	syntax
	rest string
	line int // of the start of rest
}

// next returns the next row that is not blank.
func (s *scanner) next() (row, bool) {
	for {
		for n := lineEnd(s.rest); n > 0; n = lineEnd(s.rest) {
			s.advance(n)
		}
		if s.rest == "" {
			return row{}, false
		}
		if r := s.row(); !r.blank() || r.unclosed {
			return r, true
		}
	}
}

func (s *scanner) row() row {
	r := row{line: s.line}
	for {
		if cell := s.cell(&r); len(r.cells) < maxCells {
			r.cells = append(r.cells, cell)
		}
		if s.rest == "" || s.rest[0] != s.sep {
			r.unended = s.rest == ""
			s.advance(lineEnd(s.rest))
			return r
		}
		s.rest = s.rest[1:]
		if s.spaced {
			s.rest = strings.TrimPrefix(s.rest, " ")
		}
	}
}

// cell reads up to the next separator or line end.
func (s *scanner) cell(r *row) string {
	if strings.HasPrefix(s.rest, `"`) {
		body := s.rest[1:]
		end := s.closingQuote(body)
		if end < 0 {
			r.unclosed, s.rest = true, ""
			return ""
		}
		if after := strings.TrimLeft(body[end+1:], " "); after == "" || s.endsCell(after[0]) {
			s.advance(len(s.rest) - len(after))
			return s.unescape(body[:end])
		}
		// Some writers quote nothing, so the quote may be a password's first
		// character. Taking it so keeps the rows below from being swallowed.
		r.strayQuote = true
	}
	n := 0
	for n < len(s.rest) && !s.endsCell(s.rest[n]) {
		n++
	}
	cell := s.rest[:n]
	s.rest = s.rest[n:]
	return cell
}

func (s syntax) endsCell(c byte) bool { return c == s.sep || c == '\n' || c == '\r' }

// closingQuote returns the index of the first quote that is not escaped, or -1.
func (s syntax) closingQuote(body string) int {
	for i := 0; i < len(body); i++ {
		switch {
		case s.backslash && body[i] == '\\', strings.HasPrefix(body[i:], `""`):
			i++
		case body[i] == '"':
			return i
		}
	}
	return -1
}

func (s syntax) unescape(body string) string {
	if s.backslash && strings.Contains(body, `\`) {
		return strings.NewReplacer(`\\`, `\`, `\"`, `"`, `""`, `"`).Replace(body)
	}
	return strings.ReplaceAll(body, `""`, `"`)
}

// advance drops n bytes, and counts the lines in them.
func (s *scanner) advance(n int) {
	for i := 0; i < n; {
		size := lineEnd(s.rest[i:n])
		if size > 0 {
			s.line++
		}
		i += max(size, 1)
	}
	s.rest = s.rest[n:]
}

// lineEnd returns the length of the line end that starts text, or 0.
func lineEnd(text string) int {
	switch {
	case strings.HasPrefix(text, "\r\r\n"):
		return 3
	case strings.HasPrefix(text, "\r\n"):
		return 2
	case strings.HasPrefix(text, "\n"), strings.HasPrefix(text, "\r"):
		return 1
	}
	return 0
}
