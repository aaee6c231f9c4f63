package main

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/cmd/internal/shape"
	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
)

// A careful user has 300 generated passwords with no dates, 25 of them at sites that
// were once breached, and a dozen accounts that share.
func TestACarefulUser(t *testing.T) {
	s := newShell(t)
	s.write(filepath.Join("home", "config.toml"), fmt.Sprintf("[feeds]\nbreaches = %q\ndirectory = %q\nshared_logins = ''\nchange_urls = ''\n",
		testenv.Shared(t, "feeds/hibp-breaches-2026-02-26.json"), testenv.Shared(t, "feeds/2fa-v3-all.json")))
	random := rand.New(rand.NewPCG(1, 1))
	generate := func() string {
		const alphabet = "abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789"
		password := make([]byte, 15)
		for i := range password {
			password[i] = alphabet[random.IntN(len(alphabet))]
		}
		return string(password)
	}
	sites := strings.Fields(`adobe.com dropbox.com linkedin.com tumblr.com last.fm myspace.com ebay.com yahoo.com evernote.com
		kickstarter.com disqus.com bitly.com imgur.com dailymotion.com patreon.com zomato.com canva.com quora.com myfitnesspal.com
		houzz.com chegg.com wattpad.com zynga.com slack.com archive.org`)
	for i := len(sites); i < 300; i++ {
		sites = append(sites, fmt.Sprintf("site%d.example", i))
	}
	reusing := strings.Fields("chase.com paypal.com amazon.com github.com etsy.com ikea.com netflix.com spotify.com airbnb.com uber.com target.com hulu.com")
	careful, reused, mended := "url,username,password\n", "", ""
	for _, site := range sites {
		careful += site + ",ann," + generate() + "\n"
	}
	for i, site := range reusing {
		reused += site + ",ann," + []string{"Marmalade-Otter17!", "blue-Heron-kayak4", "Tr0mbone&walnut"}[i%3] + "\n"
		mended += site + ",ann," + generate() + "\n"
	}

	s.run("import", s.write("first.csv", careful+reused))
	alerts := decode[shape.Status](t, s.run("status", "--json")).Alerts
	if len(alerts) != 2 || alerts[0].Kind != advice.KindReSplit || len(alerts[1].Parts) < 25 {
		t.Fatalf("the alerts are %+v", alerts)
	}
	if status := s.run("status"); !strings.Contains(status, "The password at") || strings.Index(status, "The password at") > strings.Index(status, "\n? ") {
		t.Errorf("the maybes come before the reuse:\n%s", status)
	}
	for _, c := range decode[shape.Plan](t, s.run("plan", "--json")).Changes[:3] {
		if !slices.Contains(reusing, c.Site) {
			t.Errorf("%s comes before the reuse", c.Site)
		}
	}

	// One date settles all but the later breaches, and the few that were not told from chosen passwords.
	s.run("import", s.write("second.csv", careful+mended), "--generated-since", "2021")
	alerts = decode[shape.Status](t, s.run("status", "--json")).Alerts
	if len(alerts) > 2 {
		t.Fatalf("it takes over three commands: %+v", alerts)
	}
	for _, a := range alerts {
		s.run("dismiss", a.ID)
	}
	s.run("status", "--check")
}
