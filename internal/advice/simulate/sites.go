package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/pwcompanion/pwcompanion/breachdb"
)

// now is just after the catalogue was copied.
var now = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

var feedFiles = map[breachdb.Feed]string{
	breachdb.Breaches: "hibp-breaches-2026-02-26.json", breachdb.Directory: "2fa-v3-all.json",
	breachdb.SharedLogins: "apple-shared-credentials.json", breachdb.FormerLogins: "apple-shared-credentials-historical.json",
	breachdb.Passkeys: "passkeys-v1-supported.json", breachdb.ClosingURLs: "justdeleteme-sites.json",
}

// withoutFeeds are some sites of the built-in tables.
const withoutFeeds = `paypal.com chase.com fidelity.com coinbase.com irs.gov apple.com github.com dropbox.com godaddy.com
	docker.com facebook.com linkedin.com reddit.com slack.com amazon.com ebay.com etsy.com booking.com uber.com
	evernote.com adobe.com netflix.com spotify.com plex.tv steampowered.com battle.net ubisoft.com quora.com`

// wellKnown is the popularity of a site in the built-in tables, beside 1 for any other.
const wellKnown = 20

// A web is the sites at which users have accounts, and what the product knows of them.
type web struct {
	db    *breachdb.DB
	sites []site
	index map[string]int // by name
}

type site struct {
	breachdb.Site
	popularity float64
}

// loadWeb reads the feeds in a folder, or none if that is "".
func loadWeb(dir string) (*web, error) {
	if dir == "" {
		w := &web{db: new(breachdb.DB), index: make(map[string]int)}
		for domain := range strings.FieldsSeq(withoutFeeds) {
			w.add(domain, 0)
		}
		for i := range mostAccounts {
			w.add(fmt.Sprintf("site%d.example", i), 0)
		}
		return w, nil
	}
	scratch, err := os.MkdirTemp("", "pwcompanion-simulate-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	cache := &breachdb.Cache{Dir: scratch, Offline: true, Locations: make(map[breachdb.Feed]string)}
	for feed, name := range feedFiles {
		cache.Locations[feed] = filepath.Join(dir, name)
	}
	w := &web{db: cache.Load(), index: make(map[string]int)}
	for _, s := range w.db.Status() {
		if s.Entries == 0 {
			return nil, fmt.Errorf("%s: %s", s.Location, s.Failure)
		}
	}
	return w, w.addListed(cache.Locations)
}

// addListed adds the sites of the catalogue and the directory.
func (w *web) addListed(paths map[breachdb.Feed]string) error {
	var catalogue []struct {
		Domain   string
		PwnCount int
	}
	var directory [][2]any // a name and an entry
	for feed, into := range map[breachdb.Feed]any{breachdb.Breaches: &catalogue, breachdb.Directory: &directory} {
		data, err := os.ReadFile(paths[feed])
		if err == nil {
			err = json.Unmarshal(data, into)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", paths[feed], err)
		}
	}
	for _, entry := range catalogue {
		w.add(entry.Domain, entry.PwnCount)
	}
	for _, pair := range directory {
		entry, _ := pair[1].(map[string]any)
		domain, _ := entry["domain"].(string)
		w.add(domain, 0)
	}
	return nil
}

// add lists a site. If it is not well known, the size of its breach says how popular it is.
func (w *web) add(domain string, breached int) {
	parsed, err := breachdb.ParseSite(domain)
	if err != nil {
		return // some entries have no domain
	}
	s := site{parsed, 1}
	if w.db.Profile(s.Name, []string{s.Host}, now).CategorySource == "built-in table" {
		s.popularity = wellKnown
	} else if breached > 0 {
		s.popularity = min(math.Sqrt(float64(breached)/4e6), wellKnown)
	}
	if i, ok := w.index[s.Name]; ok {
		w.sites[i].popularity = max(w.sites[i].popularity, s.popularity)
		return
	}
	w.index[s.Name], w.sites = len(w.sites), append(w.sites, s)
}
