package breachdb

import (
	"maps"
	"strings"
	"testing"
)

// checkGroups wants the addresses on each line to share a login, and those on
// different lines not to.
func checkGroups(t *testing.T, db *DB, lines ...string) {
	t.Helper()
	seen := map[string]string{}
	for _, line := range lines {
		addresses := strings.Fields(line)
		group := db.LoginGroup(account(addresses[0]))
		if other, ok := seen[group]; ok {
			t.Errorf("%q and %q are both %s", line, other, group)
		}
		seen[group] = line
		for _, address := range addresses {
			if got := db.LoginGroup(account(address)); got != group {
				t.Errorf("%s is in %s, but %s is in %s", address, got, addresses[0], group)
			}
		}
	}
}

func TestLoginGroup(t *testing.T) {
	db := dbOf(t, map[Feed]string{SharedLogins: `[
		{"shared":["a.com","b.com"]}, {"shared":["c.com","d.com"]}, {"from":["d.com"],"to":["www.b.com"]},
		{"from":["costco.ca"],"to":["signin.costco.com"]},
		{"shared":["meh.com","shop.univision.com"]},
		{"shared":["fitbit.com","youtube.com"]}]`})
	checkGroups(t, db, "a.com b.com login.c.com d.com", "costco.ca www.costco.com signin.costco.com",
		"meh.com shop.univision.com", "univision.com", "fitbit.com google.com gmail.com", "nota.com")
	for _, site := range []string{"alone.com", "My bank", "nas:5000", "com.example.app", ""} {
		if got := db.LoginGroup(site, nil); got != site {
			t.Errorf("%q is in %q", site, got)
		}
	}
	if got := db.LoginGroup("alone.com", []string{"alone.com", "a.com"}); got != "alone.com" {
		t.Errorf("a second address moved the site to %s", got)
	}
}

func TestMailboxesResolveWithoutFeeds(t *testing.T) {
	checkGroups(t, &DB{},
		MailSite("me@gmail.com")+" gmail.com accounts.google.com youtube.com",
		MailSite("me@hotmail.fr")+" outlook.com login.live.com account.microsoft.com",
		MailSite("me@icloud.com")+" icloud.com appleid.apple.com",
		MailSite("me@protonmail.com")+" account.proton.me",
		MailSite("me@example.org")+" webmail.example.org")
}

func TestChangeURL(t *testing.T) {
	db := dbOf(t, map[Feed]string{ChangeURLs: `{
		"a.com": "https://a.com/pw", "shop.a.com": "https://shop.a.com/pw", "www.b.com": "http://b.com/pw",
		"google.com": "https://google.com/pw", "x.org": "https://x.org/1", "y.org": "https://y.org/1",
		"script.com": "javascript:alert(1)", "escape.com": "https://escape.com/\u001b[2J",
		"hidden.com": "https://hidden.com@evil.com/", "quote.com": "https://quote.com/\"><b>", "number.com": 7}`})
	const wellKnown = "/.well-known/change-password"
	for address, want := range map[string]string{
		"www.a.com": "https://a.com/pw", "shop.a.com": "https://shop.a.com/pw", "b.com": "https://b.com" + wellKnown,
		"gmail.com": "https://google.com/pw", "login.c.com": "https://login.c.com" + wellKnown,
		"script.com": "https://script.com" + wellKnown, "escape.com": "https://escape.com" + wellKnown,
		"hidden.com": "https://hidden.com" + wellKnown, "quote.com": "https://quote.com" + wellKnown,
		"My bank": "", "router": "", "nas.local:5000": "", "10.0.0.1": "", "[::1]:8443": "",
		"androidapp://com.whatsapp": "", "androidapp://de.number26.android": "",
	} {
		if got := db.ChangeURL(account(address)); got != want {
			t.Errorf("%s: %q, want %q", address, got, want)
		}
	}
	if got := db.ChangeURL("c.com", []string{"a.com", "c.com"}); got != "https://c.com"+wellKnown {
		t.Errorf("another address's page was chosen: %s", got)
	}
	if got := db.ChangeURL("Dr.Smith", nil); got != "" {
		t.Errorf("a title has the page %s", got)
	}
}

func TestRealFeeds(t *testing.T) {
	cache := realFeeds(t)
	db := load(t, cache)
	for i, want := range []int{955, 2566, 102, 651, 94, 391, 2591} {
		if s := db.Status()[i]; s.Entries != want || s.Unreadable != 0 {
			t.Errorf("%+v, want %d entries", s, want)
		}
	}
	byName := map[string]Breach{}
	for _, row := range db.breaches {
		host, _, _ := strings.Cut(row, "\t")
		for _, b := range profile(db, "www."+host).Breaches {
			if b.Source == "" {
				byName[b.Name] = b
			}
		}
	}
	passwords, recent := 0, map[Storage]int{}
	for _, b := range byName {
		if earliest, latest := b.Window(); b.Added.IsZero() || latest.After(b.Added) || earliest.After(b.Date) || latest.Before(b.Date) {
			t.Errorf("%+v: from %v to %v", b, earliest, latest)
		}
		if b.Passwords {
			passwords++
		}
		if b.Passwords && b.Date.Year() >= 2023 && b.Storage != Unknown {
			recent[b.Storage]++
		}
	}
	if len(byName) != 955-51 || passwords != 630 {
		t.Errorf("%d entries can be matched, %d with passwords", len(byName), passwords)
	}
	if !maps.Equal(recent, map[Storage]int{PlainText: plainShare, FastHash: fastShare, SlowHash: slowShare}) {
		t.Errorf("the recent mix of storage is %v", recent)
	}
	for address, want := range map[string]string{
		"carnival.com": "", "mail.ru": "MailRu", "cfire.mail.ru": "MailRu CrossFire", "ownedcore.com": "OwnedCore",
		"https://www.linkedin.com/login": "LinkedIn LinkedInScrape LinkedInScrape2023",
	} {
		if got := breachNames(db, address); got != want {
			t.Errorf("%s matches %q, want %q", address, got, want)
		}
	}
	checkGroups(t, db, "hulu.com espn.com disneyplus.com", "twitter.com x.com", "costco.ca costco.com", "ebay.co.uk ebay.com",
		"protonmail.com proton.me "+MailSite("me@pm.me"), "heroku.com", "salesforce.com", "paypal.com")
	for _, address := range []string{"gmail.com", "outlook.com", "microsoft.com", "apple.com", "steamcommunity.com", "github.com"} {
		if p := profile(db, address); !p.OffersTwoFactor {
			t.Errorf("%s: %+v", address, p)
		}
	}
	for _, address := range []string{"google.com", "gmail.com", "github.com", "panic.com"} {
		if link := db.ChangeURL(account(address)); !strings.HasPrefix(link, "https://") || strings.Contains(link, "well-known") {
			t.Errorf("%s: %s", address, link)
		}
	}
}
