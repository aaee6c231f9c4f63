package breachdb

import "time"

// A Breach is one entry in the catalogue of Have I Been Pwned. Its text is safe
// to print, and its times are in UTC.
type Breach struct {
	Name, Title, Domain string
	// Date is the day given for the breach; see Window. Added is when it was
	// listed, or zero if the feed does not say.
	Date, Added time.Time
	// Passwords is set if the site itself lost passwords: the entry is not
	// fabricated, a spam list, or the work of malware on its users' machines.
	Passwords  bool
	Fabricated bool
	Storage    Storage
}

// Window returns the first and last instants at which the breach may have
// happened. The catalogue writes "about then" as the 1st of a month, and "some
// time that year" as 1 January.
func (b Breach) Window() (earliest, latest time.Time) {
	year, month, day := b.Date.Date()
	start := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	switch {
	case day != 1:
		earliest, latest = start, start.AddDate(0, 0, 1)
	case month != time.January:
		earliest, latest = start.AddDate(0, -1, 0), start.AddDate(0, 1, 0)
	default:
		earliest, latest = start.AddDate(0, -1, 0), start.AddDate(1, 0, 0)
	}
	latest = latest.Add(-time.Nanosecond)
	if !b.Added.IsZero() && b.Added.Before(latest) {
		latest = b.Added
	}
	if latest.Before(earliest) {
		earliest = latest
	}
	return earliest, latest
}
