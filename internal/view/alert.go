package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

func (p *Printer) alerts(alerts []advice.Alert, limit int, all bool) {
	if !all {
		// The last lines of the screen say as much.
		alerts = slices.DeleteFunc(slices.Clone(alerts), func(a advice.Alert) bool { return a.Kind == advice.KindReSplit })
		alerts, limit = aboveTheFold(alerts, limit)
	}
	for _, a := range alerts[:min(len(alerts), limit)] {
		p.alert(a, all)
		for _, part := range a.Parts {
			if all {
				p.alert(part, all)
			}
		}
	}
	if len(alerts) > limit {
		p.Text(fmt.Sprintf("… and %s: pwcompanion status --all", plain.Count(len(alerts)-limit, "more alert")))
	}
	if len(alerts) > 0 {
		p.Blank()
	}
}

func (p *Printer) alert(a advice.Alert, all bool) {
	marker, style := "* ", Normal
	switch a.Kind {
	case advice.KindLeaked:
		marker, style = "! ", Danger
	case advice.KindMaybeLeaked:
		marker, style = "? ", Warn
	}
	text := a.Brief
	if !all {
		text = shorten(text, 3*width-20)
	}
	for word := range strings.FieldsSeq(text) {
		text = strings.Replace(text, word, shorten(word, width-len(marker)), 1)
	}
	p.Item(marker, style, text+" ["+a.ID+"]")
	switch {
	case a.Kind == advice.KindConflict || all && len(a.Alternatives) > 0: // which command is right depends on what the user knows
		for _, remedy := range append([]advice.Remedy{{Lead: a.Lead, Command: a.Command}}, a.Alternatives...) {
			p.indentedOffer("    ", remedy.Lead, remedy.Command)
		}
	case all || a.Kind != advice.KindLeaked && len(a.Command) <= width-4:
		p.Line(Action, "    "+a.Command)
	}
}

// aboveTheFold returns the alerts in the order in which to show them, and how many. A source that
// has stopped or a conflict may change what the others say, so the first of each is never folded
// away, and nor is the first of all.
func aboveTheFold(alerts []advice.Alert, limit int) ([]advice.Alert, int) {
	pinned := map[int]bool{0: true}
	for _, kind := range []advice.Kind{advice.KindConflict, advice.KindSourceFailed} {
		pinned[max(slices.IndexFunc(alerts, func(a advice.Alert) bool { return a.Kind == kind }), 0)] = true
	}
	var above, below []advice.Alert
	room := limit - len(pinned)
	for i, a := range alerts {
		switch {
		case pinned[i]:
			above = append(above, a)
		case room > 0:
			above, room = append(above, a), room-1
		default:
			below = append(below, a)
		}
	}
	return append(above, below...), len(above)
}
