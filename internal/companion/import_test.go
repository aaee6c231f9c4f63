package companion

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/testenv"
	"github.com/pwcompanion/pwcompanion/vaultio"
)

var (
	plainly = ImportOptions{}
	pruning = ImportOptions{Prune: true}
)

func TestNoFalseReuse(t *testing.T) {
	u := newUser(t)
	in := u.read("v.csv", plainly, "name,url,username,password",
		",https://shop.example/login,me,"+red,
		",https://shop.example/login,me,"+red,
		",https://accounts.shop.example,ME,"+red,
		"Shop,android://hash@example.shop.app/,me,"+red,
		",https://google.com,me,"+green,
		",https://youtube.com,me,"+green,
		",https://blank-one.example,me,",
		",https://blank-two.example,me,",
		"Door,,,4711",
		"Phone,,,4711",
	)
	u.wantAccounts("google.com=- shop.example=-")
	if in.Logins != 8 || !slices.Equal(in.SharedGroups, []int{4, 2, 2}) || in.Skipped["pin"] != 2 || in.Skipped["no-password"] != 2 {
		t.Errorf("%d logins, groups %v, skipped %v", in.Logins, in.SharedGroups, in.Skipped)
	}
}

func TestTrueReuse(t *testing.T) {
	u := newUser(t)
	u.export("v.csv", plainly,
		"http://192.168.1.5:8080,admin,"+red, "http://192.168.1.5:9000,admin,"+red,
		"https://shop.example,me,"+green, "https://shop.example,partner,"+green,
		"https://a.example,me,Summer2019!", "https://b.example,me,summer2024",
	)
	u.wantAccounts("192.168.1.5:8080=A 192.168.1.5:9000=A a.example=C b.example=C shop.example=B shop.example=B")
}

func TestImportingAgainChangesNothing(t *testing.T) {
	u := newUser(t)
	random := rand.New(rand.NewPCG(4, 4))
	for round := range testenv.Count(25, 200) {
		var rows []string
		for range 1 + random.IntN(12) {
			pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
			rows = append(rows, fmt.Sprintf("https://%ssite%d.example,%s,%s", pick("", "www.", "forum."), random.IntN(4),
				pick("", "me", "Me", "you"), pick(red, green, blue, fmt.Sprint(red, round), fmt.Sprintf("%x", random.Uint64()))))
		}
		name, o := fmt.Sprint("v", random.IntN(2), ".csv"), ImportOptions{Prune: random.IntN(2) == 0}
		u.export(name, o, rows...)
		before := u.generation()
		again, err := u.Import(t.Context(), Source{Path: filepath.Join(u.dir, name)}, o)
		if u.check(err); again.Added+again.Updated+again.Removed > 0 || u.generation() != before {
			t.Fatalf("round %d: importing %q again gave %+v, and generation %d after %d", round, rows, again.Result, u.generation(), before)
		}
	}
}

func TestWhatTheUserSetSurvives(t *testing.T) {
	u := newUser(t)
	rows := []string{"https://mail.example,me," + red, "https://shop.example,me," + red}
	u.export("v.csv", plainly, rows...)
	u.set("shop.example", Edit{Value: new(77.0), RecoversVia: &Ref{Site: "mail.example"}, TwoFactor: new(true), Since: on("2020-02-02")})
	u.check(u.RenamePassword(t.Context(), "a", "everyday"))
	u.export("v.csv", pruning, rows...)
	u.export("later.csv", plainly, rows...)

	u.wantAccounts("mail.example=everyday shop.example=everyday")
	a := u.account("shop.example")
	if a.Value != 77 || a.Gateway == nil || !a.TwoFactor || !a.Records[0].History[0].Earliest.Equal(day("2020-02-02")) {
		t.Errorf("became %+v, with history %v", a, a.Records[0].History)
	}
}

func TestAccountsAddedByHandMerge(t *testing.T) {
	u := newUser(t)
	u.add("shop.example", has("everyday"))
	u.add("gmail.com", has("everyday"))
	u.add("new.example", Edit{})
	u.export("v.csv", pruning,
		"https://www.shop.example,me,"+red, "https://accounts.google.com,me,"+red, "https://other.example,me,"+red, "https://new.example,me,"+green)
	u.wantAccounts("gmail.com=everyday new.example=- other.example=everyday shop.example=everyday")
	u.wantAlerts("")

	u.export("v.csv", pruning, "https://new.example,me,"+green)
	u.wantAccounts("gmail.com=everyday new.example=- shop.example=everyday")
}

func TestChangedPasswordIsRecordedAndClosesAdvice(t *testing.T) {
	u := newUser(t)
	u.export("v.csv", plainly, "https://a.example,me,"+red, "https://b.example,me,"+red)
	o, err := u.Plan(t.Context(), PlanOptions{})
	u.check(err)
	if len(o.Plan.Changes) == 0 || o.Plan.Changes[0].Account.Site != "a.example" {
		t.Fatalf("the plan is %+v", o.Plan.Changes)
	}
	if in := u.export("v.csv", plainly, "https://a.example,me,"+green, "https://b.example,me,"+red); in.Updated != 1 {
		t.Errorf("%d updated", in.Updated)
	}
	history := u.account("a.example").Records[0].History
	if len(history) != 2 || !history[1].Earliest.Equal(day("2024-06-16")) || !history[1].Latest.Equal(day("2024-06-17")) {
		t.Errorf("the history is %v", history)
	}
	if _, err := u.Done(t.Context(), Deed{}, Ref{Site: "a.example"}); err == nil {
		t.Error("the advice is still open")
	}
}

func TestAnOldExportDoesNotUndoAChange(t *testing.T) {
	u := newUser(t)
	u.export("v.csv", plainly, "https://a.example,me,"+red, "https://b.example,me,"+red)
	u.now = u.now.Add(time.Hour)
	_, err := u.Done(t.Context(), Deed{Password: &vaultio.Target{}}, Ref{Site: "a.example"})
	u.check(err)
	in, err := u.Import(t.Context(), Source{Path: filepath.Join(u.dir, "v.csv")}, plainly)
	u.check(err)
	if _, behind := in.Behind(); len(behind) != 1 || behind[0].Site != "a.example" {
		t.Errorf("it is behind for %v", behind)
	}
	u.wantAccounts("a.example=- b.example=-")
	u.wantAlerts("")
}

func TestOnlyPruningRemoves(t *testing.T) {
	u := newUser(t)
	a, b, c := "https://a.example,me,"+red, "https://b.example,me,"+green, "https://c.example,me,"+blue
	u.export("v.csv", plainly, a, b, c)
	u.export("phone.csv", plainly, c)
	if in := u.export("v.csv", plainly, a); in.Missing != 1 {
		t.Errorf("%d missing", in.Missing)
	}
	u.export("v.csv", pruning)
	u.export("v.csv", ImportOptions{Prune: true, DryRun: true}, a)
	if _, err := u.Import(t.Context(), Source{Path: u.save("v.csv", "\x00\x01")}, pruning); err == nil {
		t.Error("rubbish was imported")
	}
	u.wantAccounts("a.example=- b.example=- c.example=-")

	u.export("v.csv", pruning, a)
	u.wantAccounts("a.example=- c.example=-")
	u.export("v.csv", pruning, a, b)
	u.wantAccounts("a.example=- b.example=- c.example=-")
}

func TestAnUnreadableEntryIsNotPruned(t *testing.T) {
	u := newUser(t)
	u.export("v.csv", plainly, "https://a.example,me,"+red, "https://b.example,me,"+green)
	if in := u.export("v.csv", pruning, "https://a.example,me,"+red, "https://b.example,me,#NAME?"); in.Missing != 1 || in.Unread == 0 {
		t.Errorf("%d missing, and %d unread", in.Missing, in.Unread)
	}
	u.wantAccounts("a.example=- b.example=-")
}

func TestAnAccountTheUserRemovedStaysRemoved(t *testing.T) {
	u := newUser(t)
	rows := []string{"https://a.example,me," + red, "https://b.example,me," + green}
	u.export("v.csv", plainly, rows...)
	_, err := u.Remove(t.Context(), Ref{Site: "b.example"}, false)
	u.check(err)
	if in := u.export("v.csv", pruning, rows...); in.Skipped["removed-by-you"] != 1 {
		t.Errorf("skipped %v", in.Skipped)
	}
	u.wantAccounts("a.example=-")
}

func TestOnlyANewEntryThatReusesIsSlottedIn(t *testing.T) {
	u := newUser(t)
	rows := []string{"https://a.example,me," + red, "https://b.example,me," + red}
	u.export("v.csv", plainly, rows...)
	u.wantAlerts("")
	rows = append(rows, "https://own.example,me,"+green)
	u.export("v.csv", plainly, rows...)
	u.wantAlerts("")
	u.export("v.csv", plainly, append(rows, "https://new.example,me,"+red)...)
	u.wantAlerts("slot-in:new.example")
	u.export("v.csv", plainly, append(rows, "https://new.example,me,"+blue)...)
	u.wantAlerts("")
}

func TestLateListingFindsAnEarlierPassword(t *testing.T) {
	u := newUser(t)
	u.export("v.csv", plainly, "https://forum.example,me,"+red, "https://bank.example,me,"+red, "https://gone.example,me,"+blue)
	u.now = day("2024-09-10")
	u.export("v.csv", plainly, "https://forum.example,me,"+red, "https://bank.example,me,"+red, "https://gone.example,me,"+blue)
	u.now = day("2024-10-10")
	u.export("v.csv", pruning, "https://forum.example,me,"+green, "https://bank.example,me,"+red)
	u.wantAlerts("")

	u.breach("forum.example", "2024-07-15")
	u.breach("gone.example", "2024-07-16")
	u.wantAlerts("leaked:bank.example")
	u.export("v.csv", pruning, "https://forum.example,me,"+green, "https://bank.example,me,"+red, "https://new.example,me,"+blue)
	u.wantAlerts("leaked:new.example leaked:bank.example")
}

func TestOnlyAChangeOfPasswordClearsABreach(t *testing.T) {
	u := newUser(t)
	u.breach("a.example", "2019-05-24")
	u.breach("b.example", "2019-05-24")
	u.breach("c.example", "2019-05-24")
	u.read("firefox.csv", plainly, "url,username,password,httpRealm,formActionOrigin,guid,timeCreated,timeLastUsed,timePasswordChanged",
		"https://a.example,me,"+red+",,,{1},1400000000000,1700000000000,1650000000000",
		"https://b.example,me,"+green+",,,{2},1400000000000,1700000000000,1400000000000")
	u.read("keepassxc.csv", plainly, "Group,Title,Username,Password,URL,Notes,TOTP,Icon,Last Modified,Created",
		"Root,C,me,"+blue+",https://c.example,,,0,2023-01-01T00:00:00Z,2015-01-01T00:00:00Z")
	u.wantAlerts("leaked:b.example maybe-leaked:c.example")
}

func TestNothingReadLeavesNoStore(t *testing.T) {
	u := newUser(t)
	u.export("empty.csv", plainly)
	if in := u.export("v.csv", ImportOptions{DryRun: true}, "https://a.example,me,"+red, "https://b.example,me,"+red); len(in.Memorised()) != 1 {
		t.Errorf("the dry run found %d shared passwords", len(in.Memorised()))
	}
	if _, err := os.Stat(u.Paths.Store); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the store: %v", err)
	}
}

func TestAFieldThatGivesThePasswordAwayIsDropped(t *testing.T) {
	u := newUser(t)
	u.read("v.csv", plainly, "name,url,username,password", ",https://a.example,"+red+","+red, "pw is "+green+",,me,"+green)
	u.wantAccounts("a.example=- pw is …=-")
	if user := u.account("a.example").User; user != "" {
		t.Errorf("the user name is %q", user)
	}
}

func TestAPasswordInTheFieldForTheAddressIsNotKept(t *testing.T) {
	u := newUser(t)
	u.read("v.csv", plainly, "name,url,username,password", "Router,hunter2,admin,hunter2")
	u.wantAccounts("Router=-")
}
