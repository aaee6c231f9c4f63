package breachdb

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
	return Links{Change: Link{URL: db.ChangeURL(site, hosts)}}
}
