package identity

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

const (
	// gap stands where a password was cut out of a name.
	gap = "…"
	// shortestHidden is the length of the shortest password that is looked for in
	// other entries' names. Shorter ones, such as "admin", are everyday words.
	shortestHidden = 6
	longestHidden  = 128
	// maxEdges bounds the places in a name at which a password may begin or end.
	maxEdges = 40
)

// A Censor reports whether a text is one of the user's passwords. It keeps them
// out of the titles, user names and labels that are stored and shown.
type Censor func(text string) bool

// Hide cuts the passwords out of a name. It returns "" if nothing else is left.
// A password is found where it is set off from its neighbours, as in "pw:Secret1".
func (c Censor) Hide(name string) string {
	edges := edgesOf(name)
	for i, start := range edges {
		for _, end := range slices.Backward(edges[i+1:]) {
			if end-start >= shortestHidden && end-start <= longestHidden && c(name[start:end]) {
				return orNothing(name[:start] + gap + c.Hide(name[end:]))
			}
		}
	}
	return name
}

// hideUser is Hide for a user name. One that is all password leaves a gap, since an
// entry with no user name would be taken for somebody else's.
func (c Censor) hideUser(user string) string {
	if user == "" {
		return ""
	}
	return cmp.Or(c.Hide(user), gap)
}

// Betrays reports whether a label is a password, or holds one. A capital more or
// less hides nothing.
func (c Censor) Betrays(label string) bool {
	const shortest = 3 // the labels that advice makes up are shorter
	return len(label) >= shortest && (c.anyCase(label) || Censor(c.anyCase).Hide(label) != label)
}

func (c Censor) anyCase(text string) bool {
	return slices.ContainsFunc([]string{text, strings.ToLower(text)}, func(text string) bool {
		first, size := utf8.DecodeRuneInString(text)
		return c(text) || c(string(unicode.ToUpper(first))+text[size:])
	})
}

// edgesOf returns the offsets in a name that are not between two letters or digits.
func edgesOf(name string) []int {
	var edges []int
	inWord := false
	for i, r := range name {
		wordy := unicode.IsLetter(r) || unicode.IsDigit(r)
		if !wordy || !inWord {
			edges = append(edges, i)
		}
		inWord = wordy
	}
	if len(edges) > maxEdges { // then the words alone, and the end
		edges = slices.DeleteFunc(edges, func(i int) bool { return i > 0 && name[i] != ' ' && name[i-1] != ' ' })
	}
	return append(edges, len(name))
}

// hideOwn cuts an entry's own password out of one of its names, however short
// it is, and wherever it stands if it is too long to be there by chance.
func hideOwn(name, password string) string {
	if password = strings.TrimSpace(password); password == "" || len(password) > len(name) {
		return name
	}
	length := utf8.RuneCountInString(password)
	if lower := strings.ToLower(name); length >= 8 && len(lower) == len(name) {
		if i := strings.Index(lower, strings.ToLower(password)); i >= 0 && i+len(password) <= len(name) {
			return orNothing(name[:i] + gap + hideOwn(name[i+len(password):], password))
		}
	}
	if length >= shortestHidden {
		return orNothing(strings.ReplaceAll(name, password, gap))
	}
	edges := edgesOf(name)
	for _, i := range edges {
		if strings.HasPrefix(name[i:], password) && slices.Contains(edges, i+len(password)) && (length >= 3 || name == password) {
			return orNothing(name[:i] + gap + hideOwn(name[i+len(password):], password))
		}
	}
	return name
}

func orNothing(name string) string {
	if strings.Trim(name, gap+" ") == "" {
		return ""
	}
	return name
}

// Scrub takes passwords out of the names and labels in the records, and reports
// whether there were any. They get there when a name is stored before the
// password in it is known. An e-mail address is left if several of the
// user's accounts have it, of which the records may be only some.
func (c Censor) Scrub(records *vaultio.Records, accounts []*vaultio.Account) (found bool) {
	hiding := func(hide func(string) string) func(*string) {
		hidden := make(map[string]string)
		return func(name *string) {
			clean, ok := hidden[*name]
			if !ok {
				clean = hide(*name)
				hidden[*name] = clean
			}
			found, *name = found || clean != *name, clean
		}
	}
	// A word that was given as an address is stored in lower case.
	hide, hideWord, hideAnyUser := hiding(c.Hide), hiding(Censor(c.anyCase).Hide), hiding(c.hideUser)
	users := make(map[string]int)
	for _, r := range accounts {
		users[strings.ToLower(r.User)]++
	}
	hideUser := func(user *string) {
		if users[strings.ToLower(*user)] < 2 || !isMail(*user) {
			hideAnyUser(user)
		}
	}
	for _, r := range records.Accounts {
		if hideUser(&r.User); len(r.Hosts) == 0 && !isPackage(r.Site) {
			if r.GuessedFrom == r.Site {
				hideWord(&r.Site)
				r.GuessedFrom = r.Site
			}
			if hide(&r.Site); r.Site == "" {
				r.Site = untitled
			}
		}
		if !isPackage(r.GuessedFrom) {
			hide(&r.GuessedFrom)
		}
		for i := range r.Names {
			hideUser(&r.Names[i].User)
			switch site := &r.Names[i].Site; {
			case isPackage(*site):
			case *site == strings.ToLower(*site):
				hideWord(site)
			default:
				hide(site)
			}
		}
	}
	return c.scrubLabels(records) || found
}

// scrubLabels drops the labels that hold a password, and the advice that names them.
func (c Censor) scrubLabels(records *vaultio.Records) (found bool) {
	for _, pw := range records.Passwords {
		if label := pw.Label; c.Betrays(label) {
			names := func(change vaultio.Change) bool { return strings.EqualFold(change.To.Label, label) }
			state := &records.State
			state.Plan, state.Shown = slices.DeleteFunc(state.Plan, names), slices.DeleteFunc(state.Shown, names)
			state.Marks = slices.DeleteFunc(state.Marks, func(m vaultio.Mark) bool { return strings.HasSuffix(m.Fact, " "+label) })
			for _, r := range records.Accounts {
				if r.Advice != nil && names(vaultio.Change{To: *r.Advice}) {
					r.Advice = nil
				}
				r.Rejected = slices.DeleteFunc(r.Rejected, func(t vaultio.Target) bool { return names(vaultio.Change{To: t}) })
			}
			pw.Label, found = "", true
		}
	}
	return found
}

// ScrubLike cuts out of the records' names what was cut out of the same names in
// the entries, and reports whether there was any such.
func ScrubLike(entries []*Entry, records []*vaultio.Account) (found bool) {
	titles, users := make(map[string]string), make(map[vaultio.Name]string)
	for _, e := range entries {
		if e.raw.Site != e.Title && (len(e.Hosts) == 0 || e.GuessedFrom != "") {
			titles[e.raw.Site] = cmp.Or(e.Title, untitled)
		}
		if e.raw.User != e.User {
			users[vaultio.Name{Site: e.Site, User: e.raw.User}] = e.User
		}
	}
	hideTitle := func(title *string) {
		if clean, ok := titles[*title]; ok {
			*title, found = clean, true
		}
	}
	hide := func(site, user *string) {
		hideTitle(site)
		if clean, ok := users[vaultio.Name{Site: *site, User: *user}]; ok {
			*user, found = clean, true
		}
	}
	for _, r := range records {
		hide(&r.Site, &r.User)
		hideTitle(&r.GuessedFrom)
		for i := range r.Names {
			hide(&r.Names[i].Site, &r.Names[i].User)
		}
	}
	return found
}

// isPackage reports whether a name reads like com.example.app, or a domain.
func isPackage(name string) bool {
	return strings.Contains(name, ".") && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789._-") == ""
}
