// Package domain puts host names in one form and places them in the Public
// Suffix List.
package domain

import (
	"iter"
	"net/netip"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/idna"
	"golang.org/x/net/publicsuffix"
)

// Normal returns a host name in lower-case ASCII without a final dot, or an IP
// address in its shortest form. It reports false for anything else.
func Normal(host string) (string, bool) {
	if !utf8.ValidString(host) || len(host) > 4*maxName { // UTF-8 may take four bytes a letter
		return "", false
	}
	if ip, ok := normalIP(host); ok {
		return ip, true
	}
	if strings.ContainsFunc(host, func(r rune) bool { return r != '.' && !isLabelRune(r) }) {
		// Real hosts have underscores and double hyphens, as browsers allow.
		profile := idna.New(idna.MapForLookup(), idna.BidiRule(), idna.StrictDomainName(false), idna.CheckHyphens(false))
		ascii, err := profile.ToASCII(host)
		if err != nil {
			return "", false
		}
		host = ascii
	}
	host = strings.TrimSuffix(host, ".")
	if ip, ok := normalIP(host); ok { // written in full-width digits, or with a final dot
		return ip, true
	}
	return host, isName(host)
}

const maxName, maxLabel = 253, 63

func isLabelRune(r rune) bool {
	return 'a' <= r && r <= 'z' || '0' <= r && r <= '9' || r == '-' || r == '_'
}

func isName(host string) bool {
	for label := range strings.SplitSeq(host, ".") {
		if strings.Trim(label, "-") == "" || len(label) > maxLabel ||
			strings.ContainsFunc(label, func(r rune) bool { return !isLabelRune(r) }) {
			return false
		}
	}
	return len(host) <= maxName && !endsInNumber(host)
}

func lastLabel(host string) string { return host[strings.LastIndexByte(host, '.')+1:] }

func endsInNumber(host string) bool { return strings.TrimLeft(lastLabel(host), "0123456789") == "" }

func normalIP(host string) (string, bool) {
	if !endsInNumber(host) && !strings.Contains(host, ":") {
		return "", false
	}
	ip, err := netip.ParseAddr(host)
	return ip.Unmap().WithZone("").String(), err == nil
}

// Local reports whether a normal host is an IP address, or a name that means
// something only on one network.
func Local(host string) bool {
	switch lastLabel(host) {
	case host, "local", "localhost", "localdomain", "lan", "home", "internal", "intranet", "corp", "private":
		return true
	}
	return endsInNumber(host) || Under(host, "home.arpa") || Under(host, "fritz.box")
}

// Under reports whether host is parent or lies under it.
func Under(host, parent string) bool {
	rest, ok := strings.CutSuffix(host, parent)
	return ok && (rest == "" || rest[len(rest)-1] == '.')
}

// Registrable returns the registrable domain of a normal host, or "" if it is
// local or a registry's suffix such as co.uk. A suffix that a company runs,
// such as duckdns.org, is that company's own site.
func Registrable(host string) string {
	if Local(host) {
		return ""
	}
	suffix, icann := publicsuffix.PublicSuffix(host)
	if !icann && strings.Contains(suffix, ".") && strings.TrimPrefix(host, "www.") == suffix {
		return suffix
	}
	if suffix == host {
		return ""
	}
	label := lastLabel(host[:len(host)-len(suffix)-1])
	return host[len(host)-len(suffix)-1-len(label):]
}

// Delegated reports whether a normal host ends in a real top-level domain.
func Delegated(host string) bool {
	suffix, icann := publicsuffix.PublicSuffix(host)
	return icann || strings.Contains(suffix, ".")
}

// Parents yields a normal host and the domains above it, up to the registrable
// one: what happens to blogspot.com does not happen to its tenants.
func Parents(host string) iter.Seq[string] {
	return func(yield func(string) bool) {
		top := Registrable(host)
		for d := host; yield(d) && top != "" && d != top; {
			_, d, _ = strings.Cut(d, ".")
		}
	}
}

// Key returns the form under which a domain named by a feed is filed: normal,
// and without "www.". It returns "" if s is no host.
func Key(s string) string {
	s = strings.TrimSpace(s)
	if _, rest, ok := strings.Cut(s, "://"); ok {
		s = rest
	}
	host, ok := Normal(strings.TrimSuffix(s, "/"))
	if !ok {
		return ""
	}
	if bare, ok := strings.CutPrefix(host, "www."); ok && Registrable(bare) != "" {
		return bare
	}
	return host
}
