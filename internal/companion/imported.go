package companion

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/identity"
	"github.com/pwcompanion/pwcompanion/internal/merge"
	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/vaultio"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// maxSlotIns bounds the alerts for the new entries of one import. The plan
// covers the rest.
const maxSlotIns = 20

// Imported is the summary of an import.
type Imported struct {
	*View
	merge.Result
	Source    *vaultio.Source // nil if there was nothing to import
	CopyOf    string          // the name that the source had, if the file has another
	Format    string
	Plaintext bool // the passwords lie unencrypted in a file
	// Logins and SharedGroups describe the source as read, before any merging.
	Logins       int
	SharedGroups []int
	Passwordless int // further entries, which sign in with another account
	Duplicates   int // logins that are the same account as another
	Skipped      map[string]int
	Unread       int // entries that were doubtful; while there are any, no account is pruned
	Warnings     []string
	Unanswered   *Unanswered // nil unless Pwned Passwords failed
}

// Conflicts returns the source's accounts that are in conflict.
func (out *Imported) Conflicts() []*advice.Account { return out.those((*advice.Account).InConflict) }

// Unchecked returns the source's accounts that have no address.
func (out *Imported) Unchecked() []*advice.Account {
	return out.those(func(a *advice.Account) bool { return !a.Checked() })
}

// Behind returns the accounts for which the source has an earlier password: in an
// old entry beside the new one, or else alone.
func (out *Imported) Behind() (beside, alone []*advice.Account) {
	for _, a := range out.those(func(a *advice.Account) bool { return slices.Contains(a.OldCopies(), out.Source.ID) }) {
		if slices.ContainsFunc(a.Records, func(r *vaultio.Account) bool {
			o := identity.Origin(r, out.Source.ID)
			return o != nil && !o.Gone && o.Password == a.Verdict.Current.Password
		}) {
			beside = append(beside, a)
		} else {
			alone = append(alone, a)
		}
	}
	return beside, alone
}

// Returned returns the accounts that went back to an earlier password.
func (out *Imported) Returned() []*advice.Account {
	return out.those(func(a *advice.Account) bool { return out.WentBack[a.ID] })
}

// those returns the source's accounts that pass a test, the most valuable first.
func (out *Imported) those(test func(*advice.Account) bool) []*advice.Account {
	accounts := slices.DeleteFunc(slices.Clone(out.Accounts), func(a *advice.Account) bool { return !out.Read[a.ID] || !test(a) })
	slices.SortFunc(accounts, advice.ByValue)
	return accounts
}

// advise closes the advice that the import shows was followed. If the source is
// one that was read before, it slots in new accounts that reuse a password.
func (out *Imported) advise(followed bool) error {
	var reusing []*advice.Account
	for _, a := range out.Accounts {
		if pending := a.Advice(); out.NewPassword[a.ID] && pending != nil && strings.EqualFold(pending.Label, a.Label()) {
			a.Records[0].Advice = nil
		}
		if followed && out.NewAccount[a.ID] && !a.Excluded && !a.Unused && !a.Skipped && a.Password != nil && len(a.Password.Accounts) > 1 {
			reusing = append(reusing, a)
		}
	}
	out.ForgetShown(out.NewPassword)
	slices.SortFunc(reusing, advice.ByValue)
	for _, a := range reusing[:min(len(reusing), maxSlotIns)] {
		if _, err := out.SlotIn(a, planner.Best); err != nil {
			return err
		}
	}
	return nil
}

// sharedGroups returns the sizes of the groups of equal passwords, or labels,
// the largest first.
func sharedGroups(logins []source.Login) []int {
	type password struct {
		secret source.Secret
		label  string
	}
	counts := make(map[password]int)
	for _, l := range logins {
		if l.Label != "" || l.Password.Reveal() != "" {
			counts[password{l.Password, strings.ToLower(l.Label)}]++
		}
	}
	groups := []int{}
	for _, n := range counts {
		if n > 1 {
			groups = append(groups, n)
		}
	}
	slices.SortFunc(groups, func(a, b int) int { return cmp.Compare(b, a) })
	return groups
}
