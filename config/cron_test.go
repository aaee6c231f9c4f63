package config

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"
)

func mustCron(t *testing.T, spec string) Cron {
	t.Helper()
	c, err := ParseCron(spec)
	if err != nil {
		t.Fatalf("%q %v", spec, err)
	}
	return c
}

func TestBadSpecs(t *testing.T) {
	for want, specs := range map[string][]string{
		"time zone":   {"TZ=0", "CRON_TZ=UTC", "TZ= @daily", "TZ=Nowhere/City @daily", "TZ=UTC TZ=UTC"},
		"never fires": {"0 0 30 2 *", "0 0 31 4,6 *", "CRON_TZ=Europe/Paris 0 0 30 2 *"},
		"1s or":       {"@every -5m", "@every 0s", "@every 999ms", "@every 1d", "@every"},
		"descriptor":  {"@reboot"},
		"five fields": {"", "daily", "0 9 * *", "0 0 9 * * *", "0 24 * * *", "0 9 * * 7", "*/0 * * * *", ", * * * *"},
	} {
		for _, spec := range specs {
			if _, err := ParseCron(spec); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", spec, err, want)
			}
		}
	}
	if next := (Cron{}).Next(time.Now()); !next.IsZero() {
		t.Errorf("the zero Cron fires at %v", next)
	}
}

func TestNext(t *testing.T) {
	const ny = "CRON_TZ=America/New_York "
	for spec, times := range map[string][]string{
		"@every 1s":         {"2026-01-01T00:00:00Z", "2026-01-01T00:00:01Z"},
		"TZ=UTC 30 9 * * 0": {"2026-01-01T00:00:00Z", "2026-01-04T09:30:00Z", "2026-01-11T09:30:00Z"},
		"TZ=UTC 0 0 29 2 *": {"2026-01-01T00:00:00Z", "2028-02-29T00:00:00Z", "2032-02-29T00:00:00Z"},
		// 02:30 is skipped on 8 March, and 01:00 to 02:00 comes twice on 1 November.
		ny + "30 2 * * *": {"2026-03-07T02:30:00-05:00", "2026-03-08T03:00:00-04:00", "2026-03-09T02:30:00-04:00"},
		ny + "30 1 * * *": {"2026-10-31T01:30:00-04:00", "2026-11-01T01:30:00-04:00", "2026-11-02T01:30:00-05:00"},
		ny + "45 1 * * *": {"2026-11-01T01:10:00-05:00", "2026-11-02T01:45:00-05:00"},
		ny + "@hourly":    {"2026-11-01T01:00:00-04:00", "2026-11-01T01:00:00-05:00", "2026-11-01T02:00:00-05:00"},
		ny + "0 9 1 7 *":  {"2040-12-31T12:00:00-05:00", "2041-07-01T09:00:00-04:00"},
	} {
		c := mustCron(t, spec)
		for i := range len(times) - 1 {
			from, _ := time.Parse(time.RFC3339, times[i])
			want, _ := time.Parse(time.RFC3339, times[i+1])
			if got := c.Next(from); !got.Equal(want) {
				t.Errorf("%s after %v: got %v, want %v", spec, from, got, want)
			}
		}
	}
}

// These zones change by an hour, by half an hour, and at midnight.
func TestDailyFiresOnceEachDay(t *testing.T) {
	for _, name := range []string{"Europe/Berlin", "Australia/Lord_Howe", "America/Havana"} {
		zone, _ := time.LoadLocation(name)
		for _, clock := range []string{"0 0", "30 0", "45 1", "0 2", "15 2", "0 3"} {
			c := mustCron(t, "TZ="+name+" "+clock+" * * *")
			at := time.Date(2027, 12, 31, 12, 0, 0, 0, zone)
			for day := 1; day <= 366; day++ {
				if at = c.Next(at); at.YearDay() != day || at.Hour() > 3 {
					t.Fatalf("%v: firing %d is at %v", c, day, at)
				}
			}
		}
	}
}

func TestNextIgnoresTheZoneOfItsArgument(t *testing.T) {
	now := time.Date(2026, 6, 1, 12, 0, 0, 0, time.FixedZone("", 3*3600+7*60))
	if got := Default().Schedule.Refresh.Next(now).Local(); got.Hour() != 9 || got.Minute() != 0 {
		t.Errorf("got %v, want 09:00 local time", got)
	}
}
