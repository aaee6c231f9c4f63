package health

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/pwcompanion/pwcompanion/config"
)

// How long the daemon has to begin a check, and then to end it. A source's program may
// wait two minutes for the user.
const (
	beginPatience = 10 * time.Second
	endPatience   = 5 * time.Minute
)

// ErrNoAnswer means that a daemon holds its lock, and does not check itself when asked.
var ErrNoAnswer = errors.New("it does not answer")

// RequestPath names the file whose appearance asks for a check.
func RequestPath(paths config.Paths) string {
	return filepath.Join(filepath.Dir(paths.Store), "health.request")
}

// TakeRequest reports whether a check has been asked for since the last call.
func TakeRequest(paths config.Paths) bool { return os.Remove(RequestPath(paths)) == nil }

// Check has the running daemon try every part afresh, and returns its report. After
// ErrNoAnswer that is the last one published, or nil. running says whether it is still there,
// and busy is called once if it is held up.
func Check(ctx context.Context, paths config.Paths, running func() bool, busy func(with string)) (*Report, error) {
	var before Report
	if r := Read(paths); r != nil {
		before = *r
	}
	if err := os.WriteFile(RequestPath(paths), nil, 0o600); err != nil {
		return Read(paths), fmt.Errorf("it cannot be asked: %w", err)
	}
	patience, told := beginPatience, false
	for start := time.Now(); ; {
		r := Read(paths)
		if r != nil && !r.Started.Equal(before.Started) {
			before = Report{Started: r.Started}
		}
		if r != nil && r.ChecksEnded > before.ChecksBegun {
			return r, nil
		} else if r != nil && (r.ChecksBegun > before.ChecksBegun || r.Busy != "") {
			patience = endPatience
		}
		if r != nil && r.Busy != "" && !told && time.Since(start) > 2*time.Second {
			told = true
			busy(r.Busy)
		}
		if time.Since(start) > patience || !running() {
			TakeRequest(paths)
			return Read(paths), ErrNoAnswer
		}
		select {
		case <-ctx.Done():
			return r, ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
	}
}
