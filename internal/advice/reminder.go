package advice

import (
	"slices"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

// week is how long an alert is put off for, and how long a leak waits for its reminder.
const week = 7 * 24 * time.Hour

// IDs returns the IDs that a summary stands for, or else the alert's own. They
// outlast any regrouping of the alerts.
func (a Alert) IDs() []string {
	if len(a.Parts) == 0 {
		return []string{a.ID}
	}
	ids := make([]string, len(a.Parts))
	for i, part := range a.Parts {
		ids[i] = part.ID
	}
	return ids
}

// HasAny reports whether the alert is, or stands for, one with any of the IDs.
func (a Alert) HasAny(ids []string) bool {
	return slices.ContainsFunc(a.IDs(), func(id string) bool { return slices.Contains(ids, id) })
}

// PutOff has alerts delivered to the desktop once more in a week, if they are still open.
func PutOff(state *vaultio.State, alerts []Alert, now time.Time) {
	mark(state, alerts, now, func(m *vaultio.Mark) { m.Again = now.Add(week) })
}

// Reminders returns the alerts that are no news on a channel, but are to be mentioned
// again, with Reminder set. They are those whose week of being put off is over, and the
// leaks at valuable accounts that were delivered a week ago and not since.
func (p *Portfolio) Reminders(alerts []Alert, c Channel) (due []Alert) {
	m := p.marks()
	for _, a := range alerts {
		if a.Kind != KindReSplit && m.isNews(a, c) {
			continue
		}
		putOff := func(mark vaultio.Mark) bool { return c == Desktop && !mark.Again.IsZero() }
		if m.any(a, putOff) {
			a.Reminder = m.any(a, func(mark vaultio.Mark) bool { return isOver(mark.Again, p.Now) })
		} else if slices.ContainsFunc(a.Subjects, func(account *Account) bool { return account.stake >= valuable }) {
			a.Reminder = a.Kind == KindLeaked && m.any(a, func(mark vaultio.Mark) bool { return isOver(reminderAt(mark, c), p.Now) })
		}
		if a.Reminder {
			due = append(due, a)
		}
	}
	return due
}

// NextReminder returns the first time to come at which a reminder may fall due or a skip
// runs out, or the zero time.
func (p *Portfolio) NextReminder() (next time.Time) {
	consider := func(times ...time.Time) {
		for _, t := range times {
			if t.After(p.Now) && (next.IsZero() || t.Before(next)) {
				next = t
			}
		}
	}
	for _, m := range p.records.State.Marks {
		consider(m.Again, reminderAt(m, Desktop), reminderAt(m, Command))
	}
	for _, a := range p.Accounts {
		consider(a.SkippedUntil)
	}
	return next
}

// reminderAt returns when a leak's one reminder falls due on a channel, or the zero
// time if none is owed.
func reminderAt(m vaultio.Mark, c Channel) time.Time {
	reminded := c == Desktop && m.DesktopReminded || c == Command && m.CommandReminded
	if !strings.HasPrefix(m.Fact, string(KindLeaked)) || !sent(m, c) || reminded || m.Dismissed {
		return time.Time{}
	}
	return m.At.Add(week)
}

// isOver reports whether a week's wait, which ends at a time that is not zero, is over.
// So it is if the clock is a week short of its start, since it was then set by a wrong one.
func isOver(end, now time.Time) bool {
	return !end.IsZero() && now.Sub(end.Add(-week)).Abs() >= week
}
