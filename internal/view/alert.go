package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

func (p *Printer) alerts(alerts []advice.Alert, limit int, all bool) {
	if !all {
		// The last lines of the screen say as much.
		alerts = slices.DeleteFunc(slices.Clone(alerts), func(a advice.Alert) bool { return a.Kind == advice.KindReSplit })
		// A conflict may change what the others say, so the first is not left below the fold.
		if i := slices.IndexFunc(alerts, func(a advice.Alert) bool { return a.Kind == advice.KindConflict }); i >= limit {
			conflict := alerts[i]
			alerts = slices.Insert(slices.Delete(alerts, i, i+1), max(limit-1, 1), conflict)
			limit = max(limit, 2)
		}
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
			p.remedy(remedy)
		}
	case all || a.Kind != advice.KindLeaked && len(a.Command) <= width-4:
		p.Line(Action, "    "+a.Command)
	}
}

// remedy writes a command after the words that lead to it, on one line if they fit.
func (p *Printer) remedy(r advice.Remedy) {
	lead := "    " + plain.Line(r.Lead) + ":"
	if ansi.StringWidth(lead+" "+r.Command) <= width {
		fmt.Fprintln(p, lead, p.paint(Action, plain.Line(r.Command)))
		return
	}
	p.Item("    ", Normal, r.Lead+":")
	p.Line(Action, "      "+r.Command)
}
