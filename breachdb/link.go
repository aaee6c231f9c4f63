package breachdb

import (
	"cmp"
	"slices"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/domain"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/feed"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/known"
)

// A Link is the address of a page. It is https, is safe to print, and shows its
// host plainly. The zero Link is none.
type Link struct {
	URL string
	// Guessed is set if no list names the page, so that it may not exist.
	Guessed bool
	// OffSite is set if the page is not at the account's site, at the domain of
	// one of its hosts, or at a site that has the same login.
	OffSite bool
}

// Links are the pages at which to look after an account.
type Links struct {
	Home      Link // the site itself
	Change    Link // to change the password: Apple's listed page, or else the well-known address
	TwoFactor Link // how to turn on two-factor sign-in
	Passkey   Link // how to add a passkey
	Close     Link // to close the account
}

// Links returns the pages of an account. Apps, titles and local names have none.
func (db *DB) Links(site string, hosts []string) Links {
	own := db.webHosts(site, hosts)
	if len(own) == 0 {
		return Links{}
	}
	listed := func(page feed.Page, _ bool) Link {
		host := feed.LinkHost(page.URL)
		if host == "" {
			return Link{}
		}
		return Link{URL: page.URL, OffSite: !db.belongs(host, site, hosts)}
	}
	home := "https://" + own[0]
	links := Links{
		Change:    cmp.Or(listed(db.changePage(own)), Link{URL: home + "/.well-known/change-password", Guessed: true}),
		TwoFactor: listed(pageOf(own, db.directory.Guide)),
		Passkey:   listed(pageOf(own, db.passkeys.Page)),
		Close:     listed(pageOf(own, db.closingURLs.Page)),
	}
	if domain.Under(own[0], site) {
		links.Home.URL = home
	}
	return links
}

// ChangeURL returns the URL of the Change link of [DB.Links], or "".
func (db *DB) ChangeURL(site string, hosts []string) string { return db.Links(site, hosts).Change.URL }

// webHosts returns the hosts at which an account has pages: the public names
// under its site, or failing those its other public names.
func (db *DB) webHosts(site string, hosts []string) []string {
	public, _ := db.publicHosts(site, hosts)
	public = slices.DeleteFunc(public, func(host string) bool { return domain.Registrable(host) == "" })
	if len(public) == 0 || len(hosts) == 0 && !domain.Delegated(public[0]) {
		return nil
	}
	own := func(host string) bool { return domain.Under(host, site) }
	if !slices.ContainsFunc(public, own) {
		return public
	}
	return slices.DeleteFunc(public, func(host string) bool { return !own(host) })
}

// changePage returns the first page fit to show that Apple lists at or above one of hosts.
func (db *DB) changePage(hosts []string) (feed.Page, bool) {
	for _, host := range hosts {
		for d := range domain.Parents(host) {
			for _, link := range []string{db.changeURLs.Get(d), db.changeURLs.Get(known.Family(d))} {
				if feed.LinkHost(link) != "" {
					return feed.Page{URL: link}, true
				}
			}
		}
	}
	return feed.Page{}, false
}

// pageOf returns the page that a feed has for an account. Each host leads to the
// entry of its family, since to close gmail.com is not to close the login, or else
// to the nearest entry at or above it. Of several entries the widest counts.
func pageOf(hosts []string, find func(domain string) (feed.Page, bool)) (page feed.Page, found bool) {
	var widest string
	try := func(d string) bool {
		p, ok := find(d)
		if ok && (!found || cmp.Or(cmp.Compare(len(d), len(widest)), cmp.Compare(d, widest)) < 0) {
			page, widest, found = p, d, true
		}
		return ok
	}
	for _, host := range hosts {
		if head := known.Head(host); head != "" && try(head) {
			continue
		}
		for d := range domain.Parents(host) {
			if try(d) {
				break
			}
		}
	}
	return page, found
}

// belongs reports whether a link's host is at one of an account's domains, or at
// a site with the same login.
func (db *DB) belongs(host, site string, hosts []string) bool {
	d := domain.Registrable(host)
	return db.LoginGroup(d, []string{host}) == db.LoginGroup(site, hosts) ||
		slices.ContainsFunc(db.hostsOf(site, hosts), func(own string) bool { return known.Family(domain.Registrable(own)) == known.Family(d) })
}
