package storage

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

func TestClassify(t *testing.T) {
	for description, want := range map[string]Class{
		"": Unknown,
		"Names and salted password hashes were taken.":                               Unknown,
		`<a href="https://example.com/plain-text-passwords-md5">A breach</a>.`:       Unknown,
		"Messages were in plain text. Passwords were taken.":                         Unknown,
		"MD5 hashes of their answers, and password hashes.":                          Unknown,
		"A cryptocurrency site lost passwords in a ransomware attack on Shadow.":     Unknown,
		"Passwords were kept in clear-text.":                                         PlainText,
		"It lost <em>plain</em>&nbsp;text passwords.":                                PlainText,
		"It lost unencrypted passwords.":                                             PlainText,
		"Passwords were stored in plain text, or as MD5 hashes that were cracked.":   PlainText,
		"Most passwords were bcrypt hashes, and some were in plain text.":            PlainText,
		"Passwords were either SHA-1 or bcrypt hashes.":                              FastHash,
		"Passwords were MD5 hashes. Many were cracked into plain text passwords.":    FastHash,
		"Passwords were hashed, but were easily converted back to plain text.":       FastHash,
		"An encrypted password and a password hint in plain text.":                   FastHash,
		"Passwords were salted hashes using a weak implementation.":                  FastHash,
		"Passwords were hashed with DEScrypt.":                                       FastHash,
		"Passwords were md5crypt hashes.":                                            FastHash,
		"Passwords were taken. The site has since switched to bcrypt.":               Unknown,
		"Security answers in plain text, and passwords as bcrypt hashes.":            SlowHash,
		"Passwords were Argon2id hashes, with plain text password hints.":            SlowHash,
		"Passwords were PBKDF2-HMAC-SHA256 hashes.":                                  SlowHash,
		"Passwords were scrypt hashes, not plain text.":                              SlowHash,
		"Passwords were bcrypt hashes; a few were cracked and posted in plain text.": SlowHash,
	} {
		if got := Classify(description); got != want {
			t.Errorf("%q is class %d, want %d", description, got, want)
		}
	}
}

// labels are model-labelled from the descriptions. The first line of each class
// holds the known traps.
var labels = map[Class]string{
	PlainText: `Bell CashCrate
		000webhost AbuseWithUs AdultFanFiction BigMoneyJobs Brazzers Fridae Gaadi GamesBox HorseIsle Knuddels
		KomplettFritid MuslimDirectory OMGPOP RussianAmerica ThePostMillennial Universarium WPT`,
	FastHash: `Adobe gPotato BattlefieldHeroes DatPiff MallCZ imgur Dropbox Whitepages Plex Malwarebytes WifeLovers MoreleNet
		500px AnimeLeague Avvo bigbasket Bitly BlankMediaGames BudTrader Bukalapak BusinessAcumen Cit0day Coinmama
		ColoCrossing devkitPro DevilTorrents Jefit KodiFoundation LeagueOfLegends Leet LinkedIn MortalOnline MyFitnessPal
		MySpace NVIDIA OGUsers2021 PixelFederation Shadi Staminus Storenvy SubaGames SurveyLama TheTVDB Tokopedia VTech
		WeHeartIt WhiteDate XKCD Yonema Zacks`,
	SlowHash: `Liker
		Altenen AnimalJam BreachForums BTCAlpha CanadianTire CloudPets CrackedTO Dave Dubsmash Ethereum GateHub
		InstantCheckmate LuminPDF RaidForums T2 Tangerine TheClubPenguinExperience ZLib`,
	Unknown: `Bell2017 BitcoinTalk DailyObjects
		AhaShare Animoto Avast Houzz IGF MCBans NexusMods ShareThis Ticketek VBulletin`,
}

func TestRealDescriptions(t *testing.T) {
	data, err := os.ReadFile(testenv.Shared(t, "feeds", "hibp-breaches-2026-02-26.json"))
	var entries []struct{ Name, Description string }
	if err != nil || json.Unmarshal(data, &entries) != nil {
		t.Fatal("cannot read the catalogue:", err)
	}
	descriptions := map[string]string{}
	for _, e := range entries {
		descriptions[e.Name] = e.Description
	}
	for want, names := range labels {
		for name := range strings.FieldsSeq(names) {
			if got := Classify(descriptions[name]); got != want || descriptions[name] == "" {
				t.Errorf("%s is class %d, want %d", name, got, want)
			}
		}
	}
}
