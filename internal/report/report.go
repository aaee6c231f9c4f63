// Package report draws a plan as one HTML page that stands alone.
//
// The page has no script, and its Content-Security-Policy admits nothing but
// its own style sheet. That rules out style attributes too, so whatever has a
// computed size is SVG. As in a terminal, colour only repeats what words and
// shapes say, and people are shown round shares and chances.
package report

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
	"github.com/pwcompanion/pwcompanion/internal/view"
)

// Magic begins every report, so that one can be told from any other file.
const Magic = `<!DOCTYPE html><html lang="en" data-generator="pwcompanion">`

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	styleSheet string
)

// Render returns the page for an overview.
func Render(o *companion.Overview) ([]byte, error) { return RenderAt(o, nil) }

// RenderAt returns a page that opens at the first of some alerts that is still open, or
// says that none is. The IDs are as [advice.Alert.IDs] gives them. The page goes there by
// itself, because openers drop the fragment of a file's address.
func RenderAt(o *companion.Overview, ids []string) ([]byte, error) {
	t, err := template.New("page").Funcs(template.FuncMap{
		"percent": plain.Percent, "count": plain.Count, "promise": view.Promise, "census": view.Census,
		"deed": view.Deed, "ownBeside": view.OwnBeside,
		"isAutomatic": advice.IsAutomatic, "capital": func(s string) string { return strings.ToUpper(s[:1]) + s[1:] },
		"words":  func(text string) []string { return strings.SplitAfter(text, " ") },
		"length": func(share float64) string { return fmt.Sprintf("%.2f%%", 100*share) },
	}).Parse(layout)
	if err != nil {
		return nil, err
	}
	p := newPage(o)
	p.openAt(ids)
	var html strings.Builder
	if err := t.Execute(&html, p); err != nil {
		return nil, err
	}
	return []byte(Magic + "\n" + tidy(html.String())), nil
}

// tidy drops indentation and empty lines. It also replaces what escaping lets
// through: control characters, and marks that reorder text.
func tidy(text string) string {
	var tidied strings.Builder
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(plain.Line(line)); line != "" {
			tidied.WriteString(line + "\n")
		}
	}
	return tidied.String()
}

// A page is what the template shows.
type page struct {
	*companion.Overview
	Style     template.CSS
	StyleHash string

	Horizon   string
	BaseRates string // the warning that there is no breach data, or ""
	Freshness string // how old the breach data is
	Credit    string
	Disclosed string // the credit for disclosed breaches, if any is shown

	Exposed   exposures
	Shares    *shares // nil if the accounts are worth nothing
	Picture   picture
	Curve     *curve // nil if there is nothing to draw
	Checklist checklist
	Others    []card

	Start  string // the anchor at which the page opens, or ""
	Closed bool   // it was to open at an alert that is gone
	places []*place
}

// shares are the parts of the accounts' total value that are expected to be lost.
type shares struct{ Now, After, Least float64 }

func newPage(o *companion.Overview) *page {
	style := tidy(styleSheet)
	hash := sha256.Sum256([]byte(style))
	p := &page{Overview: o, Style: template.CSS(style), StyleHash: base64.StdEncoding.EncodeToString(hash[:])}
	if len(o.Accounts) == 0 {
		return p
	}
	p.Horizon = fmt.Sprintf("%.0f years", o.Accounts[0].Profile.Years)
	if p.BaseRates = view.BaseRates(o.Feeds); p.BaseRates == "" {
		p.Freshness, p.Credit = view.Age(companion.BreachFeed(o.Feeds.Status()), o.Now), evidence.ListedCredit
	}
	if slices.ContainsFunc(o.Leaks, func(l *advice.Leak) bool { return l.Incident.Source != "" }) {
		p.Disclosed = evidence.DisclosedCredit
	}
	p.Exposed, p.Picture, p.Checklist = newExposures(o), newPicture(o), newChecklist(o)
	if risk := o.Plan.Risk; risk.Total > 0 {
		p.Shares = &shares{Now: risk.Loss / risk.Total, Least: o.Plan.Least / risk.Total}
		if p.Curve = newCurve(o.Plan); p.Curve != nil {
			p.Shares.After = p.Curve.Last().Share
		}
	}
	p.places = p.placeAlerts()
	return p
}

// A folding is a list whose tail is shown on request.
type folding[T any] struct{ Shown, Folded []T }

// fold folds a list after its first few items, unless only one would be hidden.
// It returns nil for an empty list.
func fold[T any](items []T, most int) *folding[T] {
	switch {
	case len(items) == 0:
		return nil
	case len(items) <= most+1:
		return &folding[T]{Shown: items}
	}
	return &folding[T]{items[:most], items[most:]}
}
