package companion

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

func (u *user) questions() advice.Questions {
	u.t.Helper()
	o := u.status()
	return o.Questions(o.Plan)
}

func TestAnswerMaybe(t *testing.T) {
	for name, c := range map[string]struct {
		when   *Period
		alerts string
	}{
		"before":    {on("2018-01-01"), "leaked:a.example,b.example"},
		"after":     {on("2020-01-01"), ""},
		"that year": {&Period{From: day("2019-01-01"), Until: day("2020-01-01")}, "maybe-leaked:a.example,b.example"},
		"unknown":   {nil, "maybe-leaked:a.example,b.example"},
	} {
		t.Run(name, func(t *testing.T) {
			u := newUser(t)
			u.breach("a.example", "2019-05-24")
			u.add("a.example", has("old"))
			u.add("b.example", has("old"))
			u.check(u.AnswerMaybe(t.Context(), u.questions().Maybes[0], c.when))
			u.wantAlerts(c.alerts)
			if again := u.questions().Maybes; len(again) > 0 {
				t.Errorf("asked again: %s", again[0].Question())
			}
		})
	}
}

func TestAnswerMaybeDatesAnEarlierPassword(t *testing.T) {
	u := newUser(t)
	u.breach("a.example", "2019-05-24")
	u.add("a.example", has("old"))
	u.add("b.example", has("old"))
	_, err := u.Done(t.Context(), Deed{Password: &vaultio.Target{}}, Ref{Site: "a.example"})
	u.check(err)
	u.check(u.AnswerMaybe(t.Context(), u.questions().Maybes[0], on("2018-01-01")))
	u.wantAlerts("leaked:b.example")
}

// mailed gives the user a mailbox, and two accounts under its address.
func mailed(u *user) advice.Link {
	for _, site := range []string{"google.com", "a.example", "b.example"} {
		edit := has("old")
		edit.User = new("me@gmail.com")
		u.add(site, edit)
	}
	return u.questions().Links[0]
}

func TestAnswerLink(t *testing.T) {
	u := newUser(t)
	link := mailed(u)
	u.check(u.AnswerLink(t.Context(), link, link.Accounts[:1]))
	if a, b := u.account("a.example"), u.account("b.example"); a.Gateway == nil || a.Gateway.Site != "google.com" || b.Gateway != nil {
		t.Errorf("the gateways are %v and %v", a.Gateway, b.Gateway)
	}
	if len(u.questions().Links) > 0 {
		t.Error("the link that was turned down is asked again")
	}
}

func TestAnOvertakenAnswerIsNotSaved(t *testing.T) {
	u := newUser(t)
	u.breach("a.example", "2019-05-24")
	link := mailed(u)
	maybe, b := u.questions().Maybes[0], u.account("b.example")
	u.set("a.example", Edit{Since: on("2020-01-01")})
	_, err := u.Remove(t.Context(), Ref{Site: "b.example"}, false)
	u.check(err)

	before := u.generation()
	for name, err := range map[string]error{
		"maybe": u.AnswerMaybe(t.Context(), maybe, on("2018-01-01")),
		"link":  u.AnswerLink(t.Context(), link, link.Accounts),
		"value": u.AnswerValue(t.Context(), b, 3),
	} {
		if !errors.Is(err, ErrOvertaken) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if u.generation() != before {
		t.Error("the store was written")
	}
}

func TestTheMailboxLeadsOnceItsLinksAreAccepted(t *testing.T) {
	u := newUser(t)
	u.now = day("2026-03-01")
	u.breach("archive.org", "2024-09-28")
	_, err := u.Import(t.Context(), Source{Path: filepath.Join(testenv.Root(), "cmd", "pwcompanion", "testdata", "cases", "browser.csv")}, ImportOptions{})
	u.check(err)
	u.set("archive.org", Edit{Since: on("2020-01-01")})
	for _, link := range u.questions().Links {
		u.check(u.AnswerLink(t.Context(), link, link.Accounts))
	}
	o := u.status()
	if first, leaked := o.Plan.Steps[0].Account, len(o.LeakedAfter(nil)); first.FullName() != "google.com (ann@gmail.com)" || leaked < 50 || len(o.AssumedLinks()) > 0 {
		t.Errorf("%s comes first, with %d accounts leaked and links %v assumed", first.FullName(), leaked, o.AssumedLinks())
	}
}
