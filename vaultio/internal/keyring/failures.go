package keyring

import (
	"errors"
	"sync"
	"time"
)

const respite = 5 * time.Minute

// failures spaces out the reads of items that fail, since on macOS each may raise
// a dialog.
type failures struct {
	mu     sync.Mutex
	byName map[string]failure
}

type failure struct {
	err error
	at  time.Time
}

func (f *failures) sparingly(name string, get func() error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if last, ok := f.byName[name]; ok && time.Since(last.at) < respite {
		return last.err
	}
	err := get()
	if errors.Is(err, ErrSilent) || errors.Is(err, ErrRefused) {
		if f.byName == nil {
			f.byName = make(map[string]failure)
		}
		f.byName[name] = failure{err, time.Now()}
	}
	return err
}

func (f *failures) clear() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.byName = nil
}
