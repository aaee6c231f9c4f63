package breachdb

import (
	"errors"
	"net"
	"strconv"
	"strings"
	"unicode"

	"github.com/pwcompanion/pwcompanion/breachdb/internal/domain"
	"github.com/pwcompanion/pwcompanion/breachdb/internal/known"
)

// A Site is the place where an account lives.
type Site struct {
	// Name is the registrable domain in lower-case ASCII; host[:port] for an
	// IP address or a local name; or the package of an app.
	Name string
	// Host is the full host without its port, or "" for an app.
	Host string
	App  bool
}

var (
	errNoAddress = errors.New("not a site's address; give a domain such as example.com, or paste a URL")
	errMail      = errors.New("an e-mail address or a user name is not a site; give a domain such as example.com")
	errScheme    = errors.New("this kind of URL names no site; give a domain such as example.com, or an https:// URL")
	errPort      = errors.New("not a site's address: what follows the colon must be a port, from 1 to 65535")
	errSuffix    = errors.New("a suffix such as co.uk is shared by many sites; give the whole domain, such as example.co.uk")
)

// ParseSite identifies the site of a domain or a pasted URL. Its errors never
// quote s, which may hold a password.
func ParseSite(s string) (Site, error) {
	s = strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' })
	scheme, rest, ok := strings.Cut(s, "://")
	if !ok || strings.ContainsAny(scheme, "/?#") {
		scheme, rest = "", strings.TrimPrefix(s, "//")
		if strings.ContainsFunc(s, unicode.IsSpace) {
			return Site{}, errNoAddress
		}
	}
	switch scheme = strings.ToLower(scheme); scheme {
	case "android", "androidapp", "android-app", "iosapp":
		return parseApp(rest)
	}
	usualPort, ok := defaultPort(scheme)
	if !ok {
		return Site{}, errScheme
	}
	if end := strings.IndexAny(rest, `/?#\`); end >= 0 {
		rest = rest[:end]
	}
	if scheme == "" && strings.Contains(rest, "@") {
		return Site{}, errMail
	}
	return parseHost(afterUser(rest), usualPort)
}

func afterUser(authority string) string { return authority[strings.LastIndexByte(authority, '@')+1:] }

func parseHost(hostPort string, usualPort int) (Site, error) {
	host, port, err := splitPort(hostPort)
	if err != nil {
		return Site{}, err
	}
	host, ok := domain.Normal(strings.TrimPrefix(host, "*."))
	if !ok {
		return Site{}, errNoAddress
	}
	site := Site{Name: host, Host: host}
	if !domain.Local(host) {
		if site.Name = domain.Registrable(host); site.Name == "" {
			return Site{}, errSuffix
		}
	} else if port != 0 && port != 80 && port != 443 && port != usualPort {
		site.Name = net.JoinHostPort(host, strconv.Itoa(port))
	}
	return site, nil
}

// splitPort returns port 0 if there is none.
func splitPort(s string) (host string, port int, err error) {
	host, digits, err := net.SplitHostPort(s)
	if err != nil { // no port, which includes a bare IPv6 address
		if strings.HasPrefix(s, "[") && strings.HasSuffix(s, "]") && strings.Contains(s, ":") {
			s = s[1 : len(s)-1]
		}
		return s, 0, nil
	}
	n, err := strconv.ParseUint(digits, 10, 16)
	if err != nil || n == 0 {
		return "", 0, errPort
	}
	return host, int(n), nil
}

// parseApp reads "package" or, as Chrome writes it, "certificate@package/".
func parseApp(s string) (Site, error) {
	name, _, _ := strings.Cut(afterUser(s), "/")
	name, ok := domain.Normal(name)
	if !ok {
		return Site{}, errNoAddress
	}
	return Site{Name: name, App: true}, nil
}

// defaultPort reports false for a scheme whose URLs do not name a server.
func defaultPort(scheme string) (int, bool) {
	switch scheme {
	case "", "http", "https", "ws", "wss", "dav", "davs", "webdav", "webdavs":
		return 0, true
	}
	port, ok := map[string]int{
		"afp": 548, "ftp": 21, "ftps": 990, "imap": 143, "imaps": 993, "irc": 6667, "ircs": 6697,
		"ldap": 389, "ldaps": 636, "mailbox": 110, "mongodb": 27017, "mysql": 3306, "pop3": 110,
		"pop3s": 995, "postgres": 5432, "postgresql": 5432, "rdp": 3389, "redis": 6379, "scp": 22,
		"sftp": 22, "smb": 445, "smtp": 25, "smtps": 465, "ssh": 22, "telnet": 23, "vnc": 5900, "xmpp": 5222,
	}[scheme]
	return port, ok
}

// MailSite returns the Site.Name of the mailbox behind an e-mail address, such
// as google.com for one at gmail.com. It returns "" if address is not one.
func MailSite(address string) string {
	user, host, _ := strings.Cut(strings.TrimSpace(address), "@")
	host, ok := domain.Normal(host)
	if !ok || user == "" || strings.ContainsAny(user, ":<") || strings.ContainsFunc(user, unicode.IsSpace) {
		return ""
	}
	return known.Family(domain.Registrable(host))
}
