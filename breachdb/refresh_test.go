package breachdb

import (
	"compress/gzip"
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

func TestBadReplyKeepsTheLastGoodCopy(t *testing.T) {
	good := catalogue(20)
	for name, c := range map[string]struct {
		answer http.HandlerFunc
		cause  string
	}{
		"500":              {reply(500, good), "500"},
		"403 page":         {reply(403, "<html>blocked</html>"), "403"},
		"partial content":  {reply(206, good), "206"},
		"unasked 304":      {reply(304, ""), "304"},
		"429 without wait": {reply(429, ""), "429"},
		"empty":            {reply(200, ""), "empty"},
		"empty list":       {reply(200, "[]"), "no entries"},
		"null":             {reply(200, "null"), "not a list of breaches"},
		"page":             {reply(200, "\n<!DOCTYPE html><p>Sign in to the Wi-Fi"), "web page"},
		"text":             {reply(200, "Service unavailable"), "not valid JSON"},
		"cut in an entry":  {reply(200, good[:len(good)-30]), "cut short"},
		"cut after one":    {reply(200, good[:len(good)-1]), "cut short"},
		"cut by the wire":  {reply(200, good, "Content-Length", "999999"), "cut short"},
		"more after it":    {reply(200, good+"<html>"), "not valid JSON"},
		"error object":     {reply(200, `{"statusCode":401}`), "not a list of breaches"},
		"another feed":     {reply(200, `[["A",{"domain":"a.com"}]]`), "not a list of breaches"},
		"names only":       {reply(200, `[{"Name":"Adobe"}]`), "not a list of breaches"},
		"shrunken":         {reply(200, catalogue(15)), "shrunk from 20 entries to 15"},
		"domains gone":     {reply(200, strings.ReplaceAll(good, "Domain", "Host")), "shrunk from 20 domains"},
		"one entry, often": {reply(200, strings.ReplaceAll(good, `"Domain"`, `"Name":"A","Domain"`)), "shrunk"},
		"too many":         {reply(200, "["+strings.Repeat("0,", 100_000)+"0]"), "limit"},
		"announced huge":   {reply(200, "", "Content-Length", "99999999999"), "limit of 32 MB"},
		"gzip bomb":        {endlessGzip, "limit of 32 MB"},
		"redirect loop":    {reply(302, "", "Location", "/"), "too many"},
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, reply(200, good))
			cache, now := cacheOf(t, s.URL)
			cache.Refresh(t.Context(), false)
			s.answer(c.answer)
			*now = now.Add(time.Hour)
			got := cache.Refresh(t.Context(), false)[0]
			if !strings.Contains(got.Failure, c.cause) || got.Entries != 20 || !got.Updated.Equal(today) || !got.FailingSince.Equal(*now) {
				t.Errorf("status = %+v, want the old copy and the cause %q", got, c.cause)
			}
			if db := cache.Load(); db.Status()[0] != got || breachNames(db, "site19.com") != "Site19" {
				t.Errorf("the next Load has %+v", db.Status())
			}
		})
	}
}

func endlessGzip(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Encoding", "gzip")
	z, _ := gzip.NewWriterLevel(w, gzip.BestSpeed)
	for block := make([]byte, 1<<20); ; {
		if _, err := z.Write(block); err != nil {
			return
		}
	}
}

func TestShrinkageThatIsAccepted(t *testing.T) {
	for name, c := range map[string]struct {
		from, to int
		force    bool
		path     string
	}{
		"a few entries":    {from: 20, to: 16},
		"one of two":       {from: 2, to: 1},
		"forced":           {from: 20, to: 1, force: true},
		"another location": {from: 20, to: 1, path: "/mirror"},
	} {
		s := serve(t, reply(200, catalogue(c.from)))
		cache, _ := cacheOf(t, s.URL)
		cache.Refresh(t.Context(), false)
		s.answer(reply(200, catalogue(c.to)))
		cache.Locations[Breaches] += c.path
		if got := cache.Refresh(t.Context(), c.force)[0]; got.Failure != "" || got.Entries != c.to {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestFailingSinceIsTheFirstFailure(t *testing.T) {
	s := serve(t, reply(500, ""))
	cache, now := cacheOf(t, s.URL)
	cache.Refresh(t.Context(), false)
	*now = now.AddDate(0, 0, 7)
	if got := cache.Refresh(t.Context(), false)[0]; !got.FailingSince.Equal(today) || !got.Updated.IsZero() {
		t.Errorf("after a week: %+v", got)
	}
	s.answer(reply(200, catalogue(1)))
	if got, want := cache.Refresh(t.Context(), false)[0], (Status{Feed: Breaches, Location: s.URL, Entries: 1, Updated: *now}); got != want {
		t.Errorf("after recovery: %+v", got)
	}
}

func TestETagAndUserAgent(t *testing.T) {
	var sent []string
	s := serve(t, func(w http.ResponseWriter, r *http.Request) {
		sent = append(sent, r.UserAgent()+" "+r.Header.Get("If-None-Match"))
		if r.Header.Get("If-None-Match") != "" {
			w.WriteHeader(http.StatusNotModified)
			return
		}
		reply(200, catalogue(3), "ETag", `"v1"`)(w, r)
	})
	cache, now := cacheOf(t, s.URL)
	cache.UserAgent = "test/1"
	cache.Refresh(t.Context(), false)
	*now = now.AddDate(0, 0, 1)
	if got := cache.Refresh(t.Context(), false)[0]; got.Entries != 3 || !got.Updated.Equal(*now) || breachNames(cache.Load(), "site2.com") == "" {
		t.Errorf("after 304: %+v", got)
	}
	writeFile(t, filepath.Join(cache.Dir, "breaches.feed"), "damaged")
	cache.Refresh(t.Context(), false)
	if got, want := strings.Join(sent, ","), `test/1 ,test/1 "v1",test/1 `; got != want {
		t.Errorf("sent %q, want %q", got, want)
	}
}

func TestShortRetryAfterIsWaitedOut(t *testing.T) {
	t.Parallel()
	var times []time.Time
	s := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if times = append(times, time.Now()); len(times) == 1 {
			reply(429, "", "retry-after", "1")(w, r)
			return
		}
		reply(200, catalogue(1))(w, r)
	})
	cache, _ := cacheOf(t, s.URL)
	if got := cache.Refresh(t.Context(), false)[0]; got.Entries != 1 || len(times) != 2 || times[1].Sub(times[0]) < time.Second {
		t.Errorf("%+v after requests at %v", got, times)
	}
}

func TestLongRetryAfterIsRemembered(t *testing.T) {
	for _, header := range []string{"7200", time.Now().Add(2 * time.Hour).UTC().Format(http.TimeFormat)} {
		s := serve(t, reply(429, "", "Retry-After", header))
		cache, now := cacheOf(t, s.URL)
		cache.Refresh(t.Context(), false)
		s.answer(reply(200, catalogue(1)))
		*now = now.Add(90 * time.Minute)
		cache.Prime(t.Context())
		if got := cache.Refresh(t.Context(), false)[0]; s.hits.Load() != 1 || !strings.Contains(got.Failure, "busy") {
			t.Errorf("%s: %d requests during the wait: %+v", header, s.hits.Load(), got)
		}
		*now = now.Add(time.Hour)
		if got := cache.Refresh(t.Context(), false)[0]; got.Entries != 1 {
			t.Errorf("%s: after the wait: %+v", header, got)
		}
	}
}

func TestEachFeedFailsOnItsOwn(t *testing.T) {
	good, bad := serve(t, reply(200, catalogue(2))), serve(t, reply(503, ""))
	cache, _ := cacheOf(t, good.URL)
	cache.Locations[Directory] = bad.URL
	cache.Locations[ChangeURLs] = good.URL // the wrong feed
	got := cache.Refresh(t.Context(), false)
	if len(got) != 3 || got[0].Entries != 2 || got[0].Failure != "" || got[1].Failure == "" || got[2].Failure == "" {
		t.Errorf("%+v", got)
	}
}

func TestOffline(t *testing.T) {
	s := serve(t, reply(200, catalogue(1)))
	cache, _ := cacheOf(t, s.URL)
	cache.Load()
	cache.Locations[ChangeURLs] = tempFile(t, `{"a.com":"https://a.com/pw"}`)
	cache.Offline = true
	cache.Prime(t.Context())
	got := cache.Refresh(t.Context(), false)
	if s.hits.Load() != 0 || !got[0].Skipped || got[0].Failure != "" || got[1].Skipped || got[1].Entries != 1 {
		t.Errorf("%d requests, %+v", s.hits.Load(), got)
	}
}

func TestPrime(t *testing.T) {
	s := serve(t, reply(500, ""))
	cache, now := cacheOf(t, s.URL)
	prime := func(step string, hits int32) {
		t.Helper()
		if cache.Prime(t.Context()); s.hits.Load() != hits {
			t.Fatalf("%s: %d requests so far, want %d", step, s.hits.Load(), hits)
		}
	}
	prime("first", 1)
	prime("just failed", 1)
	*now = now.AddDate(0, 0, -7)
	prime("the clock went back", 2)
	s.answer(reply(200, catalogue(1)))
	*now = now.Add(2 * time.Hour)
	prime("later", 3)
	*now = now.AddDate(1, 0, 0)
	prime("has a copy", 3)
	cache.Locations[Breaches] += "/mirror"
	prime("another location", 4)
	cache.Dir = filepath.Join(tempFile(t, ""), "cache")
	prime("nowhere to remember it", 4)
	if got := cache.Refresh(t.Context(), false)[0]; !strings.Contains(got.Failure, "could not be saved") || got.Entries != 0 {
		t.Errorf("nowhere to save: %+v", got)
	}
}

func TestPrimeGivesUpOnASilentServer(t *testing.T) {
	t.Parallel()
	s := serve(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	cache, _ := cacheOf(t, s.URL)
	cache.Locations[Directory] = s.URL
	cache.Prime(t.Context())
	cache.Prime(t.Context())
	for _, got := range cache.Load().Status() {
		if !strings.Contains(got.Failure, "in time") || s.hits.Load() != 2 {
			t.Errorf("%d requests, %+v", s.hits.Load(), got)
		}
	}
}

func TestInterruptionIsNotRemembered(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := serve(t, func(_ http.ResponseWriter, r *http.Request) { cancel(); <-r.Context().Done() })
	cache, _ := cacheOf(t, s.URL)
	if got := cache.Refresh(ctx, false)[0]; got.Failure == "" || cache.Load().Status()[0].Failure != "" {
		t.Errorf("reported %+v, remembered %+v", got, cache.Load().Status())
	}
}

func TestCredentialsReachNoMessageOrFile(t *testing.T) {
	s := serve(t, reply(302, "", "Location", "http://me:canary@[bad"))
	gone := serve(t, nil)
	gone.Close()
	host := strings.TrimPrefix(s.URL, "http://")
	for _, location := range []string{
		"http://me:canary@" + host, "http://canary@" + host, s.URL + "/?key=canary", s.URL + "/?to=a@canary",
		gone.URL + "/?key=canary", "http://me:canary%zz@" + host, "http://me:canary/x@" + host,
		"http://me:canary?x@" + host, s.URL + "/canary@" + host, "ftp://me:canary@" + host,
		"me:canary@" + host + "/feed", host + "/feed?key=canary", "http:/me:canary@" + host,
	} {
		cache, _ := cacheOf(t, location)
		got := cache.Refresh(t.Context(), false)[0]
		_, err := (&Pwned{Location: location}).Count(t.Context(), [20]byte{})
		saved, _ := os.ReadFile(filepath.Join(cache.Dir, "breaches.feed"))
		if all := fmt.Sprint(got, err, string(saved)); got.Failure == "" || err == nil || strings.Contains(all, "canary") {
			t.Errorf("%s: %s", location, all)
		}
	}
}

// Each Cache takes the lock through its own file handle, as a process would.
func TestRefreshesSideBySide(t *testing.T) {
	s := serve(t, nil)
	s.answer(func(w http.ResponseWriter, r *http.Request) {
		if s.hits.Load()%2 == 0 {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		reply(200, catalogue(50))(w, r)
	})
	cache, _ := cacheOf(t, s.URL)
	cache.Refresh(t.Context(), false)
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			own := *cache
			for range 4 {
				own.Refresh(t.Context(), false)
				if db := own.Load(); breachNames(db, "site49.com") == "" {
					t.Errorf("the copy was lost: %+v", db.Status())
				}
			}
		})
	}
	wg.Wait()
}
