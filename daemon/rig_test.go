//go:build unix

package daemon

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/config"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/companion"
	"github.com/pwcompanion/pwcompanion/internal/durable"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/planner"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

func TestMain(m *testing.M) {
	if os.Getenv("PWCOMPANION_TEST_DESKTOP") == "" {
		_ = os.Unsetenv("XDG_RUNTIME_DIR") // pages then stay in the scratch folder
	}
	testenv.Main(m)
}

const (
	day  = 24 * time.Hour
	week = 7 * day
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// A feedServer serves a breach feed on loopback.
type feedServer struct {
	url      string
	requests atomic.Int64
	down     atomic.Bool

	mu       sync.Mutex // held to make requests hang
	breaches []json.RawMessage
}

func newFeedServer(tb testing.TB) *feedServer {
	f := new(feedServer)
	f.list("elsewhere.example", time.Date(2015, 6, 15, 0, 0, 0, 0, time.UTC))
	server := httptest.NewServer(f)
	tb.Cleanup(server.Close)
	f.url = server.URL
	return f
}

func (f *feedServer) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	f.requests.Add(1)
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.down.Load() {
		http.Error(w, "down", http.StatusInternalServerError)
		return
	}
	_ = json.NewEncoder(w).Encode(f.breaches)
}

// list adds a breach that took a site's passwords.
func (f *feedServer) list(site string, when time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.breaches = append(f.breaches, fmt.Appendf(nil, `{"Name": "B%d", "Domain": %q, "BreachDate": %q, "AddedDate": %q,
		"DataClasses": ["Passwords"], "Description": "Passwords were stored in plain text."}`,
		len(f.breaches), site, when.Format(time.DateOnly), when.UTC().Format(time.RFC3339)))
}

// A home is a scratch folder with settings whose only feed is on loopback.
type home struct {
	testing.TB
	dir   string
	paths config.Paths
	feed  *feedServer
}

func newHome(tb testing.TB) home {
	dir := tb.TempDir()
	return home{tb, dir, config.PathsIn(dir), newFeedServer(tb)}
}

func (h home) path(name string) string { return filepath.Join(h.dir, name) }

func (h home) write(name, text string) string {
	h.Helper()
	must(h, durable.WriteFile(h.path(name), []byte(text)))
	return h.path(name)
}

func (h home) writeSettings(lines ...string) {
	h.Helper()
	h.write("config.toml", fmt.Sprintf("feeds = {breaches = %q, directory = '', shared_logins = '', change_urls = ''}\n%s\n",
		h.feed.url, strings.Join(lines, "\n")))
}

// recorder is a setting for a command that keeps its input in the file "sent",
// and fails while there is a file "broken".
func (h home) recorder() string {
	return fmt.Sprintf(`notify.command = ["sh", "-c", 'test ! -e "$0/broken" && cat >>"$0/sent"', %q]`, h.dir)
}

// sent returns the alerts of each whole line that the recorder has had.
func (h home) sent() (lines [][]advice.Alert) {
	h.Helper()
	data, _ := os.ReadFile(h.path("sent"))
	for line := range bytes.Lines(data[:bytes.LastIndexByte(data, '\n')+1]) {
		var alerts []advice.Alert
		must(h, json.Unmarshal(line, &alerts))
		lines = append(lines, alerts)
	}
	return lines
}

// sentOf returns the recorder's alerts of one kind.
func (h home) sentOf(kind advice.Kind) []advice.Alert {
	return slices.DeleteFunc(slices.Concat(h.sent()...), func(a advice.Alert) bool { return a.Kind != kind })
}

// A rig runs a daemon step by step on a clock of its own. The test stands in for
// the watcher, and for the user.
type rig struct {
	home
	clock atomic.Int64
	d     *daemon
	user  *companion.Companion
	log   bytes.Buffer
	store []byte // as last seen

	shown   []string     // "title: body" of the notifications not yet expected
	desktop func() error // if set, it is asked before each is shown
}

// quiet keeps re-splits out of tests that are about something else.
const quiet = "plan.max_changes = 0"

// newRig starts at noon on a Monday. The default schedules come at 9:00 each day
// and 9:30 on Sundays.
func newRig(tb testing.TB, settings ...string) *rig {
	r := &rig{home: newHome(tb)}
	r.clock.Store(time.Date(2026, 1, 12, 12, 0, 0, 0, time.Local).UnixNano())
	r.user = &companion.Companion{Paths: r.paths, Offline: true, Now: r.now}
	r.configure(settings...)
	tb.Cleanup(r.stop)
	return r
}

func (r *rig) now() time.Time { return time.Unix(0, r.clock.Load()) }

func (r *rig) configure(settings ...string) {
	r.Helper()
	r.writeSettings(settings...)
	if loaded, err := config.Load(r.paths.Config); err == nil {
		r.user.Config = loaded
	}
	r.touch(r.paths.Config)
}

// boot makes a new daemon, which has done nothing yet.
func (r *rig) boot() {
	r.Helper()
	r.stop()
	var err error
	r.d, err = newDaemon(Options{Paths: r.paths, Logger: slog.New(slog.NewTextHandler(&r.log, nil)), Notify: r.show}, r.now)
	must(r, err)
}

func (r *rig) show(title, body string) error {
	if r.desktop != nil {
		if err := r.desktop(); err != nil {
			return err
		}
	}
	r.shown = append(r.shown, title+": "+body)
	return nil
}

func (r *rig) start() {
	r.Helper()
	r.boot()
	r.settle()
}

func (r *rig) stop() {
	if r.d != nil {
		r.d.close()
		r.d = nil
	}
}

// settle lets the daemon do all that is due now. It hears of its own commits too.
func (r *rig) settle() {
	r.Helper()
	for ticks := 0; r.d != nil && (r.d.tick(r.Context()) || r.d.refreshing != nil); ticks++ {
		if ticks > 10 {
			r.Fatalf("the daemon does not come to rest:\n%s", &r.log)
		}
		if r.d.refreshing != nil {
			r.d.refreshed(<-r.d.refreshing)
		}
		if store, _ := os.ReadFile(r.paths.Store); !bytes.Equal(store, r.store) {
			r.store = store
			r.d.changed(r.paths.Store)
		}
	}
}

func (r *rig) touch(path string) {
	r.Helper()
	if r.d != nil {
		r.d.changed(path)
		r.settle()
	}
}

// jump moves the clock at once, as a suspend does.
func (r *rig) jump(by time.Duration) {
	r.Helper()
	r.clock.Add(int64(by))
	r.settle()
}

// pass lets time go by, waking the daemon when it asks to be woken.
func (r *rig) pass(span time.Duration) {
	r.Helper()
	for span > 0 {
		step := min(r.d.sleep(), span)
		r.jump(step)
		span -= step
	}
}

// add records accounts that have had a password since 2020, or with no label,
// accounts that need one.
func (r *rig) add(label string, sites ...string) {
	r.Helper()
	var edit companion.Edit
	if label != "" {
		since := time.Date(2020, 2, 2, 0, 0, 0, 0, time.UTC)
		edit = companion.Edit{Password: &vaultio.Target{Label: label}, Since: &companion.Period{From: since, Until: since.Add(day)}}
	}
	for _, name := range sites {
		_, err := r.user.Add(r.Context(), name, edit, planner.Best)
		must(r, err)
	}
	r.touch(r.paths.Store)
}

// expect checks that the notifications since the last call are as many as want,
// and that each holds its text.
func (r *rig) expect(want ...string) {
	r.Helper()
	if !slices.EqualFunc(r.shown, want, strings.Contains) {
		r.Fatalf("on %s, notified\n%q\nwant\n%q\n%s", r.now().Format(time.DateTime), r.shown, want, &r.log)
	}
	r.shown = nil
}

func (r *rig) expectLogged(text string, times int) {
	r.Helper()
	if got := strings.Count(r.log.String(), text); got != times {
		r.Fatalf("logged %q %d times, want %d:\n%s", text, got, times, &r.log)
	}
}

func (r *rig) status() *companion.Overview {
	r.Helper()
	o, err := r.user.Status(r.Context())
	must(r, err)
	return o
}
