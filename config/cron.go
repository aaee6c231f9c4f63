package config

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/robfig/cron/v3"
)

// Cron is a schedule that is known to fire: five cron fields, a descriptor such
// as "@daily", or "@every" and a duration of a second or more. A prefix such as
// "CRON_TZ=Europe/Paris" replaces the local time zone. Crons can be compared
// with ==, and the zero Cron never fires.
type Cron struct{ spec string }

// ParseCron checks spec. Its error says what to write, and does not repeat spec.
func ParseCron(spec string) (Cron, error) {
	c := Cron{strings.Join(strings.Fields(spec), " ")}
	if _, _, err := c.parse(); err != nil {
		return Cron{}, err
	}
	if c.Next(time.Unix(0, 0)).IsZero() {
		return Cron{}, errors.New("never fires; check that the day exists in the month")
	}
	return c, nil
}

// String returns the spec.
func (c Cron) String() string { return c.spec }

// MarshalText returns the spec.
func (c Cron) MarshalText() ([]byte, error) { return []byte(c.spec), nil }

// UnmarshalText is [ParseCron] for decoders.
func (c *Cron) UnmarshalText(text []byte) (err error) {
	*c, err = ParseCron(string(text))
	return err
}

// Next returns the first time after t at which c fires, or the zero time if
// there is none. The time zone of t makes no difference.
//
// A time of day that daylight saving skips fires when the clocks go forward,
// and one that it repeats fires only the first time.
func (c Cron) Next(t time.Time) time.Time {
	schedule, zone, err := c.parse()
	if err != nil {
		return time.Time{}
	}
	if fields, ok := schedule.(*cron.SpecSchedule); ok {
		return nextOnWallClock(*fields, t.In(zone)).In(t.Location())
	}
	return schedule.Next(t)
}

func (c Cron) parse() (cron.Schedule, *time.Location, error) {
	spec, zone, err := cutZone(c.spec)
	if err != nil {
		return nil, nil, err
	}
	if interval, ok := strings.CutPrefix(spec, "@every"); ok {
		d, err := time.ParseDuration(strings.TrimSpace(interval))
		if err != nil || d < time.Second {
			return nil, nil, errors.New(`needs an interval of 1s or longer, in h, m or s, such as "@every 12h"`)
		}
		return cron.Every(d), zone, nil
	}
	schedule, err := cron.ParseStandard(spec)
	switch {
	case err == nil && !slices.ContainsFunc(strings.Fields(spec), onlyCommas):
		return schedule, zone, nil
	case strings.HasPrefix(spec, "@"):
		return nil, nil, errors.New(`has an unknown descriptor; write "@hourly", "@daily", "@weekly", "@monthly", "@yearly" or "@every 12h"`)
	}
	return nil, nil, errors.New(`is not a cron spec; write five fields, such as "30 9 * * 0": ` +
		"minute (0-59), hour (0-23), day (1-31), month (1-12) and weekday (0-6, from Sunday)")
}

// onlyCommas finds a field that the cron parser accepts, and then searches five
// years for.
func onlyCommas(field string) bool { return strings.Trim(field, ",") == "" }

// cutZone takes the time zone off a spec. The cron parser must never see one,
// since it panics if nothing follows.
func cutZone(spec string) (string, *time.Location, error) {
	if !strings.Contains(spec, "=") {
		return spec, time.Local, nil
	}
	prefix, rest, _ := strings.Cut(spec, " ")
	name, ok := strings.CutPrefix(strings.TrimPrefix(prefix, "CRON_"), "TZ=")
	if ok && name != "" && rest != "" && !strings.Contains(rest, "=") {
		if zone, err := time.LoadLocation(name); err == nil {
			return rest, zone, nil
		}
	}
	return "", nil, errors.New(`needs a known time zone and then a cron spec, such as "CRON_TZ=Europe/Paris 0 9 * * *"`)
}

// nextOnWallClock asks s about one stretch of constant UTC offset at a time,
// because the cron library skips or doubles a firing where the offset changes.
func nextOnWallClock(s cron.SpecSchedule, t time.Time) time.Time {
	const allHours = 1<<24 - 1
	hourly := s.Hour&allHours == allHours
	for at := t; ; {
		start, end := at.ZoneBounds()
		if !end.IsZero() && !end.After(at) {
			end = at.Add(24 * time.Hour) // ZoneBounds falls a day short in leap years
		}
		if back := -clockShift(start); back > 0 && !hourly && t.Before(start.Add(back)) {
			t = start.Add(back - time.Second)
		}
		s.Location = time.FixedZone(at.Zone())
		next := s.Next(t)
		switch {
		case next.IsZero(), end.IsZero(), next.Before(end):
			return next
		case next.Before(end.Add(clockShift(end))):
			return end
		}
		at, t = end, end.Add(-time.Second)
	}
}

// clockShift returns how far the clocks go forward at t.
func clockShift(t time.Time) time.Duration {
	_, before := t.Add(-time.Second).Zone()
	_, after := t.Zone()
	return time.Duration(after-before) * time.Second
}
