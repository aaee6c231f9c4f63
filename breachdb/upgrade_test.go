package breachdb

import (
	"fmt"
	"hash/crc32"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// writeNamelessCache leaves what the first release does after digesting
// catalogue(3), with the ETag "same".
func writeNamelessCache(t *testing.T, c *Cache) {
	t.Helper()
	s := c.slots()[0]
	var fileStamp string
	if s.file != "" {
		fileStamp = stamp(s.file)
	}
	rest := fmt.Sprintf(`{"Copy":{"Text":"","Entries":3,"Unreadable":0,"Origin":%[1]q,"ETag":"\"same\"","Updated":%[2]q},`+
		`"Try":{"Origin":%[1]q,"At":%[2]q,"Stamp":%[3]q,"Failure":"","FailingSince":"0001-01-01T00:00:00Z","Wait":0}}`+"\n",
		s.origin, today.Format(time.RFC3339), fileStamp)
	for i := range 3 {
		rest += fmt.Sprintf("site%[1]d.com\tSite%[1]d\tSite%[1]d\t1590278400\t1767609000\ty\tn\t0\n", i)
	}
	if err := os.MkdirAll(filepath.Dir(s.path), 0o700); err != nil {
		t.Fatal(err)
	}
	writeFile(t, s.path, fmt.Sprintf("pwcompanion feed 1 %08x\n%s", crc32.ChecksumIEEE([]byte(rest)), rest))
}

func checkUpgrade(t *testing.T, c *Cache, step string, named bool) {
	t.Helper()
	db := c.Load()
	if breachNames(db, "site2.com") != "Site2" || (db.SiteNamed("Site 2") == "site2.com") != named {
		t.Errorf("%s: breaches %q, named %q, %+v", step, breachNames(db, "site2.com"), db.SiteNamed("Site 2"), db.Status())
	}
}

func TestUpgradeOfADownloadedFeed(t *testing.T) {
	for name, update := range map[string]func(*Cache){
		"prime":   func(c *Cache) { c.Prime(t.Context()) },
		"refresh": func(c *Cache) { c.Refresh(t.Context(), false) },
	} {
		s := serve(t, reply(http.StatusNotFound, ""))
		cache, now := cacheOf(t, s.URL)
		writeNamelessCache(t, cache)
		cache.Offline = true
		update(cache)
		load(t, cache)
		checkUpgrade(t, cache, name+" offline", false)

		cache.Offline = false
		update(cache)
		cache.Prime(t.Context())
		checkUpgrade(t, cache, name+" that fails", false)
		if s.hits.Load() != 1 {
			t.Errorf("%s: the failing server was asked %d times", name, s.hits.Load())
		}

		s.answer(func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get("If-None-Match") != "" {
				w.WriteHeader(http.StatusNotModified)
				return
			}
			reply(http.StatusOK, catalogue(3), "ETag", `"same"`)(w, r)
		})
		*now = now.Add(primePause)
		update(cache)
		cache.Prime(t.Context())
		checkUpgrade(t, cache, name, true)
		if s.hits.Load() != 2 {
			t.Errorf("%s: the server was asked %d times", name, s.hits.Load())
		}
		cache.Refresh(t.Context(), false)
		load(t, cache)
		checkUpgrade(t, cache, name+", then unchanged", true)
	}
}

func TestUpgradeOfAFileFeed(t *testing.T) {
	path := tempFile(t, catalogue(3))
	if old := date("2020-01-01"); os.Chtimes(path, old, old) != nil {
		t.Fatal("cannot age the file")
	}
	cache, _ := cacheOf(t, path)
	writeNamelessCache(t, cache)
	load(t, cache)
	checkUpgrade(t, cache, "with the file unchanged", true)

	writeNamelessCache(t, cache)
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	checkUpgrade(t, cache, "with the file gone", false)
	writeFile(t, path, catalogue(3))
	checkUpgrade(t, cache, "with the file back", true)
}

func TestUpgradeFromACacheWithoutLinks(t *testing.T) {
	s := serve(t, reply(http.StatusOK, `[["A",{"domain":"a.com","keywords":["retail"],"tfa":["sms"],"documentation":"https://a.com/2fa"}]]`))
	changes := serve(t, reply(http.StatusNotFound, ""))
	cache := &Cache{Dir: t.TempDir(), Offline: true, Locations: map[Feed]string{Directory: s.URL, ChangeURLs: changes.URL}}
	for i, rows := range []string{"a.com\tretail\ty\n\fsomeshop\ta.com\n", "a.com\thttp://a.com/pw\nb.com\thttp://b.com/pw\n\f"} {
		slot := cache.slots()[i]
		rest := fmt.Sprintf(`{"Copy":{"Entries":1,"Origin":%q,"Updated":"2026-03-01T00:00:00Z"}}`+"\n%s", slot.origin, rows)
		writeFile(t, slot.path, fmt.Sprintf("pwcompanion feed 2 %08x\n%s", crc32.ChecksumIEEE([]byte(rest)), rest))
	}
	db := load(t, cache)
	p, links := profile(db, "a.com"), db.Links(account("a.com"))
	if !p.OffersTwoFactor || p.Category != "retail" || db.SiteNamed("Some Shop") != "a.com" || !profile(db, "b.com").Listed ||
		links.TwoFactor != (Link{}) || !links.Change.Guessed {
		t.Errorf("offline: %+v, %+v", p, links)
	}
	cache.Offline = false
	cache.Prime(t.Context())
	if links := cache.Load().Links(account("a.com")); links.TwoFactor.URL != "https://a.com/2fa" {
		t.Errorf("online: %+v", links)
	}
}
