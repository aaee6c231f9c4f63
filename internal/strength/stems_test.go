package strength

import (
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

var testSites = []string{
	"github.com", "amazon.com", "amazon.de", "paypal.com", "accounts.google.com", "facebook.com", "netflix.com",
	"bbc.co.uk", "com.spotify.music", "apple.com", "ebay.co.uk", "x.com", "ing.nl", "ups.com", "att.com", "o2.co.uk",
	"live.com", "office.com", "booking.com", "target.com", "chase.com", "store.steampowered.com", "zoom.us", "box.com",
	"mail.ru", "163.com", "192.168.1.1:8080", "deutsche-bank.de", "Bank of America", "The New York Times", "Home router",
}

// stemsAt returns the stems of "password" or "password at site".
func stemsAt(account string) []string {
	password, site, _ := strings.Cut(account, " at ")
	return Stems(password, []string{site})
}

func nearCopies(a, b []string) bool {
	return slices.ContainsFunc(a, func(stem string) bool { return slices.Contains(b, stem) })
}

func TestNearCopies(t *testing.T) {
	for _, family := range [][]string{
		{"Summer2019!", "summer2024", "2019summer", "summer", "SUMMER_19", "$ummer1", "Summer@2020"},
		{"Tr0ub4dor&3", "Tr0ub4dor&4", "troubador"},
		{"P@ssw0rd1", "password", "Pa55w0rd!", "pa$$word2020"},
		{"hunter2", "Hunter2!"},
		{"Tiger2019", "tiger!"},
		{"toffee", "t0ff33", "T0ff332019!", "Toffe3"},
		{"Blue2019Horse", "Blue2024Horse!", "blue-horse"},
		{"correct horse battery staple", "Correct-Horse-Battery-Staple7", "correcthorsebatterystaple"},
		{"vN7#qLx2$Rw9zK4!", "vN7#qLx2$Rw9zK4!2", "vN7#qLx2$Rw9zK4!!"},
		{"48#Q2x91", "48#Q2x912", "48#Q2x91!"},
		{"83749261", "83749261!", "github83749261 at github.com"},
		{"München2019", "münchen!", "Mu\u0308nchen1", "Munchen", "M\xfcnchen7"},
		{"Пароль2019", "ПАРОЛЬ1"},
		{"κωδικός1", "ΚΩΔΙΚΟΣ2"},
		{"さくら2019", "さくら!"},
		{"नमस्ते1", "नमस्ते2020"},
		{"sunshine❤️", "sunshine🌞"},
		{
			"Kx9!mq", "Kx9!mq-github at github.com", "Kx9!mq-amazon at amazon.de", "PayPalKx9!mq at paypal.com",
			"Kx9!mq@GITHUB.COM at github.com", "www.bbc.co.ukKx9!mq at www.bbc.co.uk", "Kx9!mqbbc at bbc.co.uk",
			"Kx9_spotify_!mq at com.spotify.music", "Kx9!mqG00gle at accounts.google.com", "Kx9!mq-x at x.com",
			"Kx9!mqx.com at x.com", "bankofamericaKx9!mq at Bank of America", "Kx9!mqDeutscheBank at deutsche-bank.de",
			"githubcomKx9!mq at github.com", "Kx9!mq1password at 1password.com",
		},
		{"x7#Q2!", "x7#Q2!-github at github.com", "x7#Q2!@amazon at amazon.com"},
		{"githubcomet1 at github.com", "amazon-comet at amazon.com", "Comet"},
		{
			"blueHorse7", "blueHorse7Git at github.com", "blueHorse7Ama at amazon.com", "FBblueHorse7 at facebook.com",
			"blueHorse7_amzn at amazon.com", "netblueHorse7 at netflix.com", "blueHorsepay7 at paypal.com",
		},
		{"GitSummer2019 at github.com", "AmaSummer2020 at amazon.com"},
		{"applesauce1 at apple.com", "Applesauce2 at github.com"},
		{"github2020 at github.com", "GitHub2021! at github.com"},
	} {
		for i, a := range family {
			for _, b := range family[:i] {
				if !nearCopies(stemsAt(a), stemsAt(b)) {
					t.Errorf("%q %q and %q %q have no stem in common", a, stemsAt(a), b, stemsAt(b))
				}
			}
		}
	}
}

func TestNotNearCopies(t *testing.T) {
	accounts := []string{
		"", "!!!!!!!!", "2020", "github2020 at github.com", "amazon2020 at amazon.com",
		"PayPal@2020! at paypal.com", "Netflix@2020! at netflix.com", "myEbay1 at ebay.com", "myZoom1 at zoom.us",
		"4821", "4822", "48213907", "48213955", "192483921 at 192.168.1.1", "483921168 at 192.168.1.1",
		"correct horse battery staple", "correct horse window garden", "purple monkey battery staple",
		"abc123", "abc456", "cat2019!", "cat2020!", "a1234567", "a1234599",
		"Starlight99 at starbucks.com", "Light2020", "DragonFly at flybe.com", "dragon1",
		"303dacab", "25dacab5", "Daniel@2020", "Daniela1", "summer1", "winter1",
		"comfort99 at github.com", "fort99", "\xef\xe0\xf0\xee\xeb\xfc1", "\xf1\xe5\xea\xf0\xe5\xf21",
	}
	for i, a := range accounts {
		for _, b := range accounts[:i] {
			if nearCopies(stemsAt(a), stemsAt(b)) {
				t.Errorf("%q %q and %q %q have a stem in common", a, stemsAt(a), b, stemsAt(b))
			}
		}
	}
}

// unrelated returns a password from a generator, a third of them short.
func (g generator) unrelated() string {
	switch g.IntN(10) {
	case 0, 1, 2:
		return g.generated(g.between(8, 12))
	case 3, 4, 5:
		return g.generated(g.between(13, 64))
	case 6:
		return g.syllables()
	case 7:
		return g.random(digits, g.between(8, 12))
	}
	return g.passphrase(g.between(3, 7))
}

func TestNoFalseMatches(t *testing.T) {
	for seed := range testenv.Count(10, 200) {
		g := newGenerator(seed)
		owners := map[string]string{}
		for range 10_000 {
			password := g.unrelated()
			for _, stem := range Stems(password, []string{g.pick(testSites...)}) {
				if owner, ok := owners[stem]; ok && owner != password {
					t.Errorf("seed %d: %q and %q share the stem %q", seed, owner, password, stem)
				}
				owners[stem] = password
			}
		}
	}
}

// base returns something that a person might build passwords on.
func (g generator) base() string {
	word := g.word()
	for len(word) < minWord || strings.Trim(word, lowers) != "" {
		word = g.word()
	}
	return g.pick(word, word, word+capitalise(g.word()), word+g.random(digits, 1)+g.word(), g.generated(g.between(8, 16)))
}

func TestRecall(t *testing.T) {
	g := newGenerator(1)
	sites := []string{"github.com", "amazon.de", "paypal.com", "bbc.co.uk", "facebook.com", "netflix.com", "ebay.com"}
	attach := func(base, tag string) string {
		separator := g.pick("", "", "-", "_", ".", "@", "#")
		return g.pick(base+separator+tag, tag+separator+base) + g.ending()
	}
	for _, kind := range []struct {
		name  string
		least float64
		vary  func(base, name, site string) string
	}{
		{"case and ending", 0.99, func(base, _, _ string) string { return g.recase(base) + g.ending() }},
		{"number in front", 0.97, func(base, _, _ string) string { return g.pick("", "1", g.year()) + base }},
		{"symbols for letters", 0.70, func(base, _, _ string) string { return g.leet(base) + g.ending() }},
		{"site's name", 0.97, func(base, name, site string) string { return attach(base, g.recase(g.pick(name, site))) }},
		{"site's name inside", 0.97, func(base, name, _ string) string { return base[:3] + g.recase(name) + base[3:] }},
		{"short name", 0.80, func(base, name, _ string) string { return attach(base, capitalise(name[:3])) }},
	} {
		const pairs = 5000
		found := 0
		for range pairs {
			base := g.base()
			stems := func() []string {
				site := g.pick(sites...)
				name, _, _ := strings.Cut(site, ".")
				return Stems(kind.vary(base, name, site), []string{site})
			}
			if nearCopies(stems(), stems()) {
				found++
			}
		}
		recall := float64(found) / pairs
		t.Logf("%s: %.1f%%", kind.name, 100*recall)
		if recall < kind.least {
			t.Errorf("%s: found %.3f of the pairs, want at least %v", kind.name, recall, kind.least)
		}
	}
}

func FuzzStems(f *testing.F) {
	f.Add("Kx9!mq-github", "github.com", "Bank of America")
	f.Add("$ummerGit3\xff", "x.com", "")
	f.Add("1\u0301-ß2019", "ß.1", "com.spotify.music")
	f.Fuzz(func(t *testing.T, password, site, other string) {
		stems := Stems(password, []string{site, other})
		if len(stems) > 4 || slices.Contains(stems, "") || len(slices.Compact(slices.Sorted(slices.Values(stems)))) != len(stems) {
			t.Errorf("want up to four different stems, got %q", stems)
		}
		if swapped := Stems(password, []string{other, site}); !slices.Equal(stems, swapped) {
			t.Errorf("the order of sites changes %q to %q", stems, swapped)
		}
		for _, stem := range Stems(password, nil) {
			if !slices.Contains(stems, stem) {
				t.Errorf("naming a site loses the stem %q", stem)
			}
		}
	})
}

func BenchmarkStems(b *testing.B) {
	g := newGenerator(1)
	passwords := make([]string, 1000)
	for i := range passwords {
		passwords[i] = g.unrelated()
	}
	for i := 0; b.Loop(); i++ {
		Stems(passwords[i%len(passwords)], testSites[i%len(testSites):][:1])
	}
}
