package history

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// at returns the n-th day of the tests' era.
func at(n int) time.Time { return time.Date(2020, 1, 1+n, 0, 0, 0, 0, time.UTC) }

var today = at(1000)

// An account is one record, in a book with three sources.
type account struct {
	*Book
	*vaultio.Account
}

func newAccount() account {
	r := &vaultio.Account{ID: 9}
	return account{Open(&vaultio.Records{Accounts: []*vaultio.Account{r}, Sources: []*vaultio.Source{{ID: 1}, {ID: 2}, {ID: 3}}}), r}
}

func (a account) login() identity.Login { return identity.Login{a.Account} }

// An export is what one copy of a source says of the account.
type export struct {
	source vaultio.ID
	saved  int
	chain  []Span
}

func (e export) String() string {
	text := fmt.Sprintf("\nsource %d on day %d:", e.source, e.saved)
	for _, s := range e.chain {
		text += " " + spanText(s)
	}
	return text
}

func spanText(s Span) string {
	day := func(t time.Time) string {
		if t.IsZero() {
			return ""
		}
		return fmt.Sprint(int(t.Sub(at(0)).Round(time.Hour).Hours() / 24))
	}
	return fmt.Sprintf("%c(%s..%s)", 'A'+rune(s.Password-10), day(s.Earliest), day(s.Latest))
}

func (a account) text() (text string) {
	for _, h := range a.History {
		text += spanText(Span{h.Password, h.Earliest, h.Latest}) + " "
	}
	return text
}

func (a account) read(e export) Answer {
	s := &Sighting{Reading: &Reading{Source: a.source(e.source), Saved: at(e.saved)}, Record: a.Account, Chain: e.chain}
	a.Begin(s.Reading, []*Sighting{s}, today)
	return a.Apply(a.login(), s)
}

// A life is the passwords that an account truly had, each set on a day of its own.
// It draws from three, so it often goes back to one.
type life []Span

func randomLife(random *rand.Rand) life {
	l := life{{Password: 10, Earliest: at(0), Latest: at(0)}}
	for day := 10 + 10*random.IntN(20); day < 700 && len(l) < 6; day += 10 + 10*random.IntN(20) {
		l = append(l, Span{10 + (l[len(l)-1].Password-9+vaultio.ID(random.IntN(2)))%3, at(day), at(day)})
	}
	return l
}

// until returns the life up to a time.
func (l life) until(t time.Time) life {
	return slices.DeleteFunc(slices.Clone(l), func(s Span) bool { return s.Latest.After(t) })
}

// The kinds of source, by what they tell of dates.
const (
	undated   = iota
	lastSet   // as Firefox
	withPast  // as KeePass
	upperOnly // the time of any edit
	kinds
)

// exports draws copies of a source that is always up to date, oldest first.
func (l life) exports(random *rand.Rand, source vaultio.ID, kind int) []export {
	var all []export
	for day := 1 + int(source) + 10*random.IntN(30); day < 900 && len(all) < 7; day += 10 + 10*random.IntN(20) {
		chain := l.until(at(day))
		chain[0].Earliest = time.Time{}
		last := &chain[len(chain)-1]
		switch kind {
		case undated:
			last.Earliest, last.Latest = time.Time{}, time.Time{}
		case upperOnly:
			last.Earliest = time.Time{}
		}
		if kind != withPast {
			chain = chain[len(chain)-1:]
		}
		all = append(all, export{source, day, chain})
	}
	return all
}

func eachSeed(t *testing.T, try func(random *rand.Rand)) {
	t.Helper()
	for seed := range uint64(testenv.Count(2000, 10000)) {
		if try(rand.New(rand.NewPCG(seed, 10))); t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
}

func shuffled(random *rand.Rand, exports []export) []export {
	exports = slices.Clone(exports)
	random.Shuffle(len(exports), func(i, j int) { exports[i], exports[j] = exports[j], exports[i] })
	return exports
}

// anyExports draws the copies of two sources of any kinds, in any order.
func anyExports(random *rand.Rand) (life, []export) {
	l := randomLife(random)
	return l, shuffled(random, slices.Concat(l.exports(random, 1, random.IntN(kinds)), l.exports(random, 2, random.IntN(kinds))))
}

func TestHistoryIsInDateOrder(t *testing.T) {
	eachSeed(t, func(random *rand.Rand) {
		a := newAccount()
		_, exports := anyExports(random)
		for _, e := range exports {
			a.read(e)
			if day := random.IntN(2000); day < 900 {
				a.Apply(a.login(), Dating{a.Account, random.IntN(len(a.History)), at(day), at(day + 1)})
			}
			for i, h := range a.History {
				if h.Earliest.After(h.Latest) || i > 0 && h.Latest.Before(a.History[i-1].Latest) {
					t.Errorf("%v\ngave %s", exports, a.text())
				}
			}
		}
	})
}

func TestAnObservationAppliedTwiceChangesNothingMore(t *testing.T) {
	eachSeed(t, func(random *rand.Rand) {
		a := newAccount()
		_, exports := anyExports(random)
		for i, e := range exports {
			a.read(e)
			before, claims := a.text(), slices.Clone(a.Claims)
			if answer := a.read(e); answer == Changed || !slices.Equal(a.Claims, claims) {
				t.Errorf("%v\ngave %s, and then %s", exports[:i+1], before, a.text())
			}
		}
		for _, o := range []Observation{
			Change{13, today}, Correction{14, today}, Dating{a.Account, 0, at(3), at(4)}, Preference{1}, Change{0, today}, Retraction{},
		} {
			a.Apply(a.login(), o)
			history := slices.Clone(a.History)
			if a.Apply(a.login(), o); !slices.Equal(a.History, history) {
				t.Errorf("%T changed %v to %v", o, history, a.History)
			}
		}
	})
}

func TestAnOlderCopyNeverChangesTheCurrentPassword(t *testing.T) {
	eachSeed(t, func(random *rand.Rand) {
		a, newest := newAccount(), export{}
		exports := shuffled(random, randomLife(random).exports(random, 1, random.IntN(kinds)))
		for i, e := range exports {
			if e.saved > newest.saved {
				newest = e
			}
			answer := a.read(e)
			if identity.Password(a.Account) != newest.chain[len(newest.chain)-1].Password || answer == Conflict || answer == Changed && e.saved < newest.saved {
				t.Errorf("%v\ngave %s, and the answer %d", exports[:i+1], a.text(), answer)
			}
		}
	})
}

func TestTheOrderOfArrivalDoesNotMatter(t *testing.T) {
	eachSeed(t, func(random *rand.Rand) {
		// The order is known among the copies of one source, and among exact dates.
		l := randomLife(random)
		exports := l.exports(random, 1, random.IntN(kinds))
		if random.IntN(2) == 0 {
			exports = slices.Concat(l.exports(random, 1, lastSet+random.IntN(2)), l.exports(random, 2, lastSet+random.IntN(2)))
		}
		exports = shuffled(random, exports)
		sorted := slices.SortedFunc(slices.Values(exports), func(a, b export) int { return a.saved - b.saved })
		a, b := newAccount(), newAccount()
		for i := range exports {
			a.read(sorted[i])
			b.read(exports[i])
		}
		if !slices.Equal(a.History, b.History) || len(a.Verdict(a.login()).Rivals) != len(b.Verdict(b.login()).Rivals) {
			t.Errorf("%v\ngave %s\nbut in order %s", exports, b.text(), a.text())
		}
	})
}

// mayHaveHeld reports whether the history allows that the account had a password
// at a time, so that a breach then would not be shown as clean.
func (a account) mayHaveHeld(password vaultio.ID, t time.Time) bool {
	v := a.Verdict(a.login())
	for i, h := range a.History {
		ended := i+1 < len(a.History) && !v.Contests(password) && !identity.Later(h.Until, a.History[i+1].Latest).After(t)
		if h.Password == password && !h.Earliest.After(t) && !ended {
			return true
		}
	}
	return false
}

// showsReturn is false if an account went back to a password, and a source with no
// dates never had another in between. It then looks just like one that is behind.
func showsReturn(e export, past life, exports []export) bool {
	spell := past[len(past)-1]
	for _, earlier := range slices.Backward(past[:len(past)-1]) {
		if earlier.Password == spell.Password && e.chain[len(e.chain)-1].Latest.IsZero() {
			return slices.ContainsFunc(exports, func(other export) bool {
				return other.source == e.source && other.chain[0].Password != spell.Password && at(other.saved).After(earlier.Latest) && other.saved < e.saved
			})
		}
	}
	return true
}

// wantExposed checks each spell of a life that some export saw, from its first day
// to the last export in it.
func (a account) wantExposed(t *testing.T, l life, exports []export) {
	t.Helper()
	for _, e := range exports {
		past := l.until(at(e.saved))
		spell := past[len(past)-1]
		if !showsReturn(e, past, exports) {
			continue
		}
		for _, when := range []time.Time{spell.Latest.Add(time.Hour), at(e.saved).Add(-time.Hour)} {
			if !a.mayHaveHeld(spell.Password, when) {
				t.Errorf("%v\ngave %s, which clears %s\nin the life %v", exports, a.text(), spanText(Span{spell.Password, when, when}), export{chain: l})
				return
			}
		}
	}
}

func TestNoImportClearsATrueExposure(t *testing.T) {
	eachSeed(t, func(random *rand.Rand) {
		a := newAccount()
		l, exports := anyExports(random)
		for i := 0; i < len(exports) && !t.Failed(); i++ {
			a.read(exports[i])
			a.wantExposed(t, l, exports[:i+1])
		}
	})
}

func TestSettlingAConflictOrChangingAPasswordClearsNoExposure(t *testing.T) {
	eachSeed(t, func(random *rand.Rand) {
		a := newAccount()
		l, exports := anyExports(random)
		for _, e := range exports {
			a.read(e)
		}
		newest := slices.MaxFunc(exports, func(a, b export) int { return a.saved - b.saved })
		a.Apply(a.login(), Preference{newest.source})
		if v := a.Verdict(a.login()); len(v.Rivals) > 0 || v.Current.Password != newest.chain[len(newest.chain)-1].Password {
			t.Errorf("%v\ngave %s once the newest was preferred, with %d rivals", exports, a.text(), len(v.Rivals))
		}
		a.Apply(a.login(), Change{13, today})
		a.wantExposed(t, l, exports)
	})
}

func TestTheUsersWordOutlastsEveryImport(t *testing.T) {
	eachSeed(t, func(random *rand.Rand) {
		a := newAccount()
		l := randomLife(random)
		exports := l.exports(random, 1, random.IntN(kinds))
		newest := exports[len(exports)-1]
		a.read(newest)
		dating := Dating{a.Account, len(a.History) - 1, at(newest.saved - 1), at(newest.saved)}
		a.Apply(a.login(), dating)
		corrected := random.IntN(2) == 0
		if corrected {
			a.Apply(a.login(), Correction{13, at(newest.saved + 1)})
		}
		newest.saved += 30
		for _, e := range shuffled(random, append(exports, newest)) {
			a.read(e)
		}
		dated := slices.ContainsFunc(a.History, func(h vaultio.Holding) bool { return h.Earliest.Equal(dating.From) && h.Latest.Equal(dating.To) })
		if !dated || corrected && identity.Password(a.Account) != 13 {
			t.Errorf("%v\ngave %s", exports, a.text())
		}
	})
}
