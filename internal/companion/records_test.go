package companion

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/vaultio"
)

func TestEntriesThatMayBeTwoPeopleNeverPartInSilence(t *testing.T) {
	for name, rows := range map[string][2]string{
		"no user names":    {"Shop,https://a.example,,", "Shop,https://a.example,,"},
		"one user name":    {"Shop,https://a.example,ann,", "Shop,https://a.example,,"},
		"titles of people": {"Shop mum,https://a.example,home,", "Shop dad,https://a.example,home,"},
	} {
		for start, second := range map[string]string{"equal at first": red, "equal later": blue} {
			t.Run(name+", "+start, func(t *testing.T) {
				u := newUser(t)
				u.breach("a.example", "2020-03-04")
				read := func(first, second string) {
					u.read("v.csv", plainly, "title,url,username,password", rows[0]+first, rows[1]+second)
				}
				read(red, second)
				read(red, red)
				read(red, green)
				u.wantAlerts("maybe-leaked:a.example conflict:a.example")
			})
		}
	}
}

func TestAUserNameThatIsCutOutIsStillSomebodyElses(t *testing.T) {
	u := newUser(t)
	u.export("v.csv", plainly, "https://a.example,ann,"+red, "https://a.example,michael1,"+red,
		"https://b.example,michael1,"+green, "https://b.example,jessica1,"+blue,
		"https://c.example,ann,michael1", "https://d.example,ann,jessica1")
	u.wantAccounts("a.example=A a.example=A b.example=- b.example=- c.example=- d.example=-")

	u.export("w.csv", plainly, "https://e.example,michael1,"+blue, "https://e.example,jessica1,"+blue)
	if u.account("e.example").Records.Guess() == "" {
		t.Error("two names that were cut out are taken for one, with no doubt")
	}
}

func TestAnEntryThatGoesBackToAnOlderDateIsInConflict(t *testing.T) {
	u := newUser(t)
	u.breach("a.example", "2020-03-04")
	read := func(password, set string) {
		u.read("firefox.csv", plainly, "url,username,password,httpRealm,formActionOrigin,guid,timeCreated,timeLastUsed,timePasswordChanged",
			fmt.Sprintf("https://a.example,me,%s,,,{1},1400000000000,1700000000000,%d", password, day(set).UnixMilli()),
			fmt.Sprintf("https://b.example,me,%s,,,{2},1400000000000,1700000000000,%d", blue, day("2024-01-01").UnixMilli()))
	}
	read(red, "2016-01-01")
	read(green, "2022-01-01")
	u.wantAlerts("")
	for range 2 {
		read(red, "2016-01-01")
		u.wantAlerts("leaked:a.example conflict:a.example")
	}
	u.export("chrome.csv", plainly, "https://a.example,me,"+green)
	u.wantAlerts("leaked:a.example conflict:a.example")
	read("Hq9!rT4#kLp2$Wz", "2018-01-01")
	u.wantAlerts("leaked:a.example conflict:a.example")
	_, err := u.PreferSource(t.Context(), "firefox.csv")
	u.check(err)
	u.wantAlerts("leaked:a.example")
	_, err = u.Undo(t.Context())
	u.check(err)
	read(green, "2022-01-01")
	u.wantAlerts("")
}

func TestAnOwnPasswordInAConflictIsTheOneThatTheUserSet(t *testing.T) {
	u := newUser(t)
	u.breach("a.example", "2020-03-04")
	u.export("v.csv", plainly, "https://a.example,me,"+red)
	_, err := u.Done(t.Context(), Deed{Password: &vaultio.Target{}}, Ref{Site: "a.example"})
	u.check(err)
	u.export("v.csv", plainly, "https://a.example,me,"+red)
	u.wantAlerts("maybe-leaked:a.example conflict:a.example")
	u.set("a.example", has(""))
	u.wantAlerts("")
}

func TestASiteThatWasSetOutlastsAnOldCopy(t *testing.T) {
	u := newUser(t)
	u.breach("typo.example", "2020-03-04")
	u.export("v.csv", plainly, "https://typo.example,me,"+red)
	u.set("typo.example", Edit{Site: new("a.example")})
	u.export("v.csv", plainly, "https://typo.example,me,"+red, "https://www.typo.example,me,"+green)
	u.export("v.csv", plainly, "https://www.typo.example,me,"+green)
	if records := u.account("a.example").Records; len(records) != 1 || strings.Join(records[0].Hosts, " ") != "a.example" {
		t.Errorf("%d records, the first at %q", len(records), records[0].Hosts)
	}
	u.wantAlerts("")
}

func TestAnEntryThatGetsAnAddressKeepsItsRecord(t *testing.T) {
	u := newUser(t)
	u.read("v.csv", plainly, "title,url,username,password", "Credit union,,me,"+red)
	u.set("Credit union", Edit{Value: new(77.0)})
	u.read("v.csv", plainly, "title,url,username,password", "Credit union,https://mycu.example,me,"+green)
	if u.wantAccounts("mycu.example=-"); u.account("mycu.example").Value != 77 {
		t.Error("its value is lost")
	}
}

func TestATitleDoesNotDrawAnEntryToAnotherSite(t *testing.T) {
	u := newUser(t)
	u.read("v.csv", plainly, "title,url,username,password", "Bank,,me,"+red, "Gym,,me,"+blue)
	u.set("Bank", Edit{Site: new("old.example")})
	_, err := u.Remove(t.Context(), Ref{Site: "Gym"}, false)
	u.check(err)
	u.read("v.csv", plainly, "title,url,username,password", "Bank,https://new.example,me,"+green, "Gym,https://gym.example,me,Hq9!rT4#kLp2$Wz")
	u.wantAccounts("gym.example=- new.example=- old.example=-")
}

func TestAPasswordIsCutOutOfNamesWhateverTheirCapitals(t *testing.T) {
	u := newUser(t)
	var notices []string
	u.Notice = func(text string) { notices = append(notices, text) }
	u.add("Buster2009", Edit{})
	u.set("buster2009", Edit{Site: new("renamed.example")})
	u.add("BUSTER2009", Edit{User: new("other")})
	u.add("a.example", has("buster2009"))
	notices = nil
	if u.export("v.csv", ImportOptions{DryRun: true}, "https://b.example,me,Buster2009"); len(notices) > 0 {
		t.Errorf("a dry run said %q", notices)
	}
	u.export("v.csv", plainly, "https://b.example,me,Buster2009")
	if text := u.dump(); strings.Contains(strings.ToLower(text), "buster") || len(notices) != 1 {
		t.Errorf("after the notices %q, the records are\n%s", notices, text)
	}
}

func TestEachRemedyOfAConflictDoesWhatItSays(t *testing.T) {
	old, current := "http://a.example,me,"+red, "https://www.a.example,me,"+green
	for i, rows := range [][]string{{old, current}, {current, old}} {
		for host, alerts := range map[string]string{"a.example": "leaked:a.example,bank.example", "www.a.example": "maybe-leaked:bank.example"} {
			t.Run(fmt.Sprint(i, host), func(t *testing.T) {
				u := newUser(t)
				u.breach("a.example", "2020-03-04")
				u.export("v.csv", plainly, append(rows, "https://bank.example,me,"+red)...)
				if _, err := u.Set(t.Context(), Ref{Site: "a.example"}, Edit{Since: on("2023-01-01")}); err == nil {
					t.Error("a date for one of two passwords cleared a leak")
				}
				var command []string
				for _, a := range u.status().Alerts {
					if strings.Contains(a.Message, "since") {
						t.Errorf("it asks for a date: %s", a.Message)
					}
					for _, remedy := range a.Alternatives {
						if strings.HasSuffix(remedy.Lead, " of "+host) {
							command = append(strings.Fields(remedy.Command), "")
						}
					}
				}
				if len(command) < 5 {
					t.Fatalf("no command chooses %s", host)
				}
				u.set(command[2], has(command[4]))
				u.set("a.example", Edit{Since: on(map[string]string{"a.example": "2017-01-01", "www.a.example": "2023-01-01"}[host])})
				u.wantAlerts(alerts)
			})
		}
	}
}

func TestAnEntryThatLosesItsPasswordKeepsItsAccount(t *testing.T) {
	for _, text := range []string{"", "********", "SSO", "see notes", "[hidden]", "<redacted>"} {
		t.Run(text, func(t *testing.T) {
			u := newUser(t)
			u.breach("a.example", "2020-03-04")
			u.export("v.csv", plainly, "https://a.example,me,"+red, "https://bank.example,me,"+red)
			in := u.export("v.csv", pruning, "https://a.example,me,"+red, "https://bank.example,me,"+text)
			if u.wantAlerts("maybe-leaked:a.example,bank.example"); in.Missing+in.Removed > 0 {
				t.Errorf("it gave %+v", in.Result)
			}
			u.export("v.csv", pruning, "https://a.example,me,"+red)
			u.wantAccounts("a.example=-")
		})
	}
}

func TestAccountsCannotSignInWithEachOther(t *testing.T) {
	u := newUser(t)
	u.add("a.example", has(""))
	u.add("b.example", Edit{SignsInWith: &Ref{Site: "a.example"}})
	u.add("c.example", Edit{SignsInWith: &Ref{Site: "b.example"}})
	if _, err := u.Set(t.Context(), Ref{Site: "a.example"}, Edit{SignsInWith: &Ref{Site: "c.example"}}); err == nil {
		t.Error("a circle was accepted")
	}
}

func TestBringingACopyUpToDateDoesNotDateThePassword(t *testing.T) {
	old, current := "https://a.example,me,"+red, "https://a.example,me,"+green
	for i, rows := range [][]string{{old, current}, {current, old}} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			u := newUser(t)
			u.breach("a.example", "2020-03-04")
			u.export("v.csv", plainly, append(rows, "https://bank.example,me,"+green)...)
			u.export("v.csv", plainly, current, current, "https://bank.example,me,"+green)
			u.wantAlerts("maybe-leaked:a.example,bank.example")
		})
	}
}

func TestEntriesWithNoUserNameAreToldApartByTitle(t *testing.T) {
	u := newUser(t)
	u.breach("a.example", "2020-03-04")
	header, bank := "title,url,username,password", "Bank,https://bank.example,me,"+green
	u.read("v.csv", plainly, header, "Shop Ann,https://a.example,,"+red, bank)
	ann := u.account("a.example").ID
	u.read("v.csv", plainly, header, "Shop Bob,https://a.example,,"+green, "Shop Ann,https://a.example,,"+blue, bank)
	u.wantAlerts("maybe-leaked:a.example,bank.example slot-in:a.example")
	if pw := u.status().Account(ann).Password; len(pw.Accounts) != 1 {
		t.Error("Bob has taken Ann's account")
	}
}
