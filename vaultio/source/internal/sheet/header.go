package sheet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/charset"
	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

const (
	separators = ",;\t|"
	// The header is looked for in this many rows, and this much text.
	headerRows  = 50
	headerBytes = 1 << 20
)

// A header is a row of column names.
type header struct {
	row
	keys  []string
	index map[string]int // the first column of each key
}

func newHeader(r row) header {
	h := header{row: r, keys: make([]string, len(r.cells)), index: map[string]int{}}
	h.cells = slices.Clone(r.cells)
	for i, cell := range slices.Backward(r.cells) {
		h.keys[i] = key(cell)
		h.index[h.keys[i]] = i
	}
	return h
}

func (h header) has(key string) bool {
	_, ok := h.index[key]
	return ok
}

// find returns the columns that have the given names, in the order of those.
func (h header) find(keys []string) []int {
	var columns []int
	for _, key := range keys {
		if i, ok := h.index[key]; ok && !slices.Contains(columns, i) {
			columns = append(columns, i)
		}
	}
	return columns
}

// shortened returns h with "Site/App" and "User (e-mail)" cut to their first
// names.
func (h header) shortened() header {
	cells := make([]string, len(h.cells))
	for i, cell := range h.cells {
		cells[i] = cell[:max(strings.IndexAny(cell, "/("), 0)]
	}
	return newHeader(row{cells: cells})
}

// A table is a header as a dialect reads it.
type table struct {
	*known
	header  header
	columns [roles][]int
	ruled   []int // the column of each rule in skip, or -1
}

// match returns h as the first dialect that fits it and that want accepts, or
// nil.
func match(h header, want func(dialect) bool) *table {
	all := knownDialects()
	for i := range all {
		if want(all[i].dialect) {
			if t := all[i].fit(h); t != nil {
				return t
			}
		}
	}
	return nil
}

func anyDialect(dialect) bool { return true }

func (k *known) fit(h header) *table {
	for _, either := range k.markKeys {
		if !slices.ContainsFunc(either, h.has) {
			return nil
		}
	}
	t := &table{known: k, header: h}
	short := h.shortened()
	for r := range roles {
		t.columns[r] = h.find(k.keys[r])
		// "Password (hint)" is not the password.
		if len(t.columns[r]) == 0 && r <= user {
			t.columns[r] = short.find(k.keys[r])
		}
	}
	if len(t.columns[t.subject()]) == 0 {
		return nil
	}
	// Beside a site and no user, an "account" is the user.
	if len(t.columns[site]) > 0 && len(t.columns[user]) == 0 {
		t.columns[user] = h.find([]string{"account", "accountname"})
	}
	t.columns[title] = slices.DeleteFunc(t.columns[title], func(i int) bool { return i == t.main() || slices.Contains(t.columns[user], i) })
	if len(t.columns[title])+len(t.columns[url])+len(t.columns[site]) == 0 {
		return nil
	}
	for _, rule := range k.skip {
		t.ruled = append(t.ruled, slices.Index(h.keys, key(rule.column)))
	}
	return t
}

// subject returns the role without which a table says nothing.
func (t *table) subject() role {
	if t.listed {
		return label
	}
	return password
}

// main returns the column of the subject.
func (t *table) main() int { return t.columns[t.subject()][0] }

// score counts the columns that were recognised.
func (t *table) score() int { return len(slices.Concat(t.columns[:]...)) }

// locate finds the separator and the header. It returns a scanner at the top of
// the text.
func locate(text string) (best *table, top scanner, err error) {
	text, candidates := declaredSeparator(text)
	for _, sep := range []byte(candidates) {
		for _, spaced := range []bool{true, false} {
			s := scanner{syntax: syntax{sep: sep, spaced: spaced}, rest: text[:min(len(text), headerBytes)], line: 1}
			t := s.findHeader()
			if t == nil || spaced && t.header.tight {
				continue
			}
			if best == nil || t.header.line < best.header.line || t.header.line == best.header.line && t.score() > best.score() {
				best, top = t, scanner{syntax: syntax{sep, spaced, t.backslash}, rest: text, line: 1}
			}
		}
	}
	if best == nil {
		return nil, top, whyNoHeader(text)
	}
	if last := best.header.cells[len(best.header.cells)-1]; strings.TrimRight(last, ",;") != last {
		return nil, top, errResaved() // every last cell, perhaps the password, has gained the same
	}
	return best, top, nil
}

// declaredSeparator obeys a first line such as "sep=;", and blanks it.
func declaredSeparator(text string) (rest, candidates string) {
	const prefix = "sep="
	first := strings.TrimPrefix(text, `"`)
	if len(first) <= len(prefix) || !strings.EqualFold(first[:len(prefix)], prefix) {
		return text, separators
	}
	sep := first[len(prefix)]
	end := strings.IndexAny(text, "\r\n")
	if end < 0 || sep >= 0x80 || strings.IndexByte("\"\r\n", sep) >= 0 {
		return text, separators
	}
	// A spreadsheet may have saved the line with another separator since.
	return text[end:], string(sep) + separators
}

// findHeader passes over title rows, and over a row that names groups of
// columns above the columns' own names.
func (s *scanner) findHeader() *table {
	var found *table
	for range headerRows {
		r, ok := s.next(nil)
		if !ok {
			break
		}
		t := match(newHeader(r), anyDialect)
		if found != nil && (t == nil || t.score() <= found.score()) {
			break
		}
		found = t
	}
	return found
}

func errResaved() error {
	return vault.Unsupported("a spreadsheet has opened it with the wrong separator and saved it again, which runs the columns together",
		"export it again, and import that file without opening it")
}

func whyNoHeader(text string) error {
	head := strings.TrimLeft(text[:min(len(text), headerBytes)], "\r\n")
	if len(text) < headerBytes && !strings.ContainsAny(head, "\r\n") && strings.ContainsAny(head, separators+`"`) {
		return vault.Damaged("it ends in its first line")
	}
	generic := knownDialects()[len(knownDialects())-1].keys
	for _, sep := range []byte(separators) {
		s := scanner{syntax: syntax{sep: sep}, rest: head, line: charset.LineAt(text, min(len(text), headerBytes)-len(head))}
		r, _ := s.next(nil)
		inner := scanner{syntax: syntax{sep: sep}, rest: r.cell(0)}
		if strings.HasPrefix(head, `"`) && inner.findHeader() != nil {
			return errResaved()
		}
		h := newHeader(r)
		switch {
		case len(h.keys) < 2:
		case len(h.find(generic[password])) > 0:
			return vault.Unsupported(fmt.Sprintf("the header on line %d has a column of passwords, but none of sites", r.line),
				`name that column "site"`)
		case len(h.find(slices.Concat(generic[title], generic[url], generic[site], generic[user]))) > 0:
			return vault.Unsupported(fmt.Sprintf("the header on line %d has no column of passwords or labels", r.line),
				`name that column "password" or "label"; if the export came as several files, give the one with the logins`)
		}
	}
	return vault.Unsupported("it is text with no header row that names its columns, like the CSV of Keeper or of an old Dashlane",
		`add a first row that names them, such as "site,user,password", or export again from a current version`)
}
