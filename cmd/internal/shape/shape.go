// Package shape holds the JSON that commands print. Scripts rely on it: fields
// may be added, but never removed, renamed or given another meaning. A list is
// never null, and a null password is one of the account's own, or none.
package shape

import (
	"time"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
)

// Account is one login.
type Account struct {
	ID                string     `json:"id"`
	Site              string     `json:"site"`
	Hosts             []string   `json:"hosts"`
	User              string     `json:"user"`
	Value             float64    `json:"value"`
	Password          *string    `json:"password"`
	BreachProbability float64    `json:"breach_probability"`
	LossProbability   float64    `json:"loss_probability"`
	Category          string     `json:"category"`
	Waiting           bool       `json:"waiting"`
	Exposure          string     `json:"exposure"`
	Weak              bool       `json:"weak"`
	TwoFactor         bool       `json:"two_factor"`
	Passkey           bool       `json:"passkey"`
	ByHeart           bool       `json:"by_heart"`
	RecoversVia       *string    `json:"recovers_via"`
	SignsInWith       *string    `json:"signs_in_with"`
	Checked           bool       `json:"checked"`
	Unused            bool       `json:"unused"`
	Alone             bool       `json:"alone"`
	Conflict          bool       `json:"conflict"`
	Skipped           bool       `json:"skipped"`
	SkippedUntil      *time.Time `json:"skipped_until"` // null if it is for good, or not skipped
}

// OfAccount describes an account.
func OfAccount(a *advice.Account) Account {
	account := Account{
		ID: advice.FormatID(a.ID), Site: a.Site, Hosts: list(a.Hosts), User: a.User, Value: a.Value, Password: nullable(a.Label()),
		BreachProbability: a.Profile.Chance(), LossProbability: a.LossChance, Category: a.Profile.Category,
		Waiting: a.Advice() != nil, Exposure: exposure(evidence.Unexposed), TwoFactor: a.TwoFactor, Passkey: a.Passkey, ByHeart: a.ByHeart,
		SignsInWith: nullable(a.SignsInWith), Checked: a.Checked(), Unused: a.Unused, Alone: a.Lone != "", Conflict: a.InConflict(),
		Skipped: a.Skipped, SkippedUntil: known(a.SkippedUntil),
	}
	if a.Password != nil {
		account.Exposure, account.Weak = exposure(a.Password.Exposure), a.Password.IsWeak()
	}
	if a.Gateway != nil && !a.Assumed {
		account.RecoversVia = &a.Gateway.Site
	}
	return account
}

func exposure(e evidence.Exposure) string {
	return [...]string{evidence.Unexposed: "none", evidence.MaybeLeaked: "maybe-leaked", evidence.Leaked: "leaked"}[e]
}

func nullable(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}

func list[T any](items []T) []T { return append([]T{}, items...) }

// each converts the items of a list.
func each[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// List is what list prints.
type List struct {
	Accounts []Account `json:"accounts"`
}

// OfList describes some accounts.
func OfList(accounts []*advice.Account) List { return List{each(accounts, OfAccount)} }

// Add is what add prints.
type Add struct {
	Account Account `json:"account"`
	Advice  *Advice `json:"advice"` // null if the account has a password already
}

// Choice is a password that an account could take.
type Choice struct {
	Password  *string `json:"password"`
	New       bool    `json:"new"`
	AddedLoss float64 `json:"added_loss"`
}

// Advice is the choice that add recommends, beside the others.
type Advice struct {
	Choice
	OwnPasswordLoss float64 `json:"own_password_loss"`
	BestMemorised   *Choice `json:"best_memorised"`
}

// OfAdd describes the outcome of add.
func OfAdd(out *companion.Outcome) Add {
	choice := func(c advice.Choice) Choice { return Choice{nullable(c.Label), c.New, c.AddedLoss} }
	add := Add{Account: OfAccount(out.Account)}
	if slot := out.Slot; slot != nil {
		add.Advice = &Advice{Choice: choice(slot.Advised), OwnPasswordLoss: slot.Own.AddedLoss}
		if slot.Memorised != nil {
			add.Advice.BestMemorised = new(choice(*slot.Memorised))
		}
	}
	return add
}

// Set is what set prints.
type Set struct {
	Account *Account `json:"account"` // null for a removed one
}

// OfSet describes the outcome of set.
func OfSet(out *companion.Outcome) Set {
	if out.Account == nil {
		return Set{}
	}
	return Set{new(OfAccount(out.Account))}
}

// Password is a memorised password.
type Password struct {
	Label           string   `json:"label"`
	Strength        string   `json:"strength"`
	Log10Guesses    float64  `json:"log10_guesses"`
	Exposure        string   `json:"exposure"`
	Pwned           *bool    `json:"pwned"` // null if not checked
	Variants        int      `json:"variants"`
	LeakProbability float64  `json:"leak_probability"`
	Accounts        []string `json:"accounts"`
}

// OfPassword describes a password.
func OfPassword(pw *advice.Password) Password {
	password := Password{
		Label: pw.Label, Strength: pw.Rating(), Log10Guesses: pw.Strength, Exposure: exposure(pw.Exposure),
		Variants: len(pw.Variants), LeakProbability: pw.Chance, Accounts: advice.SiteNames(pw.Accounts),
	}
	if pw.Pwned || pw.Variants[0].Pwned != nil {
		password.Pwned = &pw.Pwned
	}
	return password
}

// Passwords is what password list prints.
type Passwords struct {
	Passwords []Password `json:"passwords"`
}

// OfPasswords describes some passwords.
func OfPasswords(passwords []*advice.Password) Passwords {
	return Passwords{each(passwords, OfPassword)}
}

// Import is what import prints.
type Import struct {
	Format       string         `json:"format"`
	Logins       int            `json:"logins"`
	SharedGroups []int          `json:"shared_groups"`
	Skipped      map[string]int `json:"skipped"`
	Merged       int            `json:"merged"`
	Added        int            `json:"added"`
	Updated      int            `json:"updated"`
	Unchanged    int            `json:"unchanged"`
	Removed      int            `json:"removed"`
	Missing      int            `json:"missing"`
	NotChecked   int            `json:"not_checked"`
	Warnings     []string       `json:"warnings"`
	Source       *string        `json:"source"` // null if there was nothing to import
	Older        bool           `json:"older"`
	Passwordless int            `json:"passwordless"`
	Unchecked    int            `json:"unchecked"`
	Conflicts    int            `json:"conflicts"`
	OldCopies    int            `json:"old_copies"`
}

// OfImport describes an import.
func OfImport(in *companion.Imported) Import {
	summary := Import{
		Format: in.Format, Logins: in.Logins, SharedGroups: in.SharedGroups, Skipped: in.Skipped, Merged: in.Duplicates,
		Added: in.Added, Updated: in.Updated, Unchanged: in.Unchanged, Removed: in.Removed, Missing: in.Missing, Warnings: list(in.Warnings),
		Older: in.Older, Passwordless: in.Passwordless, Unchecked: len(in.Unchecked()), Conflicts: len(in.Conflicts()),
	}
	if in.Source != nil {
		beside, alone := in.Behind()
		summary.Source, summary.OldCopies = new(advice.FormatID(in.Source.ID)), len(beside)+len(alone)
	}
	if in.Unanswered != nil {
		summary.NotChecked = in.Unanswered.Passwords
	}
	return summary
}
