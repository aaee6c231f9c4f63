package report

import (
	"slices"

	"github.com/pwcompanion/pwcompanion/internal/advice"
)

// A place is a part of the page that tells of some alerts.
type place struct {
	Anchor string // "" if it tells of none
	Chosen bool   // the page opens here
	alerts []string
}

// placeOf returns the place for the alerts that have some IDs.
func placeOf(ids []string) *place {
	if len(ids) == 0 {
		return &place{}
	}
	return &place{Anchor: "alert-" + ids[0], alerts: ids}
}

// A card is an alert that no other part of the page shows.
type card struct {
	advice.Alert
	Place *place
}

// placeAlerts finds a place for each alert besides the leaks, which have theirs, and returns them all.
func (p *page) placeAlerts() (places []*place) {
	for _, kind := range p.Exposed.Kinds {
		for _, e := range slices.Concat(kind.Shown, kind.Folded) {
			places = append(places, e.Place)
		}
	}
	for _, a := range p.Alerts {
		at := placeOf(a.IDs())
		waits := slices.IndexFunc(p.Checklist.Waiting, func(w waiting) bool { return slices.Contains(a.Subjects, w.Account) })
		switch {
		case a.Kind == advice.KindLeaked, a.Kind == advice.KindMaybeLeaked:
			continue
		case a.Kind == advice.KindReSplit:
			at.Anchor = "checklist"
		case a.Kind == advice.KindSlotIn && waits >= 0:
			p.Checklist.Waiting[waits].Place = at
		default:
			p.Others = append(p.Others, card{a, at})
		}
		places = append(places, at)
	}
	return places
}

// openAt has the page open at the first of some alerts that it shows.
func (p *page) openAt(ids []string) {
	for _, id := range ids {
		if i := slices.IndexFunc(p.places, func(at *place) bool { return slices.Contains(at.alerts, id) }); i >= 0 {
			p.Start, p.places[i].Chosen = p.places[i].Anchor, true
			return
		}
	}
	p.Closed = len(ids) > 0
}
