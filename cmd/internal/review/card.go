package review

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

// card draws the step that is next.
func (s *sitting) card() card {
	var head, body strings.Builder
	p := view.NewPrinter(s.Out).To(&head)
	s.printProgress(p)
	p.Blank()
	notes := slices.Clone(s.notes)
	for _, trouble := range s.troubles() {
		notes = append(notes, note{"* ", view.Warn, trouble})
	}
	for _, n := range notes {
		p.Item(n.marker, n.style, n.text)
	}
	if len(notes) > 0 {
		p.Blank()
	}
	s.printStep(p.To(&body))
	return card{s.topic, head.String(), body.String(), s.actions()}
}

// troubles tells of the watched vaults that cannot be read, by this walk or by the daemon.
func (s *sitting) troubles() []string {
	troubles := slices.Sorted(maps.Values(s.vaults.troubles))
	for _, a := range s.After.Alerts {
		if a.Kind == advice.KindSourceFailed && len(s.vaults.troubles) == 0 {
			troubles = append(troubles, a.Brief)
		}
	}
	return troubles
}

func (s *sitting) printProgress(p *view.Printer) {
	past := s.count(Done, Seen, Closed, Later, Never)
	place := fmt.Sprintf("Step %d of %d", past+1, past+len(s.agenda))
	p.Line(view.Normal, fmt.Sprintf("%-18s Risk removed  %s", place, view.Bar(s.removed())))
	p.Item("", view.Faint, strings.TrimSpace(savedAtOnce+"; q stops. "+s.exposed()))
}

func (s *sitting) printStep(p *view.Printer) {
	step := s.step
	p.Item("", view.Strong, name(step.Account)+": "+view.Deed(step))
	if words, _ := s.wordsHere(); s.showing { // ahead of all that a small terminal may cut off
		p.Blank()
		printWords(p, words)
		p.Blank()
	}
	reason := step.Reason
	if step.Gain > 0 {
		reason += " This step removes " + plain.Percent(s.share(step.Gain)) + "."
	}
	if step.Account.InConflict() {
		reason += " Your records disagree on its password, which a change settles."
	}
	p.Text(reason)
	if c := step.Change; c != nil && c.Shares() {
		p.Item("", view.Faint, view.OwnBeside(c))
	}
	if link := view.Link(s.After.Pages(step)); link != "" {
		p.Item("", view.Action, link)
	}
	if hint := s.hint(); hint != "" && !s.showing {
		p.Blank()
		p.Text(hint)
	}
	if credits := view.Credits([]advice.Step{step}); len(credits) > 0 {
		p.Blank()
		for _, credit := range credits {
			p.Item("", view.Faint, credit)
		}
	}
}

// hint says where the new password is to come from and go, or returns "".
func (s *sitting) hint() string {
	c := s.step.Change
	if c == nil {
		return ""
	}
	var hints []string
	switch {
	case c.New && c.Spare:
		hints = append(hints, "That is one more than plan.passwords, but no other would do. Press w for five random words.")
	case c.New, c.To == "" && s.offersWords():
		hints = append(hints, "Press w for five random words, or make up your own.")
	case c.To == "" && s.After.Settings.OwnPasswords && !c.Account.ByHeart:
		hints = append(hints, "Have your password manager generate it.")
	}
	if vault := s.After.WatchedVault(c.Account); vault != "" && len(s.vaults.troubles) == 0 {
		hints = append(hints, "Once it is saved in "+short(vault)+", this moves on by itself.")
	}
	return strings.Join(hints, " ")
}
