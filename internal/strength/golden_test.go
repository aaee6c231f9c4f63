package strength

import (
	"strings"
	"testing"
)

// Stores hold fingerprints of these very strings. If one changes, passwords
// imported before the change no longer match their near copies.
func TestStemsNeverChange(t *testing.T) {
	for _, c := range []struct{ account, stems string }{
		{"Summer2019!", "summer"},
		{"Tr0ub4dor&3", "troubador"},
		{"P@ssw0rd1", "password"},
		{"a4@8b3e9g1!|l0o5$s7+t6z", "aaabbeeggiiiioosssttt6z"},
		{"Tiger1", "tiger"},
		{"T1ger1", "t1ger1"},
		{"Anna1990", "anna1990"},
		{"cat20", ""},
		{"$ummer1", "ummer summer"},
		{"t0ff332019!", "t0ff3320 toffee"},
		{"Daniel@2020", "daniei"},
		{"2003summer", "summer"},
		{"Blue1999Horse2024x", "biuehorsex"},
		{"correct horse-battery_staple.7", "correcthorsebatterystapie"},
		{"303dacab", "303dacab"},
		{"25dacab5e01f7", "dacabseoif sdacabseoift"},
		{"48#Q2x912", "48#q2x91"},
		{"x7#Q2!@", "x7#q2!"},
		{"#83749261!", "83749261"},
		{"48213", ""},
		{"Mu\u0308nchen1", "munchen"},
		{"M\xfcnchen7", "munchen munchent"},
		{"ΚΩΔΙΚΌΣ2", "κωδικοσ"},
		{"さくら2019", "さくら"},
		{"नमस्ते1", "नमस्ते"},
		{"sunshine❤️", "sunshine"},
		{"Kx9!mq-github at github.com", "kxgimqgithub kxgimq"},
		{"www.bbc.co.ukKx9!mq at www.bbc.co.uk", "wwwbbccoukkxgimq kxgimq"},
		{"Kx9_sp0tify_!mq at com.spotify.music", "kxgspotifyimq kxgimq"},
		{"bankofamericaKx9!mq at Bank of America", "bankofamericakxgimq kxgimq"},
		{"githubcomet1 at github.com", "githubcomet comet"},
		{"githubcomKx9!mq at github.com", "githubcomkxgimq kxgimq"},
		{"Kx9!mqx.com at x.com", "kxgimqxcom kxgimq"},
		{"Kx9!mq-x at x.com", "kxgimqx kxgimq"},
		{"github2020 at github.com", "github"},
		{"comfort99 at github.com", "comfort"},
		{"blueHorse7Git at github.com", "biuehorsetgit biuehorse"},
		{"FBblueHorse7 at facebook.com", "fbbiuehorse biuehorse"},
		{"netblueHorse7 at netflix.com", "netbiuehorse biuehorse"},
		{"Starlight99 at starbucks.com", "stariight -iight"},
		{"$ummer-ebay at ebay.com", "ummerebay summerebay ummer summer"},
	} {
		if got := strings.Join(stemsAt(c.account), " "); got != c.stems {
			t.Errorf("%q has the stems %q, want %q", c.account, got, c.stems)
		}
	}
}
