package review

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestACrampedWindowTakesNoAnswer(t *testing.T) {
	presses := make(chan press, 2)
	d := &display{card: card{offered: []action{{key: "d"}, {key: stop}}}, presses: presses, width: 40, height: 10}
	d.take("d")
	if d.take(stop); len(presses) != 1 || (<-presses).key != stop {
		t.Error("it took more or less than the key that stops")
	}
}

func TestWhichKeysCount(t *testing.T) {
	for name, c := range map[string]struct {
		keys []string
		gap  time.Duration
		want []string
	}{
		"one by one":                       {[]string{"d", "d", "d"}, 300 * time.Millisecond, []string{"d", "d", "d"}},
		"two quickly":                      {[]string{"o", "d"}, 50 * time.Millisecond, []string{"o", "d"}},
		"held down":                        {slices.Repeat([]string{"d"}, 30), 35 * time.Millisecond, []string{"d"}},
		"held, after the keyboard's delay": {[]string{"d", "wait", "d", "d", "d", "d"}, 35 * time.Millisecond, []string{"d", "d", held}},
		"a word":                           {[]string{"d", "x", "o", "d", "space", "d"}, 300 * time.Millisecond, []string{"d", typing}},
		"a slip":                           {[]string{"d", "x", "d"}, 2 * time.Second, []string{"d", "d"}},
		"an arrow":                         {[]string{"d", "enter", "down", "o"}, 50 * time.Millisecond, []string{"d", "o"}},
		"escape":                           {[]string{"x", "esc"}, 50 * time.Millisecond, []string{stop}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				presses := make(chan press, len(c.keys))
				d := &display{card: card{offered: []action{{key: "o"}, {key: "d"}}}, presses: presses}
				for _, key := range c.keys {
					if d.take(key); key == "wait" {
						time.Sleep(500 * time.Millisecond)
					}
					time.Sleep(c.gap)
				}
				close(presses)
				var got []string
				for p := range presses {
					got = append(got, p.key)
				}
				if !slices.Equal(got, c.want) {
					t.Errorf("got %q, want %q", got, c.want)
				}
			})
		})
	}
}
