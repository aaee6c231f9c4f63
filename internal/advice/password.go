package advice

import (
	"cmp"
	"slices"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/history"
	"github.com/pwcompanion/pwcompanion/internal/strength"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

// A Password is a base password: one password together with its near copies.
// Whoever learns one variant is taken to know them all.
type Password struct {
	Label     string
	Variants  []*vaultio.Password // declared or in use; the first bears the label
	Accounts  []*Account          // the most valuable first
	Memorised bool                // declared, or opens several accounts
	Strength  float64             // of the weakest variant
	Pwned     bool                // Pwned Passwords lists a variant

	Exposure evidence.Exposure
	Findings []*evidence.Finding // all, however slight
	Leaks    []*Leak             // those that Exposure rests on, the surest first
	// Out is the chance that the password is out already, and Chance that it is
	// within the horizon. Forecast sets Chance.
	Out, Chance float64

	id        vaultio.ID // of its oldest record
	contested []*Account // in conflict, and perhaps on it although counted on another
}

// Opens returns the accounts in use that have the password or may have it, the
// most valuable first. Skipped ones are left out.
func (pw *Password) Opens() []*Account {
	accounts := slices.DeleteFunc(slices.Concat(pw.Accounts, pw.contested), (*Account).isQuiet)
	slices.SortFunc(accounts, ByValue)
	return accounts
}

// IsWeak reports whether the password is too easy to guess to take more accounts.
func (pw *Password) IsWeak() bool { return pw.Strength < strength.Guessable }

// Recovery returns the chance that whoever takes a site's passwords learns this one.
func (pw *Password) Recovery(storage breachdb.Storage) float64 {
	if pw.Pwned {
		return 1
	}
	return storage.Recovery(pw.Strength)
}

// Rating puts the password's strength in a word.
func (pw *Password) Rating() string {
	switch {
	case pw.IsWeak():
		return "weak"
	case pw.Strength < (strength.Fair+strength.Strong)/2:
		return "fair"
	}
	return "strong"
}

// Others returns the accounts on the password besides a.
func (pw *Password) Others(a *Account) []*Account {
	return slices.DeleteFunc(slices.Clone(pw.Accounts), func(other *Account) bool { return other == a })
}

// IsUnsafe reports whether the password has or may have leaked, or is weak.
func (pw *Password) IsUnsafe() bool { return pw.Exposure != evidence.Unexposed || pw.IsWeak() }

func (pw *Password) mayWellBeOut() bool {
	return pw.Exposure != evidence.Unexposed && pw.Out > slightChance
}

// Offered reports whether the password is fit for more accounts. A stem that is
// varied for every site is not: no one password is meant.
func (pw *Password) Offered() bool {
	return pw.Memorised && !pw.IsUnsafe() && (pw.Variants[0].Declared || pw.uses(pw.Variants[0]) > 1)
}

func (pw *Password) uses(variant *vaultio.Password) int {
	n := 0
	for _, a := range pw.Accounts {
		if a.Variant == variant {
			n++
		}
	}
	return n
}

// groupPasswords joins near copies, past ones included, into base passwords.
func (p *Portfolio) groupPasswords() {
	records := p.records.Passwords
	sets := nearCopies(records)
	bases := make([]*Password, len(records))
	p.bases, p.variants = make(map[vaultio.ID]*Password, len(records)), make(map[vaultio.ID]*vaultio.Password, len(records))
	for i, r := range records {
		root := sets.root(i)
		if bases[root] == nil {
			bases[root] = &Password{id: r.ID}
		}
		p.variants[r.ID], p.bases[r.ID] = r, bases[root]
	}
}

// placeAccounts puts each account on its base password, once the leaks are known.
func (p *Portfolio) placeAccounts() {
	uses, claimants := make(map[vaultio.ID]int, len(p.variants)), make(map[*Password]int, len(p.variants))
	for _, a := range p.Accounts {
		for _, v := range a.Verdict.Versions() {
			claimants[p.bases[v.Password]]++
		}
	}
	for _, a := range p.Accounts {
		versions := slices.DeleteFunc(a.Verdict.Versions(), func(v history.Version) bool { return p.variants[v.Password] == nil })
		if len(versions) == 0 {
			continue
		}
		// A leak counts although it is in doubt, but reuse does not.
		worst := slices.MaxFunc(versions, func(x, y history.Version) int {
			return cmp.Or(cmp.Compare(p.danger(x.Password), p.danger(y.Password)),
				cmp.Compare(min(claimants[p.bases[y.Password]], 2), min(claimants[p.bases[x.Password]], 2)))
		})
		a.Password, a.Variant = p.bases[worst.Password], p.variants[worst.Password]
		a.Password.Accounts = append(a.Password.Accounts, a)
		for _, v := range versions {
			uses[v.Password]++
			if pw := p.bases[v.Password]; pw != a.Password && !slices.Contains(pw.contested, a) {
				pw.contested = append(pw.contested, a)
			}
		}
	}
	for _, r := range p.records.Passwords {
		if pw := p.bases[r.ID]; r.Declared || uses[r.ID] > 0 {
			if pw.Variants = append(pw.Variants, r); len(pw.Variants) == 1 {
				p.Passwords = append(p.Passwords, pw)
			}
		}
	}
	for _, pw := range p.Passwords {
		pw.describe(uses)
	}
	slices.SortFunc(p.Passwords, func(a, b *Password) int {
		return cmp.Or(cmp.Compare(len(b.Accounts), len(a.Accounts)), cmp.Compare(a.id, b.id))
	})
}

// danger ranks the passwords that an account in conflict may have.
func (p *Portfolio) danger(variant vaultio.ID) int {
	danger := 2 * int(p.bases[variant].Exposure)
	if p.variants[variant].Strength < strength.Guessable {
		danger++
	}
	return danger
}

func nearCopies(records []*vaultio.Password) disjointSets {
	sets := newDisjointSets(len(records))
	first := make(map[vaultio.Fingerprint]int, len(records))
	for i, r := range records {
		for _, stem := range r.Stems {
			if j, ok := first[stem]; ok {
				sets.join(i, j)
			} else {
				first[stem] = i
			}
		}
	}
	return sets
}

// describe derives a password's other fields from its variants and accounts.
func (pw *Password) describe(uses map[vaultio.ID]int) {
	rank := func(r *vaultio.Password) int {
		switch {
		case r.Declared:
			return 0
		case r.Label != "":
			return 1
		}
		return 2
	}
	slices.SortStableFunc(pw.Variants, func(a, b *vaultio.Password) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(uses[b.ID], uses[a.ID]))
	})
	slices.SortFunc(pw.Accounts, ByValue)
	pw.Label = pw.Variants[0].Label
	pw.Memorised = pw.Variants[0].Declared || len(pw.Accounts) > 1
	pw.Strength, pw.Out = strength.Generated, evidence.Out(pw.Findings)
	for _, r := range pw.Variants {
		pw.Strength = min(pw.Strength, r.Strength)
		if history.IsPwned(r) {
			// Attackers try the weak ones on the list first. Any other there has leaked.
			if pw.Pwned = true; r.Strength < strength.Guessable {
				pw.Strength = min(pw.Strength, strength.Weak)
			}
		}
	}
}
