package view

import (
	"fmt"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/steps"
)

// Recorded words one step that was taken.
func Recorded(m companion.Made) string {
	fact := map[steps.Kind]string{steps.TwoFactor: "has two-factor on", steps.Passkey: "has a passkey", steps.Close: "is closed"}[m.Kind]
	if m.Kind == steps.Change {
		fact = "has " + passwordAt(m.Account)
	}
	return fmt.Sprintf("Recorded: %s %s.", m.Account.FullName(), fact)
}

// Altered tells of the steps that had to give way when another was dealt with, or returns "".
func Altered(altered []advice.Step) string {
	if len(altered) == 0 {
		return ""
	}
	var names []string
	for _, s := range altered {
		names = append(names, s.Account.Name)
	}
	return fmt.Sprintf("The %s for %s, so look at the plan again.", agree(len(names), "step", "steps"),
		plain.List(names, 3)+agree(len(names), " no longer holds", " no longer hold"))
}

// Progress writes what done recorded.
func (p *Printer) Progress(progress *companion.Progress) {
	const most = 10
	var again []string
	for i, m := range progress.Made {
		if i < most {
			p.Text(Recorded(m))
		}
		if m.Kind == steps.Change && m.Account.IsLeaked() {
			again = append(again, m.Account.Name)
		}
		if a := m.Account; m.Kind == steps.Change && a.Lone != "" && len(a.Password.Accounts) > 1 {
			p.Item("! ", Warn, a.Name+" should share with nothing, since "+string(a.Lone)+". See pwcompanion plan.")
		}
	}
	if len(progress.Made) > most {
		p.Text(fmt.Sprintf("… and %d more.", len(progress.Made)-most))
	}
	p.altered(progress.Altered)
	last := progress.Made[len(progress.Made)-1]
	now, leaked := progress.Account(last.Account.ID), len(progress.LeakedAfter(nil))
	switch {
	case len(again) > 0:
		p.Item("! ", Danger, "That password has leaked, so "+plain.List(again, 3)+" must be changed again: pwcompanion plan")
	case now != nil && now.IsLeaked():
		p.Item("! ", Danger, "Its password has leaked, and must still be changed: pwcompanion plan")
	case leaked > progress.Left:
		p.Message(Normal, fmt.Sprintf("%s still on a leaked password. Next: pwcompanion plan", plain.Count(leaked, "account")+agree(leaked, " is", " are")))
	case progress.Left > 0:
		p.Text(plain.Count(progress.Left, "more change") + " to go.")
	}
}

func (p *Printer) altered(steps []advice.Step) {
	if len(steps) > 0 {
		p.Item("* ", Warn, Altered(steps))
	}
}
