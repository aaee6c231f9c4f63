package source_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

func TestBitwarden(t *testing.T) {
	// dated is an item made in 2015 and last edited in 2024.
	dated := func(login, history string) string {
		return `[{"type":1,"creationDate":"2015-01-01T00:00:00.000Z","revisionDate":"2024-01-01T00:00:00.000Z",
			"login":{"password":"now"` + login + `},"passwordHistory":` + history + `}]`
	}
	past := func(password, year string) string {
		return `{"password":"` + password + `","lastUsedDate":"` + year + `-01-01T00:00:00.000Z"}`
	}
	checkReadings(t, []reading{
		{
			name: "an organisation's items", format: "bitwarden-json",
			input: `{"encrypted":false,"collections":[],"items":[
				{"type":1,"name":"a","archivedDate":"2020-01-01T00:00:00Z","login":{"username":"ann","password":"one","totp":"SEED",
					"uris":[{"match":4,"uri":"^a.*"},{"match":null,"uri":"a.example"},{"uri":null},{"uri":"androidapp://com.a"}]}},
				{"type":1,"name":"gone","deletedDate":"2020-01-01T00:00:00Z","login":{"password":"one"}},
				{"type":1,"name":"passkey","login":{"password":null,"uris":null,"fido2Credentials":[{}]}},
				{"type":3,"name":"card","login":null,"card":{"code":"123"}},
				{"type":1,"name":"odd","login":{"password":["` + canary + `"]}},
				{"type":"1","name":"old","login":{"uri":"b.example","password":"two"}}]}`,
			logins:  []string{"a|ann|a.example androidapp://com.a|one +2fa", "old||b.example|two"},
			skipped: counts{"trash": 1, "no-password": 1, "not-a-login": 1, "doubtful": 1}, warnings: []string{"item 5: skipped"},
		},
		{name: "an empty vault", input: `{"encrypted":false,"folders":[],"items":[]}`, format: "bitwarden-json"},
		{name: "an empty list", input: "[]\n", format: "bitwarden-json"},
		{name: "never changed", input: dated("", "null"), logins: []string{"|||now +..2015"}},
		{
			name: "changed twice", input: dated("", "["+past("second", "2021")+","+past("first", "2018")+"]"),
			logins: []string{"|||now +2021..2021 +past=first:..2015 +past=second:2018..2018"},
		},
		{name: "a hidden field is no change", input: dated("", "["+past("PIN: 1234", "2021")+"]"), logins: []string{"|||now +..2021"}},
		{name: "nor is the same password", input: dated("", "["+past("now", "2021")+"]"), logins: []string{"|||now +..2015"}},
		{name: "nor a change in the future", input: dated("", "["+past("first", "2999")+"]"), logins: []string{"|||now +..2024 +past=first:.."}},
		{
			name: "the stated date wins", input: dated(`,"passwordRevisionDate":"2019-01-01T00:00:00Z"`, "["+past("PIN: 1", "2021")+"]"),
			logins: []string{"|||now +2019..2019"},
		},
		{
			name: "a full history may have lost its start", input: dated("", "["+strings.Repeat(past("PIN: 1", "2022")+",", 4)+past("old", "2020")+"]"),
			logins: []string{"|||now +2020..2022 +past=old:..2020"},
		},
	})
}

func TestOnePassword(t *testing.T) {
	checkReadings(t, []reading{{
		name: "export.data", format: "1password-1pux",
		input: `{"accounts":[{"vaults":[{"items":[
			{"categoryUuid":"001","state":"archived","createdAt":1500000000,"updatedAt":1700000000,
				"overview":{"title":"a","url":"a.example","urls":[{"url":"a.example"},{"url":"b.example"}],"watchtowerExclusions":{"reused":true}},
				"details":{"loginFields":[{"designation":"username","value":"ann"},{"value":"other"},{"designation":"password","value":"one"}],
					"sections":[{"fields":[{"value":{"totp":"SEED"}}]}],"passwordHistory":[{"value":"old","time":1600000000}]}},
			{"categoryUuid":"001","trashed":true,"details":{"password":"one"}},
			{"categoryUuid":"001"},
			{"categoryUuid":"002","details":{"sections":[{"fields":[{"id":"cvv","value":{"concealed":"123"}}]}]}},
			{"categoryUuid":"109","details":{"sections":[{"fields":[{"id":"password","value":{"concealed":"one"}}]}]}}]}]},
		{"vaults":[{"items":[
			{"item":{"categoryUuid":"005","createdAt":1500000000,"updatedAt":1700000000,"details":{"password":"two"}}},
			{"categoryUuid":"005","createdAt":1500000000,"updatedAt":1700000000,"details":{"password":"two","passwordHistory":[]}},
			{"categoryUuid":"102","details":{"sections":[{"fields":[{"id":"hostname","value":{"string":"10.0.0.1"}},
				{"id":"port","value":{"string":"5432"}},{"id":"password","value":{"concealed":"three"}}]}]}},
			{"categoryUuid":"111","details":{"sections":[{"fields":[{"id":"pop_server","value":{"string":"mail.example"}},
				{"id":"pop_username","value":{"string":"ann"}},{"id":"pop_password","value":{"concealed":"four"}}]}]}}]}]}]}`,
		logins: []string{
			"a|ann|a.example b.example|one +2fa +excluded +2020..2020 +past=old:..2017",
			"|||two +..2023", "|||two +..2017", "||10.0.0.1:5432|three", "|ann|mail.example|four",
		},
		skipped: counts{"trash": 1, "no-password": 1, "not-a-login": 2},
	}})
}

func TestProtonAndCXF(t *testing.T) {
	checkReadings(t, []reading{
		{
			name: "Proton Pass", format: "protonpass-json",
			input: `{"encrypted":true,"vaults":{"b":{"items":[
				{"state":1,"data":{"type":"login","content":{"username":"old","password":"two","urls":[]},"extraFields":[{"data":{"totpUri":"SEED"}}]}}]},
			"a":{"items":[
				{"state":1,"createTime":1500000000,"modifyTime":1600000000,"data":{"type":"login","metadata":{"name":"a"},
					"content":{"itemEmail":"ann@mail.example","itemUsername":"","password":"one","totpUri":"",
						"autofillUrls":[{"url":"a.example","mode":0},{"url":"a.+","mode":5}]},
					"platformSpecific":{"android":{"allowedApps":[{"packageName":"com.a"}]}}}},
				{"state":2,"data":{"type":"login","content":{"password":"one"}}},
				{"state":1,"data":{"type":"wifi","content":{"password":"one","urls":7}}}]}}}`,
			logins:  []string{"a|ann@mail.example|a.example androidapp://com.a|one +..2020", "|old||two +2fa"},
			skipped: counts{"trash": 1, "not-a-login": 1},
		},
		{
			name: "CXF", format: "cxf-json",
			input: `{"accounts":[{"items":[
				{"title":"a","creationAt":1500000000,"modifiedAt":1600000000,"scope":{"urls":["a.example"],"androidApps":[{"bundleId":"com.a"}]},
					"credentials":[{"type":"basic-auth","username":{"value":"ann"},"password":{"value":"one"}},
						{"type":"totp","username":"ann"},{"type":"basic-auth","password":{"value":"two"}}]},
				{"modifiedAt":99999999999,"credentials":[{"type":"basic-auth","urls":["b.example"],"password":{"value":"three"}}]},
				{"credentials":[{"type":"passkey","username":"ann"}]},
				{"credentials":[{"type":"wifi","passphrase":{"value":"one"}},{"type":"generated-password","password":"one"}]}]}]}`,
			logins:  []string{"a|ann|a.example androidapp://com.a|one +2fa +..2020", "a||a.example androidapp://com.a|two +2fa +..2020", "||b.example|three"},
			skipped: counts{"no-password": 1, "not-a-login": 1},
		},
	})
}

func TestBadJSON(t *testing.T) {
	checkRefusals(t, source.Options{}, []refusal{
		{"cut short", `{"items":[{"name":"` + canary, source.ErrDamaged, "cut short"},
		{"a syntax error", "{\n\"items\":\n[" + canary + "]}", source.ErrDamaged, "line 3 is not valid JSON"},
		{"two values", "[]\n[\"" + canary + `"]`, source.ErrDamaged, "follows the end"},
		{"another layout", "{\n\"items\":\"" + canary + `"}`, source.ErrUnsupported, "line 2 is not laid out"},
		{"another program's items", `{"items":[{"category":"login","title":"canary","fields":[]}]}`, source.ErrUnsupported, "not an export of"},
		{"bw list folders", `[{"object":"folder","name":"canary"}]`, source.ErrUnsupported, "not an export of"},
		{"an empty object", "{}", source.ErrUnsupported, "not an export of"},
		{"account-restricted", `{"encrypted":true,"items":[{"type":1,"name":"2.canary"}]}`, source.ErrUnsupported, "account-restricted"},
		{"account-restricted and empty", `{"encrypted":true,"items":[]}`, source.ErrUnsupported, "account-restricted"},
		{"deep nesting", strings.Repeat("[", 101), source.ErrTooLarge, "nested more than 100"},
		{"too many items", "[" + strings.Repeat("{},", 200_000) + "{}]", source.ErrTooLarge, "200000 entries"},
		{"too many values", "[" + strings.Repeat("["+strings.Repeat("0,", 100_000)+"0],", 21) + "0]", source.ErrTooLarge, "2000000 values"},
	})
}

func TestProtected(t *testing.T) {
	pbkdf2 := string(contentOf(t, "testdata/canary/bitwarden-protected-json.json"))
	argon2 := string(contentOf(t, "testdata/canary/argon2id.bitwarden-protected-json.json"))
	set := func(text, field, value string) string {
		return strings.Replace(text, `"`+field+`": `, `"`+field+`": `+value+`, "was": `, 1)
	}
	// Swapping two parts of the ciphertext leaves it well formed.
	at := strings.LastIndex(pbkdf2, "|") - 40
	tampered := pbkdf2[:at] + pbkdf2[at+4:at+8] + pbkdf2[at:at+4] + pbkdf2[at+8:]

	checkRefusals(t, unlockWith(canary), []refusal{
		{"wrong password with PBKDF2", pbkdf2, source.ErrWrongPassword, "file password"},
		{"wrong password with Argon2id", argon2, source.ErrWrongPassword, "file password"},
	})
	checkRefusals(t, unlockWith("open sesame"), []refusal{{"tampered", tampered, source.ErrDamaged, "the password is right"}})
	// With no password to be had, these show that none was asked for.
	checkRefusals(t, source.Options{}, []refusal{
		{"no password", pbkdf2, source.ErrPasswordNeeded, "encrypted"},
		{"too many iterations", set(pbkdf2, "kdfIterations", "10000001"), source.ErrTooLarge, "10000000 iterations"},
		{"no iterations", set(pbkdf2, "kdfIterations", "0"), source.ErrDamaged, "PBKDF2"},
		{"negative iterations", set(pbkdf2, "kdfIterations", "-1"), source.ErrDamaged, "settings"},
		{"too much memory", set(argon2, "kdfMemory", "2049"), source.ErrTooLarge, "2 GiB"},
		{"memory that overflows", set(argon2, "kdfMemory", "18014398509481985"), source.ErrTooLarge, "2 GiB"},
		{"no threads", set(argon2, "kdfParallelism", "null"), source.ErrDamaged, "Argon2"},
		{"another derivation", set(pbkdf2, "kdfType", "2"), source.ErrUnsupported, "key derivation"},
		{"malformed content", set(pbkdf2, "data", `"2.canary|AAAA|AAAA"`), source.ErrDamaged, "malformed"},
	})

	ctx, cancel := context.WithCancel(t.Context())
	o := unlockWith("open sesame")
	o.Progress = func(string) { cancel() }
	if _, err := source.Read(ctx, strings.NewReader(pbkdf2), o); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled while unlocking: got %v", err)
	}
}
