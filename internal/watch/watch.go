// Package watch reports when files and folders change.
//
// A watch on a file dies at its first atomic save, so it is folders that are
// watched: the one that holds the file, and each that holds a link on the way
// to it. Events say only when to look. After each burst the path is followed
// again from the root, which also mends the watches.
package watch

import (
	"io/fs"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"
)

const (
	quietTime = 200 * time.Millisecond // a burst of events ends after this long
	maxDelay  = 2 * time.Second        // or this long after it began
)

// Watcher follows a set of paths. Its methods may be called concurrently.
type Watcher struct {
	events  *fsnotify.Watcher // nil if there is only polling
	changes chan string
	sets    chan setRequest
	polls   chan struct{}
	wake    chan struct{}
	done    chan struct{}
	running sync.WaitGroup
	close   func() error

	// mu guards what listen shares with run: targets, and their routes and
	// bursts. It is never held during a call to fsnotify, which may be waiting
	// for listen.
	mu      sync.Mutex
	targets []*target

	// These belong to run.
	watched map[string]fs.FileInfo // folders
	ready   []string               // changes that have not been received yet
}

type target struct {
	path  string
	route route
	burst burst
	seen  stamp
}

// A burst is the events for one target that have not been looked into yet.
type burst struct {
	began, due time.Time
	// written is set if the content may differ even though the stamp does not.
	written bool
}

type setRequest struct {
	paths []string
	done  chan struct{}
}

// New returns a Watcher of no paths. If the system will not report events, it
// finds changes through [Watcher.Poll] alone.
func New() *Watcher {
	events, err := fsnotify.NewWatcher()
	if err != nil {
		return start(nil)
	}
	return start(events)
}

func start(events *fsnotify.Watcher) *Watcher {
	w := &Watcher{
		events:  events,
		changes: make(chan string),
		sets:    make(chan setRequest),
		polls:   make(chan struct{}, 1),
		wake:    make(chan struct{}, 1),
		done:    make(chan struct{}),
		watched: map[string]fs.FileInfo{},
	}
	w.close = sync.OnceValue(w.stop)
	w.running.Go(w.run)
	if events != nil {
		w.running.Go(w.listen)
	}
	return w
}

// Set replaces the paths, which need not exist. A folder is followed with all
// that is in it, except .git. Every change after Set returns is reported; that
// a path is new to the set is not.
func (w *Watcher) Set(paths []string) {
	request := setRequest{paths, make(chan struct{})}
	select {
	case w.sets <- request:
		<-request.done
	case <-w.done:
	}
}

// Changes yields a path, as it was given to Set, once it has been written,
// replaced, created or removed. Changes that wait to be received are merged.
// The channel is never closed.
func (w *Watcher) Changes() <-chan string { return w.changes }

// Poll looks for changes that raised no event, as on a network mount, and mends
// lost watches. It returns at once, and its findings go to Changes.
func (w *Watcher) Poll() { signal(w.polls) }

// Close stops the Watcher.
func (w *Watcher) Close() error { return w.close() }

func (w *Watcher) stop() (err error) {
	close(w.done)
	if w.events != nil {
		err = w.events.Close()
	}
	w.running.Wait()
	return err
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// listen turns events into bursts.
func (w *Watcher) listen() {
	for {
		select {
		case event, ok := <-w.events.Events:
			if !ok {
				return
			}
			name := fold(event.Name)
			w.note(func(r route) (bool, bool) {
				return r.concerns(name), name == r.file && event.Has(fsnotify.Write|fsnotify.Create)
			})
		case _, ok := <-w.events.Errors:
			if !ok {
				return
			}
			// Events were lost, as in an overflow, so anything may have changed.
			w.note(func(route) (bool, bool) { return true, true })
		}
	}
}

// note starts or extends the burst of each target that an event concerns.
func (w *Watcher) note(judge func(route) (concerned, written bool)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	now := time.Now()
	for _, t := range w.targets {
		concerned, written := judge(t.route)
		if !concerned {
			continue
		}
		b := &t.burst
		if b.began.IsZero() {
			b.began = now
			signal(w.wake)
		}
		b.due = now.Add(min(quietTime, maxDelay-now.Sub(b.began)))
		b.written = b.written || written
	}
}

func (w *Watcher) run() {
	for {
		var (
			out  chan<- string
			next string
		)
		if len(w.ready) > 0 {
			out, next = w.changes, w.ready[0]
		}
		select {
		case out <- next:
			w.ready = w.ready[1:]
		case request := <-w.sets:
			w.replace(request.paths)
			close(request.done)
		case <-w.polls:
			w.look(true)
		case <-w.nextDue():
			w.look(false)
		case <-w.wake:
		case <-w.done:
			return
		}
	}
}

// nextDue returns a channel that fires when the first burst ends, or nil.
func (w *Watcher) nextDue() <-chan time.Time {
	w.mu.Lock()
	defer w.mu.Unlock()
	var first time.Time
	for _, t := range w.targets {
		if due := t.burst.due; !due.IsZero() && (first.IsZero() || due.Before(first)) {
			first = due
		}
	}
	if first.IsZero() {
		return nil
	}
	return time.After(time.Until(first))
}

func (w *Watcher) replace(paths []string) {
	var targets, added []*target
	for _, path := range slices.Compact(slices.Sorted(slices.Values(paths))) {
		if i := slices.IndexFunc(w.targets, func(t *target) bool { return t.path == path }); i >= 0 {
			targets = append(targets, w.targets[i])
			continue
		}
		t := &target{path: path}
		targets, added = append(targets, t), append(added, t)
	}
	w.mu.Lock()
	w.targets = targets
	w.mu.Unlock()
	for _, t := range added {
		t.seen = w.follow(t)
	}
	w.ready = slices.DeleteFunc(w.ready, func(path string) bool { return !slices.Contains(paths, path) })
	w.prune()
}

// look examines the targets whose burst has ended, and in a poll also those
// that have none.
func (w *Watcher) look(poll bool) {
	for _, t := range w.targets {
		w.mu.Lock()
		b := t.burst
		ended := !b.due.IsZero() && !time.Now().Before(b.due)
		if ended {
			t.burst = burst{}
		}
		w.mu.Unlock()
		if !ended && (!poll || !b.due.IsZero()) {
			continue
		}
		now := w.follow(t)
		if (b.written || !now.equal(t.seen)) && !slices.Contains(w.ready, t.path) {
			w.ready = append(w.ready, t.path)
		}
		t.seen = now
	}
}

// follow watches the folders on t's route and returns its stamp. What happened
// in a folder before it was watched raised no event, so a new watch calls for
// another survey.
func (w *Watcher) follow(t *target) stamp {
	const maxSurveys = 8
	for n := 1; ; n++ {
		r, s := survey(t.path)
		w.mu.Lock()
		t.route = r
		w.mu.Unlock()
		// First, since a folder that has moved keeps its watch under its old name.
		w.prune()
		if !w.add(r.folders) || n == maxSurveys {
			return s
		}
	}
}

// add watches folders and reports whether any of the watches is new. A folder
// that cannot be watched is left to Poll.
func (w *Watcher) add(folders []string) (fresh bool) {
	if w.events == nil {
		return false
	}
	live := w.events.WatchList()
	for _, folder := range folders {
		info, err := os.Stat(folder)
		if err != nil {
			fresh = true // it went away after the survey
			continue
		}
		if os.SameFile(info, w.watched[folder]) && slices.Contains(live, folder) {
			continue
		}
		_ = w.events.Remove(folder) // a watch stays with a folder that is moved away
		if w.events.Add(folder) == nil {
			w.watched[folder], fresh = info, true
		}
	}
	return fresh
}

// prune drops the watches that no target needs.
func (w *Watcher) prune() {
	for folder := range w.watched {
		if !slices.ContainsFunc(w.targets, func(t *target) bool { return slices.Contains(t.route.folders, folder) }) {
			_ = w.events.Remove(folder) // fails if the folder took its watch with it
			delete(w.watched, folder)
		}
	}
}
