package vault

import (
	"testing"
	"time"
)

func TestEachSpellingOfAMomentReadsAlike(t *testing.T) {
	want := time.Date(2011, 3, 1, 10, 0, 0, 0, time.UTC)
	for _, text := range []string{
		"2011-03-01T10:00:00Z", "2011-03-01 10:00:00Z", "2011-03-01T10:00:00", "2011-03-01 10:00:00.250",
		"2011-03-01T11:00:00+01:00", "2011-03-01T11:00:00+0100", "2011-03-01 05:00:00-05", "1298973600", "1298973600000",
	} {
		if got := ParseTime(text); !got.Equal(want) {
			t.Errorf("%s reads as %v", text, got)
		}
	}
}
