package companion

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/pwcompanion/pwcompanion/breachdb"
	"github.com/pwcompanion/pwcompanion/config"
)

func TestStale(t *testing.T) {
	now := day("2024-06-15")
	for name, c := range map[string]struct {
		feed breachdb.Status
		want bool
	}{
		"never tried":         {breachdb.Status{}, false},
		"one failure":         {breachdb.Status{Failure: "down", FailingSince: day("2024-06-14")}, false},
		"lasting failure":     {breachdb.Status{Failure: "down", FailingSince: day("2024-06-12")}, true},
		"three days old":      {breachdb.Status{Updated: day("2024-06-12")}, false},
		"left alone":          {breachdb.Status{Updated: day("2024-05-12")}, true},
		"an unchanged file":   {breachdb.Status{File: true, Updated: day("2024-05-12")}, false},
		"a file that is gone": {breachdb.Status{File: true, Failure: "gone", FailingSince: day("2024-06-12")}, true},
	} {
		if got := Stale(c.feed, config.Default().Schedule.Refresh, now); got != c.want {
			t.Errorf("%s: stale is %v", name, got)
		}
	}
}

func TestAFailingFeedIsAskedOnce(t *testing.T) {
	u := newUser(t)
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1); r.URL.RequestURI() != "/breaches" {
			t.Errorf("asked for %s", r.URL)
		}
		http.Error(w, "", http.StatusForbidden)
	}))
	defer server.Close()
	u.Config.Feeds.Breaches = server.URL + "/breaches"

	if u.status(); requests.Load() != 0 {
		t.Error("the feed was fetched with no accounts to check")
	}
	if out := u.add("a.example", Edit{}); out.Slot == nil || out.Account.Profile.Chance() <= 0 {
		t.Errorf("no advice on base rates: %+v", out)
	}
	u.add("b.example", Edit{})
	if u.status(); requests.Load() != 1 {
		t.Errorf("%d requests", requests.Load())
	}
}
