package daemon

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/daemon/internal/notify"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/evidence"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

const (
	statusCommand = "pwcompanion status"
	reminderLead  = "Reminder: "
)

// shortCredits stand for the credits where there is little room.
var shortCredits = map[string]string{
	evidence.ListedCredit:    "haveibeenpwned.com (CC BY 4.0)",
	evidence.DisclosedCredit: "company notices, model-labelled",
}

// message words some alerts for the desktop: what to do about the first, why, and how.
// The others are counted.
func message(alerts []advice.Alert, hideSites bool) notify.Message {
	m := notify.Message{Urgent: alerts[0].Kind == advice.KindLeaked, Buttons: []notify.Button{openButton, putOffButton}}
	for _, a := range alerts {
		m.About = append(m.About, a.IDs()...)
	}
	if hideSites {
		alerts = withoutSites(alerts)
	}
	first := alerts[0]
	if m.Title = first.Title(); first.Reminder {
		m.Title = reminderLead + strings.ToLower(m.Title[:1]) + m.Title[1:]
	}
	lines := []string{first.Brief, nextStep(first)}
	if len(alerts) > 1 {
		lines = append(lines, fmt.Sprintf("%s: %s", plain.Count(len(alerts)-1, "more alert"), statusCommand))
	}
	var sources []string
	for _, credit := range evidence.Credits(first.Incidents...) {
		sources = append(sources, shortCredits[credit])
	}
	if len(sources) > 0 {
		lines = append(lines, "Source: "+strings.Join(sources, "; "))
	}
	m.Body = strings.Join(lines, "\n")
	return m
}

// nextStep gives one command. Where an alert has a choice of them, the first alone could mislead.
func nextStep(a advice.Alert) string {
	switch {
	case slices.Contains([]advice.Kind{advice.KindLeaked, advice.KindWeak, advice.KindSlotIn, advice.KindReSplit}, a.Kind):
		return "To start, run: pwcompanion fix"
	case len(a.Alternatives) > 0:
		return "To settle it, see: " + statusCommand
	}
	return a.Lead + ": " + a.Command
}

// forCommand returns alerts as notify.command gets them.
func forCommand(alerts []advice.Alert, hideSites bool) []advice.Alert {
	if alerts = slices.Clone(alerts); hideSites {
		alerts = withoutSites(alerts)
	}
	for i, a := range alerts {
		if a.Reminder {
			alerts[i].Message = reminderLead + a.Message
		}
	}
	return alerts
}

// withoutSites strips alerts of all that a lock screen should not show.
func withoutSites(alerts []advice.Alert) []advice.Alert {
	const lead = "For details"
	stripped := make([]advice.Alert, len(alerts))
	for i, a := range alerts {
		// An ID is a digest of its subject, which could be guessed.
		stripped[i] = advice.Alert{
			Kind: a.Kind, Reminder: a.Reminder, Accounts: []string{}, Brief: a.Kind.Why(), Lead: lead, Command: statusCommand,
			Message: fmt.Sprintf("%s. %s %s: %s", a.Kind.Title(), a.Kind.Why(), lead, statusCommand),
		}
	}
	return stripped
}
