package keepass

import (
	"encoding/hex"
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// The limits on a vault's placeholders. A few that each hold the next one twice
// would otherwise fill the memory.
const (
	maxChain    = 1000      // in a row
	maxMade     = 16 << 20  // bytes that they stand for
	maxSearched = 512 << 20 // bytes looked through for their targets
)

// A resolver replaces the placeholders of a document's fields.
type resolver struct {
	doc     *document
	done    map[request]resolved
	indexes map[string]*index // by search key, made on demand

	depth, made, searched int
	tooDeep               bool
}

// A request asks for a field's value. For a public one, which will be stored and
// shown, placeholders for passwords, notes and protected fields come to nothing.
type request struct {
	field  *field
	public bool
}

type resolved struct {
	text string
	// broken reports a reference to no entry, or a cycle.
	broken bool
	// origin is the entry at the end of a chain of whole-field references to
	// passwords, and otherwise the field's own.
	origin *entry
	// modified is the last change to any entry that the text was taken from, or
	// zero if one is unknown.
	modified time.Time
}

func newResolver(doc *document) *resolver {
	return &resolver{doc: doc, done: map[request]resolved{}, indexes: map[string]*index{}}
}

// spent reports that a limit was passed, after which no result is to be trusted.
func (r *resolver) spent() bool { return r.tooDeep || r.made > maxMade || r.searched > maxSearched }

func (r *resolver) err() error {
	if r.spent() {
		return vault.TooLarge("its field references are too many or too long to follow",
			"replace those that refer to other references with their values")
	}
	return nil
}

// public returns the value of a field of e, which may be nil, to be shown.
func (r *resolver) public(e *entry, f *field) string { return r.resolve(e, request{f, true}).text }

func (r *resolver) password(e *entry) resolved {
	return r.resolve(e, request{e.field(keyPassword), false})
}

func (r *resolver) resolve(e *entry, req request) resolved {
	out := resolved{origin: e, modified: e.modified}
	if req.field == nil {
		return out
	}
	if out.text = req.field.value; !hasPlaceholder(out.text) {
		return out
	}
	if known, ok := r.done[req]; ok {
		return known
	}
	r.done[req] = resolved{broken: true} // for any cycle that comes back here
	if r.depth++; r.depth > maxChain {
		r.tooDeep = true
	}

	var text strings.Builder
	for rest := req.field.value; rest != "" && !r.spent(); {
		before, p, after, found := cutPlaceholder(rest)
		text.WriteString(before)
		if found {
			written := rest[len(before) : len(rest)-len(after)]
			part := r.follow(e, p, written, req)
			if p.key == keyPassword && written == req.field.value {
				out.origin = part.origin
			}
			out.broken, out.modified = out.broken || part.broken, later(out.modified, part.modified)
			text.WriteString(part.text)
			r.made += len(part.text)
		}
		rest = after
	}
	out.text = text.String()
	r.depth--
	r.done[req] = out
	return out
}

// follow returns the value of a placeholder in the field that in asks for.
func (r *resolver) follow(e *entry, p placeholder, written string, in request) resolved {
	if p.searchKey != "" {
		if e = r.find(e, p); e == nil {
			return resolved{broken: true}
		}
	}
	if p.key == keyUUID {
		return resolved{text: strings.ToUpper(hex.EncodeToString(e.uuid[:])), modified: e.modified}
	}

	r.searched += len(e.fields)
	f, custom := e.field(p.key), standardKey(p.key) != p.key
	if f == nil && custom {
		if i := slices.IndexFunc(e.fields, func(f field) bool { return strings.EqualFold(f.key, p.key) }); i >= 0 {
			f = &e.fields[i]
		}
	}
	switch {
	case f == nil && custom, f == in.field && p.searchKey == "":
		// It is only text, as in a password that happens to hold {S:x} or {password}.
		return resolved{text: written, origin: e, modified: e.modified}
	case in.public && f != nil && (f.key == keyPassword || f.key == keyNotes || custom && f.protected):
		f = nil
	}
	return r.resolve(e, request{f, in.public})
}

// later returns the later of two times, or zero if either is unknown.
func later(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && a.After(b) {
		return a
	}
	return b
}

// An index holds one field of every entry, in lower case, live entries first.
type index struct {
	exact map[string]*entry
	rows  []indexRow
}

type indexRow struct {
	text  string
	entry *entry
}

// find returns the entry that a reference in from means, or nil. KeePassXC wants
// the whole field to match, and KeePass any part of it.
func (r *resolver) find(from *entry, p placeholder) *entry {
	x, text := r.index(p.searchKey), strings.ToLower(p.text)
	if e := x.exact[text]; e != nil || p.searchKey == keyUUID {
		return e
	}
	for _, row := range x.rows {
		if r.searched += len(row.text); row.entry != from && strings.Contains(row.text, text) {
			return row.entry
		}
	}
	return nil
}

func (r *resolver) index(key string) *index {
	if x := r.indexes[key]; x != nil {
		return x
	}
	x := &index{exact: map[string]*entry{}}
	add := func(e *entry, text string) {
		text = strings.ToLower(text)
		x.rows = append(x.rows, indexRow{text, e})
		if x.exact[text] == nil {
			x.exact[text] = e
		}
	}
	for _, inBin := range [...]bool{false, true} {
		for _, e := range r.doc.entries {
			if e.group.inBin != inBin {
				continue
			}
			if key == keyUUID && e.uuid != (uuid{}) {
				add(e, hex.EncodeToString(e.uuid[:]))
			}
			for _, f := range e.fields {
				if f.key == key || key == keyCustom && standardKey(f.key) != f.key {
					add(e, f.value)
				}
			}
		}
	}
	r.indexes[key] = x
	return x
}
