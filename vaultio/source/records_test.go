package source_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

func record(t *testing.T, name string) string { return string(contentOf(t, "testdata/records/"+name)) }

// keepassXML makes an export of entries, each given as its content.
func keepassXML(entries ...string) string {
	return "<KeePassFile><Root><Group><Entry>" + strings.Join(entries, "</Entry><Entry>") + "</Entry></Group></Root></KeePassFile>"
}

// keepassFields takes keys and values in turn.
func keepassFields(fields ...string) (xml string) {
	for f := range slices.Chunk(fields, 2) {
		xml += "<String><Key>" + f[0] + "</Key><Value>" + f[1] + "</Value></String>"
	}
	return xml
}

// keepassHistory makes an entry's content from passwords saved two years apart
// from 2016, the current one last.
func keepassHistory(passwords ...string) string {
	var history, last string
	for i, password := range passwords {
		if i > 0 {
			history += "<Entry>" + last + "</Entry>"
		}
		last = keepassFields("Password", password) +
			fmt.Sprintf("<Times><LastModificationTime>%d-01-01T00:00:00Z</LastModificationTime></Times>", 2016+2*i)
	}
	return last + "<History>" + history + "</History>"
}

func TestFactsOfEntries(t *testing.T) {
	expiry := func(expires, at string) string {
		return keepassFields("Password", "p") + "<Times><Expires>" + expires + "</Expires><ExpiryTime>" + at + "</ExpiryTime></Times>"
	}
	bitwarden := func(id, uris string) string {
		return `[{"type":1,"id":` + id + `,"creationDate":"2015-01-01T00:00:00Z","login":{"password":"p","uris":[` + uris + `]}}]`
	}
	var many []string
	for i := range 30 {
		many = append(many, fmt.Sprintf(`{"match":4,"uri":"%d"}`, i))
	}
	// Each login is written as its ID, the year it was created, and its patterns.
	for _, tt := range []struct{ name, input, want string }{
		{"KeePass", record(t, "expired.xml"), "01010101010101010101010101010101 2010 [] expired"},
		{"not expired", keepassXML(expiry("False", "2015-01-01T00:00:00Z"), expiry("True", "2999-01-01T00:00:00Z"), expiry("True", "")), " 1 []; 1 []; 1 []"},
		{"Kee", keepassXML(keepassFields("Password", "p", "KPRPC JSON", `{"regExURLs":["a.*"],"regExBlockedURLs":["b.*"]}`),
			keepassFields("Password", "p")+`<CustomData><Item><Key>KPRPC JSON</Key><Value>{"regExUrls":["c.*"]}</Value></Item></CustomData>`),
			" 1 [a.*]; 1 [c.*]"},
		{"Bitwarden", record(t, "regex.json"), `1 1 [^https://(www\.)?dropbox\.com/.*];2 1 [https://wiki\.quillbox\.example/.*];3 1 [https://.*.canva.com]`},
		{"a number as ID", bitwarden("7", ""), "7 2015 []"},
		{"an odd ID", bitwarden(`{"a":1}`, ""), " 2015 []"},
		{"too long", bitwarden(`"`+strings.Repeat("a", 101)+`"`, `{"match":4,"uri":"`+strings.Repeat("a", 1001)+`"}`), " 2015 []"},
		{"too many", bitwarden("null", strings.Join(many, ",")), " 2015 [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19]"},
		{"1PUX", `{"accounts":[{"vaults":[{"items":[{"uuid":"u","categoryUuid":"005","createdAt":1500000000,"details":{"password":"p"}}]}]}]}`, "u 2017 []"},
		{"Proton Pass", `{"vaults":{"a":{"items":[{"itemId":"i==","createTime":1500000000,"data":{"type":"login","content":{"password":"p",
			"autofillUrls":[{"url":"a.example","mode":0},{"url":"*.b.example","mode":4},{"url":"c.+","mode":5}]}}}]}}}`, "i== 2017 [*.b.example c.+]"},
		{"CXF", `{"items":[{"id":"c","creationAt":1500000000,"credentials":[{"type":"basic-auth","password":{"value":"p"}}]}]}`, "c 2017 []"},
		{"Firefox", "url,password,guid,timeCreated,timePasswordChanged\na.example,p,{g},1500000000000,1600000000000\n", "{g} 2017 []"},
		{"Proton's CSV", "name,autofillUrls,password,createTime,modifyTime\n" + `a,"[{""url"":""c.+"",""mode"":5}]",p,1500000000,1600000000` + "\n", " 2017 [c.+]"},
		{"KeePassXC's CSV", "Group,Title,Password,URL,Created\nRoot,a,p,,2015-01-01T00:00:00Z\n", " 2015 []"},
		{"1Password 7", "UUID,TITLE,PASSWORD,SCOPE\nu,a,p,\n", "u 1 []"},
		{"a spreadsheet's row number is no ID", "id,site,password,created\n1,a.example,p,2015-03-04\n", " 2015 []"},
	} {
		v, err := source.Read(t.Context(), strings.NewReader(tt.input), source.Options{})
		if err != nil {
			t.Fatalf("%s: %v", tt.name, err)
		}
		var facts []string
		for _, l := range v.Logins {
			fact := fmt.Sprintf("%s %d %v", l.ID, l.Created.Year(), l.Patterns)
			if l.Expired {
				fact += " expired"
			}
			facts = append(facts, fact)
		}
		if got := strings.Join(facts, ";"); got != tt.want {
			t.Errorf("%s: got %q, want %q", tt.name, got, tt.want)
		}
	}
}

func TestRemarks(t *testing.T) {
	checkReadings(t, []reading{
		{
			name: "an export", input: record(t, "remarks.csv"),
			passwordless: []string{
				"Canva|mira@gmail.com|https://www.canva.com| +with=google.com", "Overleaf|mira@gmail.com|https://www.overleaf.com| +with=google.com",
				"Figma|mira@gmail.com|https://www.figma.com| +with=google.com", "Notion||https://www.notion.so| +with=google.com",
			},
			skipped: counts{"no-password": 2}, warnings: []string{"2 entries skipped for having a remark"},
		},
		{
			name: "a user name counts only where there is no password",
			input: `[{"type":1,"login":{"username":"via GitHub","password":"one"}},{"type":1,"login":{"username":"via GitHub","password":"-"}},
				{"type":1,"login":{"username":"login@gmail.com"}},{"type":1,"login":{"password":"********"}},{"type":1,"login":{"password":"google"}}]`,
			logins: []string{"|via GitHub||one", "|||google"}, passwordless: []string{"||| +with=github.com"},
			skipped: counts{"no-password": 2}, warnings: []string{"1 entry skipped"},
		},
		{
			name: "a spreadsheet", input: "site,password\na.example, Apple login \nb.example,???\nc.example,ditto\nd.example,Same as above\n",
			passwordless: []string{"||a.example| +with=apple.com"},
			skipped:      counts{"no-password": 1, "doubtful": 2}, warnings: []string{"lines 4 and 5: skipped", "1 entry skipped"},
		},
		{
			name: "a list", input: "site,label\na.example,Sign in with Google\nb.example,google\nc.example,n/a\nd.example,-\ne.example,unknown\n",
			logins: []string{"||b.example| +label=google", "||d.example|"}, passwordless: []string{"||a.example| +with=google.com"},
			skipped: counts{"no-password": 1, "doubtful": 1}, warnings: []string{"line 6: skipped", "1 entry skipped"},
		},
		{
			name: "aliases still find their targets",
			input: keepassXML(keepassFields("Title", "a", "Password", "{REF:P@T:e}"), keepassFields("Title", "b", "Password", "{REF:P@T:c}"),
				keepassFields("Title", "c", "Password", "Google SSO"), keepassFields("Password", "none"), keepassFields("UserName", "via Steam"),
				keepassFields("Title", "e", "Password", "one")),
			logins:       []string{"a|||one +alias=1", "e|||one"},
			passwordless: []string{"b||| +with=google.com", "c||| +with=google.com", "||| +with=steampowered.com"},
			skipped:      counts{"no-password": 1}, warnings: []string{"1 entry skipped"},
		},
		{
			name: "in a history",
			input: keepassXML(keepassHistory("tbd", "one"), keepassHistory("one", "n/a", "one"), keepassHistory("one", "via Google", "two"),
				keepassHistory("one", "two", "via Google")),
			logins:       []string{"|||one +..2018", "|||one +..2016", "|||two +2020..2020 +past=one:..2016"},
			passwordless: []string{"||| +with=google.com +past=one:..2016 +past=two:2018..2018"},
		},
		{
			name: "filling one in is no change",
			input: `[{"type":1,"login":{"password":"one","passwordRevisionDate":"2020-01-01T00:00:00Z"},
				"passwordHistory":[{"password":"???","lastUsedDate":"2020-01-01T00:00:00Z"}]}]`,
			logins: []string{"|||one +..2020"},
		},
	})
}

func TestPasswordsThatReturn(t *testing.T) {
	const a, b = "vK8#plum-Tractor-91x", "Zq4!mango-Lantern-77w"
	checkReadings(t, []reading{
		{
			name: "Bitwarden", input: record(t, "back-to-old.json"),
			logins: []string{
				"Canva|ann|https://canva.com|" + a + " +2022..2022 +past=" + a + ":..2015 +past=" + b + ":2020..2020",
				"PayPal|ann|https://paypal.com|" + a + " +..2015", "Ikea|ann|https://ikea.com|" + a + " +..2015",
			},
		},
		{
			name: "1PUX", logins: []string{"|||A +2023..2023 +past=A:..2017 +past=B:2020..2020"},
			input: `{"accounts":[{"vaults":[{"items":[{"categoryUuid":"005","createdAt":1500000000,"updatedAt":1750000000,
				"details":{"password":"A","passwordHistory":[{"value":"B","time":1700000000},{"value":"A","time":1600000000}]}}]}]}]}`,
		},
		{
			name: "KeePass", input: keepassXML(keepassHistory("A", "B", "A"), keepassHistory("A", "B", "A", "C")),
			logins: []string{
				"|||A +2020..2020 +past=A:..2016 +past=B:2018..2018",
				"|||C +2022..2022 +past=A:..2016 +past=B:2018..2018 +past=A:2020..2020",
			},
		},
	})
}

func TestEntryMoved(t *testing.T) {
	v, err := source.Read(t.Context(), strings.NewReader(record(t, "entry-moved.kdbx")), unlockWith("pw"))
	if err != nil {
		t.Fatal(err)
	}
	// The move is in December 2026, which a clock before then takes for unknown.
	if l := v.Logins[1]; l.Earliest.After(l.Past[0].Latest) || !l.Latest.IsZero() && span(l.Earliest, l.Latest) != "2015..2026" {
		t.Errorf("got %s", summary(l))
	}
}

func TestPasskeys(t *testing.T) {
	const key = `{"rpId":"a.example","userName":"ann","keyValue":"` + canary + `"}`
	bitwarden := func(login string) string { return `[{"type":1,"login":{` + login + `}}]` }
	cxf := func(more string) string {
		return `{"items":[{"credentials":[{"type":"passkey","rpId":"a.example","username":"ann","key":"` + canary + `"}` + more + `]}]}`
	}
	keepass := keepassFields("KPEX_PASSKEY_RELYING_PARTY", "a.example", "KPEX_PASSKEY_USERNAME", "ann", "KPEX_PASSKEY_PRIVATE_KEY_PEM", canary)
	const alone, beside = "|ann|https://a.example| true", "||https://a.example|p true"
	for _, tt := range []struct{ name, input, want string }{
		{"Bitwarden", bitwarden(`"fido2Credentials":[` + key + `]`), alone},
		{"with a password", bitwarden(`"password":"p","fido2Credentials":[` + key + `]`), beside},
		{"with an address", bitwarden(`"password":"p","username":"bob","uri":"b.example","fido2Credentials":[` + key + `]`), "|bob|b.example|p true"},
		{"none", bitwarden(`"password":"p","fido2Credentials":[]`), "|||p false"},
		{"null", bitwarden(`"password":"p","fido2Credentials":null`), "|||p false"},
		{"an odd one", bitwarden(`"password":"p","fido2Credentials":[7]`), "|||p false"},
		{"KeePassXC", keepassXML(keepass), alone},
		{"KeePassXC with a password", keepassXML(keepass + keepassFields("Password", "p")), beside},
		{"Proton Pass", `{"vaults":{"a":{"items":[{"data":{"type":"login","content":{"passkeys":[` + key + `]}}}]}}}`, alone},
		{"1PUX", `{"accounts":[{"vaults":[{"items":[{"categoryUuid":"001","overview":{"passkey":{"rpId":"a.example"}},
			"details":{"password":"p","passkey":{"privateKey":"` + canary + `"}}}]}]}]}`, beside},
		{"CXF", cxf(""), alone},
		{"CXF with a password", cxf(`,{"type":"basic-auth","password":{"value":"p"}}`), beside},
	} {
		v, err := source.Read(t.Context(), strings.NewReader(tt.input), source.Options{})
		if err != nil {
			t.Fatalf("%s: %v", tt.name, err)
		}
		all := slices.Concat(v.Logins, v.Blank)
		if len(all) != 1 || fmt.Sprint(summary(all[0]), " ", all[0].Passkey) != tt.want || len(v.Warnings) > 0 {
			t.Errorf("%s: got %+v, want %s", tt.name, v, tt.want)
		}
		checkWithheld(t, fmt.Sprint(v))
	}
}

func TestLastUsed(t *testing.T) {
	const firefox = "url,password,timeLastUsed,timePasswordChanged\na.example,p,%s,1500000000000\n"
	for input, year := range map[string]int{
		fmt.Sprintf(firefox, "1700000000000"):               2023,
		fmt.Sprintf(firefox, ""):                            1,
		fmt.Sprintf(firefox, "0"):                           1,
		fmt.Sprintf(firefox, "-1700000000000"):              1,
		fmt.Sprintf(firefox, "1.7E+12"):                     1,
		fmt.Sprintf(firefox, "9700000000000"):               1,
		"site,password,last used\na.example,p,2023-01-01\n": 1, // nobody keeps that up by hand
	} {
		v, err := source.Read(t.Context(), strings.NewReader(input), source.Options{})
		if err != nil || v.Logins[0].LastUsed.Year() != year || len(v.Warnings) > 0 {
			t.Errorf("%q: %+v, %v", input, v, err)
		}
	}
}
