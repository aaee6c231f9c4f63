// Package steps finds what to do about a set of accounts, as one list with the best first.
//
// Describe the accounts in a [Problem], and call [Problem.Plan], or [Problem.Revise] to keep
// an earlier list steady. A plan is made in two stages. The planner and a local search choose
// which accounts move to which passwords. Those changes are then put in order among the
// other kinds of step, and that stage has the last word: whatever it is given, each step
// that it returns gains, and keeps the rules at the moment when it is taken.
//
// The package does no I/O, and gives the same answer to the same problem.
package steps

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/chances"
)

// A Kind is a sort of step.
type Kind string

// The kinds of step.
const (
	Change    Kind = "change"
	TwoFactor Kind = "two-factor"
	Passkey   Kind = "passkey"
	Close     Kind = "close"
)

const own = chances.Own

// A Step is one thing to do at one account.
type Step struct {
	Kind    Kind
	Account int
	To      int // for a Change: a password, or chances.Own
}

func (s Step) after(state chances.State) chances.State {
	switch s.Kind {
	case Change:
		state.Password = s.To
	case TwoFactor:
		state.TwoFactor = true
	case Passkey:
		state.Passkey = true
	case Close:
		state.Password = chances.Absent
	}
	return state
}

// Changes returns those of some steps that change a password.
func Changes(steps []Step) []Step {
	return slices.DeleteFunc(slices.Clone(steps), func(s Step) bool { return s.Kind != Change })
}

// Take records the step in a ledger.
func (s Step) Take(l *chances.Ledger) { l.Set(s.Account, s.after(l.State(s.Account))) }

// Gain returns the loss that Take would remove.
func (s Step) Gain(l *chances.Ledger) float64 { return l.Gain(s.Account, s.after(l.State(s.Account))) }

// A Side says which accounts advice keeps off each other's passwords.
type Side int

// The sides.
const (
	Neutral Side = iota
	Money
	Casual // social, shopping and leisure sites
	Alone
	sides
)

// Opposes reports whether accounts of two sides must be kept apart.
func (s Side) Opposes(other Side) bool {
	return s == Alone || other == Alone || s != Neutral && other != Neutral && s != other
}

// A Problem is a model, and what may be advised in it. Accounts and Passwords run
// beside those of the model.
type Problem struct {
	Model     *chances.Model
	Accounts  []Account
	Passwords []Password
	Budget    int // of changes, apart from those of leaked accounts
}

// An Account is what may be advised for one account.
type Account struct {
	Side Side
	// Targets are the passwords that it may move to, but for the spare ones, and for
	// who else is on them. An account that is Alone has at most one.
	Targets []int
	Others  []Kind // the other steps that are open to it

	Leaked   bool // it must leave its password
	Unsafe   bool // its password has or may have leaked, or is weak
	NearCopy bool // it has only a near copy of that password
	Tainted  bool // it is unsafe only while others have weak near copies of it
	Pressed  bool // it may have a spare password
	Picky    bool // it may have a password of its own, since its site has refused another
	Insists  bool // the user has said that it is to be Alone
	Unwanted bool // it is to be closed, however little that gains
	// Contested are other passwords that it may have, and that keep its company.
	Contested []int
	// Promised is where it has been advised to go already, or nil. If it Waits for
	// its first password, the plan leaves room for it there.
	Promised *int
	Waits    bool
}

// A Password is how one password may be used.
type Password struct {
	Open bool // it is safe to share, and within what the user can remember
	// Kept is set if the user remembers it however few accounts it opens. Any other
	// is shared only while two accounts have it exactly, and is the own password of the last.
	Kept bool
	// Blank is set if it is yet to be made up, and has been promised to no account.
	// Blank ones are alike, and a plan takes them in order.
	Blank bool
	// Spare is set if it is past what the user can remember. It is only for pressed
	// accounts, and a plan opens no more than one for each side.
	Spare bool
	// Past is how far past that limit a spare one would be, were the doubtful passwords
	// gone. It keeps plan after plan from each adding one.
	Past int
}

// first returns the password that account j has before any step.
func (p *Problem) first(j int) int { return p.Model.Accounts[j].Password }

// isMakeshift reports whether a step gives a password of its own to an account that is to share.
func (p *Problem) isMakeshift(s Step) bool {
	return s.Kind == Change && s.To == own && !p.Accounts[s.Account].Picky && !slices.Contains(p.Accounts[s.Account].Targets, own)
}

// Losses returns the loss now, and after each of some steps.
func (p *Problem) Losses(steps []Step) []float64 {
	l := p.Model.Open()
	losses := []float64{l.Loss()}
	for _, s := range steps {
		s.Take(l)
		losses = append(losses, l.Loss())
	}
	return losses
}

// Least returns the loss if every account had a generated password, and every other
// step that is open were taken. No plan leaves less.
func (p *Problem) Least() float64 {
	best := p.Model.AllOwn()
	for j := range best.Accounts {
		state := &best.Accounts[j].State
		for _, kind := range p.Accounts[j].Others {
			*state = Step{Kind: kind}.after(*state)
		}
	}
	return best.Open().Loss()
}

// Digest returns a name for the problem, which differs if anything in it does.
func (p *Problem) Digest() string {
	var data []byte
	floats := func(xs ...float64) {
		for _, x := range xs {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
		}
	}
	ints := func(xs ...int) {
		data = binary.AppendUvarint(data, uint64(len(xs)))
		for _, x := range xs {
			data = binary.AppendVarint(data, int64(x))
		}
	}
	flags := func(xs ...bool) { data, _ = binary.Append(data, binary.LittleEndian, xs) }

	ints(p.Budget, len(p.Passwords))
	for g, rules := range p.Passwords {
		pw := &p.Model.Passwords[g]
		floats(pw.Out, pw.Guessed)
		floats(pw.Recovery[:]...)
		flags(rules.Open, rules.Kept, rules.Blank, rules.Spare)
		ints(rules.Past)
	}
	for j, rules := range p.Accounts {
		a := &p.Model.Accounts[j]
		floats(a.Value, a.Threat.Breach, a.Threat.Guessing, a.Threat.Phishing)
		ints(a.Password, a.Gateway, int(a.Threat.Storage), int(rules.Side), len(rules.Others))
		ints(rules.Targets...)
		ints(rules.Contested...)
		flags(a.TwoFactor, a.Passkey, rules.Leaked, rules.Unsafe, rules.NearCopy, rules.Tainted, rules.Pressed, rules.Picky, rules.Insists, rules.Unwanted, rules.Waits, rules.Promised != nil)
		if rules.Promised != nil {
			ints(*rules.Promised)
		}
		for _, kind := range rules.Others {
			data = append(data, kind...)
		}
	}
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:16])
}
