package review

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// maxTicks is how many accounts are offered for ticking at a time.
const maxTicks = 12

func name(a *advice.Account) string { return short(a.FullName()) }

func sites(accounts []*advice.Account) string { return listed(advice.Names(accounts)) }

func listed(names []string) string {
	for i, name := range names {
		names[i] = short(name)
	}
	return plain.List(names, 3)
}

// passwordOf words a password for use in a sentence.
func passwordOf(pw *advice.Password) string {
	switch at := pw.Landmark(nil); {
	case at == nil:
		return advice.Called(short(pw.Label), nil)
	case pw.Memorised:
		return advice.Called(short(pw.Label), &advice.Account{Name: short(at.Name)})
	default:
		return "the password for " + short(at.Name)
	}
}

// link asks about all of a mailbox's accounts at once. Whoever wants to choose
// gets the most valuable few, and then the same question about the rest.
func (w *Walk) link(link advice.Link) question {
	return question{Link, fmt.Sprint("link ", link.Mailbox.ID), link.Mailbox.Site, func(ctx context.Context, p *prompter) (string, error) {
		mailbox, all := name(link.Mailbox), link.Accounts
		save := func(asked, confirmed []*advice.Account) (string, error) {
			denied := slices.DeleteFunc(slices.Clone(asked), func(a *advice.Account) bool { return slices.Contains(confirmed, a) })
			words := "can reset " + sites(confirmed)
			if len(confirmed) == 0 {
				words = "cannot reset " + sites(denied)
			} else if len(denied) > 0 {
				words += ", but not " + sites(denied)
			}
			return mailbox + " " + words + ".", w.Companion.AnswerLink(ctx, advice.Link{Mailbox: link.Mailbox, Accounts: asked}, confirmed)
		}
		yes, no := func() (string, error) { return save(all, all) }, func() (string, error) { return save(all, nil) }
		const why = " If a reset link goes there, whoever gets into the mailbox gets "
		if len(all) == 1 {
			return p.choose(ctx, fmt.Sprintf("Can your mailbox at %s reset %s?", mailbox, sites(all)),
				"Its user name is that mailbox's address."+why+"this account too.", []choice{{"Yes", yes}, {"No", no}})
		}
		some := func() (string, error) {
			asked := all[:min(len(all), maxTicks)]
			var items []string
			for _, a := range asked {
				items = append(items, name(a))
			}
			ticked, err := p.tick(ctx, "Untick those that the mailbox cannot reset.", items)
			if err != nil {
				return "", err
			}
			var confirmed []*advice.Account
			for _, i := range ticked {
				confirmed = append(confirmed, asked[i])
			}
			return save(asked, confirmed)
		}
		return p.choose(ctx, fmt.Sprintf("Can your mailbox at %s reset these %d accounts?", mailbox, len(all)),
			sites(all)+" have its address as their user name."+why+"them too.",
			[]choice{{"Yes, all of them", yes}, {"Only some…", some}, {"No, none of them", no}})
	}}
}

// value offers the scale on which the default values lie.
func (w *Walk) value(o *companion.Overview, a *advice.Account) question {
	return question{Value, fmt.Sprint("value ", a.ID), a.Site, func(ctx context.Context, p *prompter) (string, error) {
		title := fmt.Sprintf("What would it cost you to lose %s?", name(a))
		detail := "It has a password of its own."
		if len(a.Password.Accounts) > 1 {
			detail = fmt.Sprintf("It shares its password with %s.", listed(advice.Names(a.Password.Others(a))))
		}
		if slices.ContainsFunc(o.Plan.Changes, func(c advice.Change) bool { return c.Account == a }) {
			detail += " The plan changes that."
		}
		if len(o.Dependants(a)) > 0 {
			detail += " Leave out the accounts that it can reset: they are counted already."
		}

		number := func(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
		save := func(value float64) (string, error) {
			words := fmt.Sprintf("%s: value %s, not %s.", name(a), number(value), number(a.Value))
			if value == a.Value {
				words = fmt.Sprintf("%s: value %s, as it was.", name(a), number(value))
			}
			return words, w.Companion.AnswerValue(ctx, a, value)
		}
		rung := func(value float64, like string) choice {
			return choice{fmt.Sprintf("%3s  %s", number(value), like), func() (string, error) { return save(value) }}
		}
		choices := []choice{rung(a.Value, "keep the default for "+short(cmp.Or(a.Profile.Category, "unknown"))+" sites")}
		for _, step := range []struct {
			value float64
			like  string
		}{
			{100, "like my mail, my money or my identity"}, {50, "like my files, my domains or my tax account"},
			{20, "like a social account"}, {5, "like a streaming service"}, {1, "like a forum"}, {0, "nothing at all"},
		} {
			if step.value != a.Value {
				choices = append(choices, rung(step.value, step.like))
			}
		}
		return p.choose(ctx, title, detail, append(choices, choice{"Type a number…", func() (string, error) {
			value, _, err := typed(ctx, p, title, "Mail is 100, and a forum 1.", w.ParseValue)
			if err != nil {
				return "", err
			}
			return save(*value)
		}}))
	}}
}
