package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/steps"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

const (
	// maxRows is how many of the riskiest passwords have a row to themselves.
	// So does each password that the plan moves an account to.
	maxRows = 6
	// maxNamed is the most accounts in a row that are drawn as names, not dots.
	maxNamed = 12
	// maxLarge is the most accounts that a picture has room to draw as large dots.
	maxLarge = 600
)

// A picture has a row for each password, or for several of a kind.
type picture struct {
	Rows  []*row
	Moves bool // without them there is only one side to draw
	Dense bool
}

type row struct {
	Label      string // of the row's one password, or ""
	Title      string // if it has no label, or one that tells the user nothing
	Note       string
	Now, After side
}

// A side is a row's accounts at one time.
type side struct {
	When     string
	Pegs     []peg // the most valuable first
	Dots     bool
	Exposure evidence.Exposure
	Forecast bool // Chance applies
	Chance   float64
	Empty    string // what to say if there are no pegs
}

// A peg is one account on a password.
type peg struct {
	*advice.Account
	Class string // "leaves", "arrives" or ""
	Step  int    // its place in the checklist, or 0
	On    string // which password it has, in a row of several
}

func (s side) Leaked() bool      { return s.Exposure == evidence.Leaked }
func (s side) MaybeLeaked() bool { return s.Exposure == evidence.MaybeLeaked }

// Names gives the first few accounts, and counts the others.
func (s side) Names() string {
	sites := make([]string, len(s.Pegs))
	for i, p := range s.Pegs {
		sites[i] = p.Name
	}
	return plain.List(sites, 2)
}

// StayersFirst orders the pegs so that dots of one kind lie together.
func (s side) StayersFirst() []peg {
	return slices.SortedStableFunc(slices.Values(s.Pegs), func(a, b peg) int { return cmp.Compare(a.Class, b.Class) })
}

// rows finds the row for each account.
type rows struct {
	labelled                        []*row
	rest, waiting, signedIn, closed *row
	own                             [evidence.Leaked + 1]*row // by exposure
}

func newPicture(o *companion.Overview) picture {
	r := newRows(o)
	numbers := make(map[*advice.Account]int) // of the steps that take accounts off their passwords
	for i, s := range o.Plan.Steps {
		if s.Kind == steps.Change || s.Kind == steps.Close {
			numbers[s.Account] = i + 1
		}
	}
	for _, a := range slices.SortedFunc(slices.Values(o.Accounts), advice.ByValue) {
		now := r.of(a)
		before, after, then := peg{Account: a, Step: numbers[a]}, peg{Account: a, Step: numbers[a]}, now
		if now == r.rest {
			before.On, after.On = on(a), on(a)
		}
		if before.Step > 0 {
			before.Class, after.Class, after.On = "leaves", "arrives", ""
			then = r.closed
			if c := o.Plan.Steps[before.Step-1].Change; c != nil {
				then = cmp.Or(r.find(c.To), r.own[evidence.Unexposed])
			}
		}
		now.Now.Pegs, then.After.Pegs = append(now.Now.Pegs, before), append(then.After.Pegs, after)
	}

	all := slices.Concat(r.labelled, []*row{r.rest, r.own[evidence.Leaked], r.own[evidence.MaybeLeaked], r.own[evidence.Unexposed], r.signedIn, r.waiting, r.closed})
	all = slices.DeleteFunc(all, func(r *row) bool { return len(r.Now.Pegs)+len(r.After.Pegs) == 0 })
	for _, r := range all {
		r.Now.When, r.After.When = "Now", "After the plan"
		r.Now.Dots = max(len(r.Now.Pegs), len(r.After.Pegs)) > maxNamed
		r.After.Dots = r.Now.Dots
		r.Now.Empty, r.After.Empty = "No accounts yet", "No accounts left"
		if slices.Equal(r.Now.Pegs, r.After.Pegs) {
			r.After = side{When: r.After.When, Empty: "No change"}
		}
	}
	return picture{all, len(numbers) > 0, len(o.Accounts) > maxLarge}
}

func newRows(o *companion.Overview) *rows {
	r := &rows{waiting: &row{Title: "No password yet"}, signedIn: &row{Title: "No password", Note: "signed in by another account"}}
	r.closed = &row{Title: "Closed"}
	titles := [...]string{evidence.Unexposed: "Their own", evidence.MaybeLeaked: "Their own, in doubt", evidence.Leaked: "Their own, leaked"}
	for exposure, text := range titles {
		s := side{Exposure: evidence.Exposure(exposure)}
		r.own[exposure] = &row{Title: text, Note: "a password each", Now: s, After: s}
	}
	add := func(pw *advice.Password, note string) {
		r.labelled = append(r.labelled, &row{
			Label: pw.Label, Title: title(pw), Note: note,
			Now:   side{Exposure: pw.Exposure, Forecast: true, Chance: pw.Chance},
			After: side{Exposure: pw.Exposure, Forecast: true, Chance: o.Plan.ChanceAfter(pw.Label)},
		})
	}
	riskiest := cmp.Or(fold(view.Riskiest(o.Portfolio), maxRows), &folding[*advice.Password]{})
	for _, pw := range riskiest.Shown {
		add(pw, pw.Rating())
	}
	for _, c := range slices.SortedFunc(slices.Values(o.Plan.Changes), func(a, b advice.Change) int { return cmp.Compare(a.To, b.To) }) {
		if c.To == "" || r.find(c.To) != nil {
			continue
		}
		if pw, err := o.Labelled(c.To); err == nil && !c.New {
			add(pw, pw.Rating())
		} else {
			add(&advice.Password{Label: c.To}, "to make up")
		}
	}
	r.rest = restRow(slices.DeleteFunc(riskiest.Folded, func(pw *advice.Password) bool { return r.find(pw.Label) != nil }))
	return r
}

// title returns the heading for a password's row, or "" if its label will do.
func title(pw *advice.Password) string {
	switch {
	case !advice.IsAutomatic(pw.Label):
		return ""
	case len(pw.Variants) == 0:
		return "a new password"
	case len(pw.Accounts) == 0:
		return "a password not yet in use"
	}
	return pw.Called()
}

// on tells an account's password from the others in its row.
func on(a *advice.Account) string {
	pw := a.Password
	if others := pw.Others(a); advice.IsAutomatic(pw.Label) && len(others) > 0 {
		return "shared with " + others[0].Name
	}
	return "on " + pw.Label
}

func restRow(passwords []*advice.Password) *row {
	rest := &row{Title: plain.Count(len(passwords), "other password"), Note: "less at risk"}
	if exposed := slices.DeleteFunc(passwords, func(pw *advice.Password) bool { return pw.Exposure == evidence.Unexposed }); len(exposed) > 0 {
		rest.Note = fmt.Sprintf("%d leaked, or may have", len(exposed))
	}
	return rest
}

func (r *rows) find(label string) *row {
	if i := slices.IndexFunc(r.labelled, func(r *row) bool { return r.Label == label }); i >= 0 {
		return r.labelled[i]
	}
	return nil
}

func (r *rows) of(a *advice.Account) *row {
	switch {
	case a.Waits():
		return r.waiting
	case a.Password == nil:
		return r.signedIn
	case a.HasOwnPassword():
		return r.own[a.Password.Exposure]
	}
	return cmp.Or(r.find(a.Password.Label), r.rest)
}
