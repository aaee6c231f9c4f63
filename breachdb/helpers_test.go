package breachdb

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

var today = date("2026-03-01")

func date(s string) time.Time {
	t, err := time.Parse(time.DateOnly, s)
	if err != nil {
		panic(err)
	}
	return t
}

// entry is a password breach; more holds further JSON fields, which win.
func entry(name, domain, day, more string) string {
	if more != "" {
		more = "," + more
	}
	return fmt.Sprintf(`{"Name":%q,"Domain":%q,"BreachDate":%q,"AddedDate":"2026-01-05T10:30Z","DataClasses":["Passwords"]%s}`,
		name, domain, day, more)
}

func list(entries ...string) string { return "[" + strings.Join(entries, ",") + "]" }

// catalogue has breaches at site0.com and onwards.
func catalogue(n int) string {
	entries := make([]string, n)
	for i := range entries {
		entries[i] = entry(fmt.Sprint("Site", i), fmt.Sprintf("site%d.com", i), "2020-05-24", "")
	}
	return list(entries...)
}

func writeFile(tb testing.TB, path, content string) string {
	tb.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func tempFile(tb testing.TB, content string) string {
	tb.Helper()
	return writeFile(tb, filepath.Join(tb.TempDir(), "feed.json"), content)
}

func load(tb testing.TB, c *Cache) *DB {
	tb.Helper()
	db := c.Load()
	for _, s := range db.Status() {
		if s.Failure != "" || s.Entries == 0 {
			tb.Fatalf("feed did not load: %+v", s)
		}
	}
	return db
}

func dbOf(tb testing.TB, contents map[Feed]string) *DB {
	tb.Helper()
	c := &Cache{Dir: tb.TempDir(), Locations: map[Feed]string{}}
	for feed, content := range contents {
		c.Locations[feed] = tempFile(tb, content)
	}
	return load(tb, c)
}

func realFeeds(tb testing.TB) *Cache {
	tb.Helper()
	return &Cache{Dir: tb.TempDir(), Locations: map[Feed]string{
		Breaches:     testenv.Shared(tb, "feeds", "hibp-breaches-2026-02-26.json"),
		Directory:    testenv.Shared(tb, "feeds", "2fa-v3-all.json"),
		SharedLogins: testenv.Shared(tb, "feeds", "apple-shared-credentials.json"),
		ChangeURLs:   testenv.Shared(tb, "feeds", "apple-change-password-URLs.json"),
		FormerLogins: testenv.Shared(tb, "feeds", "apple-shared-credentials-historical.json"),
		Passkeys:     testenv.Shared(tb, "feeds", "passkeys-v1-supported.json"),
		ClosingURLs:  testenv.Shared(tb, "feeds", "justdeleteme-sites.json"),
	}}
}

// account returns the site and hosts of an account added at an address. What is
// no address is a title.
func account(address string) (string, []string) {
	site, err := ParseSite(address)
	switch {
	case err != nil:
		return address, nil
	case site.App:
		return site.Name, nil
	}
	return site.Name, []string{site.Host}
}

func profile(db *DB, address string) Profile {
	site, hosts := account(address)
	return db.Profile(site, hosts, today)
}

func breachNames(db *DB, address string) string {
	var names []string
	for _, b := range profile(db, address).Breaches {
		names = append(names, b.Name)
	}
	return strings.Join(names, " ")
}

// A server is a loopback server whose answer a test can change.
type server struct {
	*httptest.Server
	handler atomic.Pointer[http.HandlerFunc]
	hits    atomic.Int32
}

func serve(t *testing.T, h http.HandlerFunc) *server {
	s := &server{}
	s.answer(h)
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.hits.Add(1)
		(*s.handler.Load())(w, r)
	}))
	t.Cleanup(s.Close)
	return s
}

func (s *server) answer(h http.HandlerFunc) { s.handler.Store(&h) }

// reply answers with a status, a body, and headers as names and values in turn.
func reply(status int, body string, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(headers); i += 2 {
			w.Header().Set(headers[i], headers[i+1])
		}
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

// cacheOf has only the catalogue on, and a clock that the test can move.
func cacheOf(t *testing.T, location string) (*Cache, *time.Time) {
	now := today
	return &Cache{
		Dir: filepath.Join(t.TempDir(), "cache"), Locations: map[Feed]string{Breaches: location},
		Now: func() time.Time { return now },
	}, &now
}
