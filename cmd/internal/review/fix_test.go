package review

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestTheLastAnswerWaitsForAPauseInTheKeys(t *testing.T) {
	const gap = typingPause * 2 / 3
	for last, want := range map[string]time.Duration{"n": 2*gap + typingPause, stop: 2 * gap} {
		synctest.Test(t, func(t *testing.T) {
			start, keys := time.Now(), &screen{presses: make(chan press, 2)}
			time.AfterFunc(gap, func() { keys.presses <- press{key: "o"} })
			time.AfterFunc(2*gap, func() { keys.presses <- press{key: last} })
			if err := (&sitting{Tally: new(Tally)}).linger(t.Context(), keys); err != nil || time.Since(start) != want {
				t.Errorf("with %s last: %v after %v, want %v", last, err, time.Since(start), want)
			}
		})
	}
}
