package advice

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// decisive is how many accounts, besides those that a plan moves by choice,
// have values that are worth the user's time.
const decisive = 5

// Questions are what only the user can tell, and has not told yet. Each list
// has the weightiest first.
type Questions struct {
	Generators []Generator
	Reaches    []*Leak // open, and turning on whether the user was in the breach
	Maybes     []*Leak // open, and turning on the date of the holding Undated
	Links      []Link
	Values     []*Account
}

// A Generator is a source with several maybes that one date would settle: that from
// which its passwords were generated.
type Generator struct {
	Source *vaultio.Source
	Maybes []*Leak
}

// GeneratorOf picks from some leaks those that a source's GeneratedSince could settle.
func GeneratorOf(source *vaultio.Source, leaks []*Leak) Generator {
	return Generator{source, slices.DeleteFunc(slices.Clone(leaks), func(l *Leak) bool { return l.Generator != source.ID || l.Undated != l.Holding })}
}

// Question identifies the question.
func (g Generator) Question() string { return fmt.Sprint("asked generated ", g.Source.ID) }

// Span returns the first and the last of the breaches.
func (g Generator) Span() (first, last *evidence.Incident) {
	byEnd := func(a, b *Leak) int { return a.Incident.Until.Compare(b.Incident.Until) }
	return slices.MinFunc(g.Maybes, byEnd).Incident, slices.MaxFunc(g.Maybes, byEnd).Incident
}

// Questions returns what is worth asking, given the standing plan.
func (p *Portfolio) Questions(plan *Plan) Questions {
	q := Questions{Links: p.AssumedLinks(), Values: p.decisiveValues(plan)}
	marks, open := p.marks(), p.OpenLeaks()
	asked := func(question string) bool {
		_, ok := marks[question]
		return ok
	}
	for _, source := range p.records.Sources {
		if g := GeneratorOf(source, open); len(g.Maybes) > 1 && source.GeneratedSince.IsZero() && !asked(g.Question()) {
			q.Generators = append(q.Generators, g)
		}
	}
	listed := make(map[string]bool)
	for _, leak := range open {
		in := leak.Incident
		switch question := leak.ReachQuestion(); {
		case (in.Reach() < 1 || in.Kind == evidence.Vault && in.Answer == "") && !asked(question):
			if !listed[question] {
				listed[question], q.Reaches = true, append(q.Reaches, leak)
			}
		case leak.Undated >= 0 && in.Kind != evidence.Vault && !p.awaitsVerdict(leak) && !asked(leak.Question()):
			q.Maybes = append(q.Maybes, leak)
		}
	}
	return q
}

// OpenLeaks returns the leaks and maybes of passwords in use whose alerts have
// not been dismissed, the worst first.
func (p *Portfolio) OpenLeaks() []*Leak {
	marks := p.marks()
	return slices.DeleteFunc(slices.Clone(p.Leaks), func(leak *Leak) bool {
		return len(leak.Password.Opens()) == 0 || marks.dismissed(p.LeakAlert(leak))
	})
}

// Question identifies the question that would settle a maybe whose Undated is
// not -1.
func (l *Leak) Question() string {
	return fmt.Sprintf("asked %s %d %d %d", l.Incident.Key, l.Record.ID, l.Undated, l.Record.History[l.Undated].Password)
}

// Sides returns when the holding that a maybe turns on began, if that was before the breach and if it
// was after. Each is nil if the records rule it out.
func (l *Leak) Sides() (before, after *Period) {
	known, in := l.Record.History[l.Undated], l.Incident
	if !known.Earliest.After(in.From) {
		before = &Period{From: known.Earliest, Until: in.From}
	}
	if known.Latest.After(in.Until) {
		after = &Period{From: in.Until.Add(time.Nanosecond), Until: known.Latest}
	}
	return before, after
}

// A Period is a span in which something happened.
type Period struct{ From, Until time.Time }

// ReachQuestion identifies the question of whether the user was in the breach.
func (l *Leak) ReachQuestion() string {
	if l.Incident.Login == nil {
		return "asked reach " + l.Incident.Key
	}
	return fmt.Sprint("asked reach ", l.Incident.Key, " ", l.Incident.Login[0].ID)
}

// MarkAsked records that the user has said all that they know in answer to a
// question. Its maybes stay open, and it rests until the mark expires.
func MarkAsked(state *vaultio.State, question string, now time.Time) {
	mark(state, []Alert{{facts: []string{question}}}, now, func(*vaultio.Mark) {})
}

// decisiveValues returns, of the accounts that the plan moves by choice and the
// few others with most to gain, those that still have a default value. Gains
// are taken once the leaked passwords are left, which they are whatever the values.
func (p *Portfolio) decisiveValues(plan *Plan) []*Account {
	mended, floor := p.mended(plan), plan.problem.Model.AllOwn().Open()
	gain := make([]float64, len(p.Accounts))
	var accounts, others []*Account
	for _, c := range plan.Optional() {
		accounts = append(accounts, c.Account)
	}
	for j, a := range p.Accounts {
		// No plan moves an account that is alone on a sound password.
		if mended.State(j).Password < 0 || a.ToClose() || a.Skipped || a.HasOwnPassword() && !a.Password.IsUnsafe() || slices.Contains(accounts, a) {
			continue
		}
		if gain[j] = a.cost() * (mended.Chance(j) - floor.Chance(j)); gain[j] > 0 {
			others = append(others, a)
		}
	}
	slices.SortStableFunc(others, func(a, b *Account) int { return cmp.Compare(gain[b.index], gain[a.index]) })
	accounts = append(accounts, others[:min(len(others), decisive)]...)
	return slices.DeleteFunc(accounts, func(a *Account) bool { return a.ValueSet })
}
