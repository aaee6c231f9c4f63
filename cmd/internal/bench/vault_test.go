package bench

import (
	"bytes"
	"encoding/base64"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"html"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

type login struct {
	site, user, password string
	set                  time.Time
}

// makeLogins returns the same made-up vault for the same n. Half of its logins
// share one of √n passwords, a few of them widely; a tenth have a near copy of
// one; the rest have generated passwords. One site in twenty has been breached.
func makeLogins(b *testing.B, n int) []login {
	random := rand.New(rand.NewPCG(1, 1))
	text := func(alphabet string, length int) string {
		chars := make([]byte, length)
		for i := range chars {
			chars[i] = alphabet[random.IntN(len(alphabet))]
		}
		return string(chars)
	}
	const letters = "abcdefghijklmnopqrstuvwxyz"
	bases := []string{"Marmalade", "sunshine", "Blue-Heron-Kettle", "Liverpool", "tangerine piano orbit wicker"}
	for len(bases) < int(math.Sqrt(float64(n))) {
		bases = append(bases, text(letters, 6+random.IntN(8)))
	}
	popular := rand.NewZipf(random, 1.2, 1, uint64(len(bases)-1))

	breached, listed := realSites(b)
	draw := func(sites *[]string, i int) string {
		if len(*sites) == 0 {
			return fmt.Sprintf("site%d.example", i)
		}
		at := random.IntN(len(*sites))
		site := (*sites)[at]
		*sites = slices.Delete(*sites, at, at+1)
		return site
	}
	logins := make([]login, n)
	for i := range logins {
		sites := &listed
		if i%20 == 0 {
			sites = &breached
		}
		l := login{site: draw(sites, i), user: []string{"me@example.com", "me@example.org", "me"}[random.IntN(3)]}
		l.set = time.Date(2014, 1, random.IntN(12*365), 12, 0, 0, 0, time.UTC)
		switch kind := random.IntN(10); {
		case kind < 5:
			l.password = bases[popular.Uint64()] + "7"
		case kind < 6:
			l.password = fmt.Sprint(bases[popular.Uint64()], l.set.Year(), "!")
		default:
			l.password = text(letters+"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789!@#$%^&*", 16+random.IntN(17))
		}
		logins[i] = l
	}
	return logins
}

// realSites returns the domains that have leaked passwords, and the directory's
// other domains.
func realSites(b *testing.B) (breached, listed []string) {
	type entry struct {
		Domain      string
		DataClasses []string
	}
	var breaches []entry
	must(b, json.Unmarshal(read(b, testenv.Shared(b, "feeds", breachFeed)), &breaches))
	seen := map[string]bool{"": true}
	for _, e := range breaches {
		if slices.Contains(e.DataClasses, "Passwords") && !seen[e.Domain] {
			breached, seen[e.Domain] = append(breached, e.Domain), true
		}
	}
	var directory [][2]json.RawMessage // pairs of a name and an entry
	must(b, json.Unmarshal(read(b, testenv.Shared(b, "feeds", directoryFeed)), &directory))
	for _, pair := range directory {
		var e entry
		must(b, json.Unmarshal(pair[1], &e))
		if !seen[e.Domain] {
			listed, seen[e.Domain] = append(listed, e.Domain), true
		}
	}
	return breached, listed
}

// writeCSV saves logins as Firefox does, whose export says when each was set.
func writeCSV(b *testing.B, logins []login) (path string) {
	rows := [][]string{{"url", "username", "password", "httpRealm", "timePasswordChanged"}}
	for _, l := range logins {
		rows = append(rows, []string{"https://" + l.site, l.user, l.password, "", strconv.FormatInt(l.set.UnixMilli(), 10)})
	}
	var content bytes.Buffer
	must(b, csv.NewWriter(&content).WriteAll(rows))
	path = filepath.Join(b.TempDir(), "logins.csv")
	write(b, path, content.Bytes())
	return path
}

const vaultPassword = "made up for a benchmark\n"

// keepassxc returns a job for keepassxc-cli, which is kept from the real home.
func keepassxc(b *testing.B, args ...string) job {
	dir := b.TempDir()
	return job{
		argv:  append([]string{testenv.Tool(b, "keepassxc-cli")}, args...),
		env:   []string{"HOME=" + dir, "XDG_CONFIG_HOME=" + dir, "XDG_CACHE_HOME=" + dir},
		stdin: vaultPassword + vaultPassword, // a new one is asked for twice
	}
}

// writeKDBX has KeePassXC save logins, with its default key derivation.
func writeKDBX(b *testing.B, logins []login) (path string) {
	uuid := func(i int) string { return base64.StdEncoding.EncodeToString(fmt.Appendf(nil, "%016d", i)) }
	content := fmt.Appendf(nil, "<KeePassFile><Root><Group><UUID>%s</UUID><Name>Root</Name>", uuid(len(logins)))
	for i, l := range logins {
		content = fmt.Appendf(content, "<Entry><UUID>%s</UUID><Times><CreationTime>%s</CreationTime>"+
			"<LastModificationTime>%[2]s</LastModificationTime></Times>", uuid(i), l.set.Format(time.RFC3339))
		for _, field := range [][2]string{{"Title", l.site}, {"URL", "https://" + l.site}, {"UserName", l.user}, {"Password", l.password}} {
			content = fmt.Appendf(content, "<String><Key>%s</Key><Value>%s</Value></String>", field[0], html.EscapeString(field[1]))
		}
		content = append(content, "</Entry>"...)
	}
	path = filepath.Join(b.TempDir(), "vault.kdbx")
	write(b, path+".xml", append(content, "</Group></Root></KeePassFile>"...))
	keepassxc(b, "import", "--set-password", path+".xml", path).run(b)
	return path
}
