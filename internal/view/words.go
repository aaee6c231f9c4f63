package view

import (
	"fmt"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/plain"
)

// passwordName words a label for use in a sentence. like, which may be nil, is an account that has the password.
func passwordName(label string, like *advice.Account) string {
	if like != nil && label != "" {
		return fmt.Sprintf("the password that you use at %s (label %s)", like.Name, label)
	}
	return advice.Called(label, nil)
}

// sameAs words a password that another account is to take too.
func sameAs(like *advice.Account, label string, isNew bool) string {
	if isNew {
		return fmt.Sprintf("the same new password as %s (label %s)", like.Name, label)
	}
	return fmt.Sprintf("the same password as %s (label %s)", like.Name, label)
}

// passwordAt words the password that an account has.
func passwordAt(a *advice.Account) string {
	label := a.Label()
	if !advice.IsAutomatic(label) {
		return passwordName(label, nil)
	}
	if like := a.Password.Landmark(func(other *advice.Account) bool { return other == a }); like != a {
		return passwordName(label, like)
	}
	return "a password that you remember (label " + label + ")"
}

// Day words a date in the near future.
func Day(t time.Time) string { return t.Local().Format("2 January 2006") }

// horizon words how far the forecast looks.
func horizon(a *advice.Account) string { return fmt.Sprintf("%.0f years", a.Profile.Years) }

// Age words how old the copy of a feed is. Of a file, that is not known.
func Age(feed breachdb.Status, now time.Time) string {
	switch days := int(now.Sub(feed.Updated).Hours() / 24); {
	case companion.IsOldFile(feed, now):
		return fmt.Sprintf("a file %d days old", int(now.Sub(feed.Saved).Hours()/24))
	case feed.File:
		return "read from a file"
	case days < 1:
		return "fetched today"
	case days == 1:
		return "fetched yesterday"
	default:
		return fmt.Sprintf("fetched %d days ago", days)
	}
}

// BaseRates returns what to tell the user when there is no breach data, or "".
func BaseRates(feeds *breachdb.DB) string {
	feed := companion.BreachFeed(feeds.Status())
	switch {
	case !feed.Updated.IsZero():
		return ""
	case feed.Location == "":
		return "The breach feed is off, so figures use base rates and leaks go unnoticed."
	}
	return "There is no breach data yet, so figures use base rates and leaks go unnoticed.\nTo fetch it: pwcompanion refresh"
}

// when words the dates of a holding.
func when(earliest, latest time.Time) string {
	from, until := earliest.Format(time.DateOnly), latest.Format(time.DateOnly)
	switch {
	case earliest.IsZero():
		return "at an unknown date, by " + until
	case latest.Sub(earliest) <= 24*time.Hour:
		return "on " + from
	}
	return "between " + from + " and " + until
}

// FeedState words what copy there is of a feed, and how its last refresh went.
func FeedState(s breachdb.Status, now time.Time) string {
	held := "there is no copy"
	if !s.Updated.IsZero() {
		held = plain.Count(s.Entries, "entry") + ", " + Age(s, now)
	}
	if s.Unreadable > 0 {
		held += fmt.Sprintf(" (%d more could not be read)", s.Unreadable)
	}
	switch {
	case s.Skipped:
		return "skipped offline; " + held
	case s.Failure != "":
		return "failed; " + held
	}
	return held
}
