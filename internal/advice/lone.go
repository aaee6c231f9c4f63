package advice

import (
	"slices"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

// Lone is why an account must share its password with nothing.
type Lone string

// The reasons.
const (
	MainMailbox Lone = "it can reset your other accounts"
	Manager     Lone = "it guards your other passwords"
	MarkedAlone Lone = "you marked it to share with nothing"
)

// findLone marks the accounts that must share with nothing.
func (p *Portfolio) findLone() {
	for _, mailbox := range p.mainMailboxes() {
		// Whatever can reset the mailbox can reset all that it can.
		for _, a := range append(mailbox.Gateways(), mailbox) {
			a.Lone = MainMailbox
		}
	}
	for _, a := range p.Accounts {
		switch {
		case a.Profile.PasswordManager:
			a.Lone = Manager
		case a.Lone == "" && a.isMarkedAlone():
			a.Lone = MarkedAlone
		}
	}
}

// mainMailboxes returns the account through which most others are reset. If no account at
// a mail provider is known to reset any, it adds the most valuable one. Where nothing tells
// several apart, each may be the main one, and all are returned.
func (p *Portfolio) mainMailboxes() []*Account {
	resets := make(map[*Account]float64)
	for _, a := range p.Accounts {
		if a.Gateway != nil && a.SignsInWith == "" && !a.looksUnused() {
			resets[a.Gateway]++
		}
	}
	main := p.highest(func(a *Account) float64 { return resets[a] })
	if slices.ContainsFunc(p.Accounts, func(a *Account) bool { return a.isMail() && resets[a] > 0 }) {
		return main
	}
	return append(main, p.highest(func(a *Account) float64 {
		if !a.isMail() || a.Unused {
			return 0
		}
		return a.Value
	})...)
}

func (a *Account) isMarkedAlone() bool {
	return slices.ContainsFunc(a.Records, func(r *vaultio.Account) bool { return r.Alone })
}

func (a *Account) isMail() bool { return a.Profile.Category == "email" }

// highest returns the accounts with the highest score, if that is above zero.
func (p *Portfolio) highest(score func(*Account) float64) (accounts []*Account) {
	var most float64
	for _, a := range p.Accounts {
		if s := score(a); s > most {
			most, accounts = s, []*Account{a}
		} else if s == most && s > 0 {
			accounts = append(accounts, a)
		}
	}
	return accounts
}
