package keepass

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

type documentCase struct {
	name, xml string
	want      []string
}

// testDocuments reads each document as an export and from inside a vault.
func testDocuments(t *testing.T, cases []documentCase) {
	for _, tt := range cases {
		t.Run(tt.name, func(t *testing.T) {
			v, err := ReadXML(t.Context(), tt.xml)
			wantVault(t, v, err, tt.want...)
			v, err = ReadKDBX(t.Context(), kdbx4().write(tt.xml), answer(testPassword))
			wantVault(t, v, err, tt.want...)
		})
	}
}

func lines(s ...string) []string { return s }

func TestWhichEntriesAreLogins(t *testing.T) {
	const ownName = "0123456789abcdef0123456789abcdef"
	bin, templates := tag("RecycleBinUUID", id("Papierkorb")), tag("EntryTemplatesGroup", id("templates"))
	zero := tag("UUID", "AAAAAAAAAAAAAAAAAAAAAA==")
	testDocuments(t, []documentCase{
		{"none", export(""), nil},
		{"the bin by UUID, with its groups", export(bin,
			groupXML("Recycle Bin", entryXML("a", "p")),
			groupXML("other", groupXML("Papierkorb", entryXML("b", "p"), groupXML("old", entryXML("c", "p"), entryXML("d", "")))),
			entryXML("e", "p")),
			lines("a=p", "e=p", "[trash:3]")},
		{"a bin that is switched off", export(tag("RecycleBinEnabled", "False")+bin, groupXML("Papierkorb", entryXML("a", "p"))),
			lines("[trash:1]")},
		{"no bin, and a group with no UUID", export(tag("RecycleBinUUID", "AAAAAAAAAAAAAAAAAAAAAA=="), tag("Group", zero, entryXML("a", "p"))),
			lines("a=p")},
		{"the root as the bin", export(tag("RecycleBinUUID", id("root")), entryXML("a", "p")), lines("a=p")},
		{"any order", tag("KeePassFile",
			tag("Root", tag("Group", tag("Group", entryXML("a", "p"), tag("UUID", id("Papierkorb"))),
				tag("Entry", tag("String", `<Value ProtectInMemory="True">q</Value>`, tag("Key", "Password"))))),
			tag("Meta", bin)),
			lines("=q", "[trash:1]")},
		{"no password", export("", entryXML("a", ""), tag("Entry"), entryXML("b", "", secretField("PIN", "1234")),
			entryXML("c", "", tag("History", entryXML("c", "old")))),
			lines("[no-password:4]")},
		{"templates", export(templates,
			groupXML("templates", entryXML("a", "default"), entryXML("b", ""), entryXML("real", "p", plainField("URL", "x.example"))),
			entryXML("c", "default", plainField("_etm_template", "1")), entryXML("made", "p", plainField("_etm_template_uuid", "00"))),
			lines("real=p x.example", "made=p", "[not-a-login:3]")},
		{"our own keyring items", export(bin,
			entryXML("Password for 'store-"+ownName+"' on 'pwcompanion'", "p"),
			entryXML("renamed", "p", plainField("service", "pwcompanion"), plainField("username", "vault-"+ownName+"-7")),
			groupXML("Papierkorb", entryXML("Password for 'vault-"+ownName+"-7' on 'pwcompanion'", "p")),
			entryXML("other", "p", plainField("service", "mail"), plainField("username", "store-"+ownName)),
			entryXML("pwcompanion", "p", plainField("service", "pwcompanion"), plainField("username", "ann"))),
			lines("other=p", "pwcompanion=p")},
		{"TANs", export("", entryXML("<TAN>", "123456")), lines("[not-a-login:1]")},
		{"one UUID twice", export("", entryXML("a", "p"), entryXML("a", "q")), lines("a=p", "a=q")},
	})
}

func TestFields(t *testing.T) {
	item := func(key, value string) string {
		return tag("CustomData", tag("Item", tag("Key", "other"), tag("Value", "true")), tag("Item", tag("Key", key), tag("Value", value)))
	}
	testDocuments(t, []documentCase{
		{"addresses", export("", entryXML("a", "p",
			plainField("KP2A_URL", "b.example"), plainField("KP2A_URL_1", `"https://c.example/exact"`), plainField("URL", " a.example "),
			plainField("URL_1", "d.example"), plainField("URL-2", "e.example"), plainField("KP2A_URL_2", "a.example"),
			plainField("KPRPC JSON", `{"version":1,"altURLs":["f.example"],"regExURLs":[".*"]}`),
			plainField("URL of the help desk", "no.example"), tag("OverrideURL", "cmd://browser {URL}"))),
			lines("a=p a.example b.example https://c.example/exact d.example e.example f.example")},
		{"apps", export("", entryXML("a", "p", plainField("AndroidApp", "com.example.one"), secretField("AndroidApp Signature", "AB:CD"),
			plainField("AndroidApp_1", "com.example.two"), plainField("AndroidApp2", "androidapp://com.example.three"))),
			lines("a=p androidapp://com.example.one androidapp://com.example.two androidapp://com.example.three")},
		{"one-time codes", export("",
			entryXML("a", "p", secretField("otp", "key=ABCD")), entryXML("b", "p", secretField("TOTP Seed", "ABCD")),
			entryXML("c", "p", secretField("TimeOtp-Secret-Base32", "ABCD")), entryXML("d", "p", secretField("HmacOtp-Secret", "ABCD")),
			entryXML("e", "p", plainField("2FA", "otpauth://totp/e?secret=ABCD")),
			entryXML("f", "p", secretField("otp", ""), plainField("TimeOtp-Length", "6"), plainField("TOTP Settings", "30;6"))),
			lines("a=p 2fa", "b=p 2fa", "c=p 2fa", "d=p 2fa", "e=p 2fa", "f=p")},
		{"exclude from reports", export("",
			entryXML("a", "p", tag("QualityCheck", "False")), entryXML("b", "p", item("KnownBad", "true")),
			entryXML("c", "p", tag("QualityCheck", "True"), item("KnownBad", "false")), entryXML("d", "p", "<QualityCheck/>"),
			entryXML("e", "p", tag("History", entryXML("e", "p", tag("QualityCheck", "False"), secretField("otp", "ABCD"))))),
			lines("a=p excluded", "b=p excluded", "c=p", "d=p", "e=p")},
		{"a password that is not UTF-8", export("", entryXML("a", "caf\xe9")), lines("a=caf\xe9", "! a password is not")},
	})
}

func TestDates(t *testing.T) {
	// edited makes an entry from its versions, the current one last, such as "p 2015".
	edited := func(versions ...string) string {
		var history []string
		for i, v := range versions {
			var password string
			var year int
			must(fmt.Sscan(v, &password, &year))
			password = strings.TrimPrefix(password, "-")
			if i == len(versions)-1 {
				return export("", entryXML("a", password, modifiedIn(year), tag("History", history...)))
			}
			history = append(history, entryXML("a", password, modifiedIn(year)))
		}
		return ""
	}
	at := func(text string) string {
		return export("", entryXML("a", "p", tag("Times", tag("LastModificationTime", text))))
	}
	seconds := time.Date(2019, 6, 1, 0, 0, 0, 0, time.UTC).Unix() - time.Time{}.Unix()
	testDocuments(t, []documentCase{
		{"an edit proves no change", edited("p 2020"), lines("a=p(..2020)")},
		{"nor do several", edited("p 2012", "p 2015", "p 2020"), lines("a=p(..2012)")},
		{"a change", edited("old 2012", "p 2015", "p 2020"), lines("a=p(2015..2015) was:old(..2012)")},
		{"changes", edited("x 2010", "y 2012", "y 2013", "p 2020"), lines("a=p(2020..2020) was:x(..2010) was:y(2012..2012)")},
		{"a change back", edited("p 2010", "x 2012", "p 2020"), lines("a=p(2020..2020) was:p(..2010) was:x(2012..2012)")},
		{"out of order", edited("p 2015", "old 2012", "p 2020"), lines("a=p(2015..2015) was:old(..2012)")},
		{"filled in later", edited("- 2012", "p 2020"), lines("a=p(..2020)")},
		{"history from a fast clock", edited("old 2012", "p 2022", "p 2020"), lines("a=p(2020..2020) was:old(..2012)")},
		{"a change at an unknown time", edited("old 2012", "p 1", "p 2020"), lines("a=p(..2020) was:old(..2012)")},
		{"once a reference", edited("old 2010", ref("P", "b")+" 2012", "p 2020"), lines("a=p(..2020)")},
		{"in the future", edited("old 2012", "p 2999"), lines("a=p was:old(..2012)")},
		{"base64", at(base64.StdEncoding.EncodeToString(u64(uint64(seconds)))), lines("a=p(..2019)")},
		{"base64 of zero", at("AAAAAAAAAAA="), lines("a=p")},
		{"an offset", at("2019-12-31T23:30:00.5-01:00"), lines("a=p(..2020)")},
		{"nonsense", at("yesterday"), lines("a=p")},
	})
}

func TestReferences(t *testing.T) {
	bin := tag("RecycleBinUUID", id("bin"))
	const broken = "! a password refers to"
	user := func(name string) string { return plainField("UserName", name) }
	testDocuments(t, []documentCase{
		{"a chain, forwards", export("", entryXML("a", ref("P", "b")), entryXML("b", strings.ToLower(ref("P", "c"))), entryXML("c", "p")),
			lines("a=p alias:c", "b=p alias:c", "c=p")},
		{"the index skips what is skipped", export("", entryXML("x", ""), entryXML("y", "q"), entryXML("a", "p"), entryXML("b", ref("P", "a"))),
			lines("y=q", "a=p", "b=p alias:a", "[no-password:1]")},
		{"part of a password", export("", entryXML("a", "p"), entryXML("b", ref("P", "a")+"!"), entryXML("c", "{"+ref("P", "a")+ref("P", "b")+"}"),
			entryXML("d", ref("P", "b"))),
			lines("a=p", "b=p!", "c={pp!}", "d=p! alias:b")},
		{"another field as the password", export("", entryXML("a", "p", user("ann")), entryXML("b", ref("U", "a"))),
			lines("a=p user:ann", "b=ann")},
		{"in other fields", export("", entryXML("a", "p", user("ann"), plainField("URL", "a.example")),
			entryXML("b", "q", user(ref("U", "a")), plainField("URL", ref("A", "a")+"/b"), plainField("KP2A_URL", ref("T", "a")+".test")),
			entryXML("c", "r", user(ref("U", "gone")))),
			lines("a=p a.example user:ann", "b=q a.example/b a.test user:ann", "c=r")},
		{"into the bin", export(bin, groupXML("bin", entryXML("gone", "p")), entryXML("a", ref("P", "gone")), entryXML("b", ref("P", "gone"))),
			lines("a=p", "b=p alias:a", "[trash:1]")},
		{"to no entry", export("", entryXML("a", ref("P", "gone")), entryXML("b", "x"+ref("P", "gone")), entryXML("c", ref("P", "a"))),
			lines("[reference:3]", broken)},
		{"cycles", export("", entryXML("a", ref("P", "b")), entryXML("b", ref("P", "a")), entryXML("c", ref("P", "c")),
			entryXML("d", "p", user(ref("U", "d")))),
			lines("d=p", "[reference:3]", broken)},
		{"to an empty password", export("", entryXML("a", ""), entryXML("b", ref("P", "a"))), lines("[no-password:2]")},
		{"searches", export(bin, groupXML("bin", entryXML("Mail", "deleted")), entryXML("Mail box", "p"),
			entryXML("Mail", "q", user("ann"), plainField("Notes", "a note"), plainField("Mine", "42")),
			entryXML("a", "{REF:P@T:mail}"), entryXML("b", "{REF:P@T:box}"), entryXML("c", "{REF:P@U:ann}"),
			entryXML("d", "{REF:P@N:note}"), entryXML("e", "{REF:P@O:42}"), entryXML("f", "{REF:P@T:nothing}")),
			lines("Mail box=p", "Mail=q user:ann", "a=q alias:Mail", "b=p alias:Mail box", "c=q alias:Mail", "d=q alias:Mail", "e=q alias:Mail",
				"[reference:1 trash:1]", broken)},
		{"the entry's own fields", export("", entryXML("a", "{S:Real}-{username}", user("ann"), secretField("real", "p"),
			plainField("URL", "https://{S:host}/{TITLE}"), plainField("host", "a.example"))),
			lines("a=p-ann https://a.example/a user:ann")},
		{"text that only looks like one", export("", entryXML("a", "{REF:}{REF:X@I:1}{S:x}{TOTP}{{REF:P@I:"), entryXML("b", "{password}")),
			lines("a={REF:}{REF:X@I:1}{S:x}{TOTP}{{REF:P@I:", "b={password}")},
		{"no secret reaches a name", export("", entryXML("a", "p", plainField("Notes", "n"), secretField("pin", "1"), plainField("via", "{PASSWORD}"),
			user("u"+ref("P", "a")+"{NOTES}{S:pin}{S:via}{S:password}"), plainField("URL", "ftp://ann:{PASSWORD}@a.example"))),
			lines("a=p ftp://ann:@a.example user:u")},
		{"dated by the last edit of all involved", export("", entryXML("a", "p", modifiedIn(2020)),
			entryXML("b", ref("P", "a")+"!", modifiedIn(2015), tag("History", entryXML("b", "old", modifiedIn(2010)))), entryXML("c", ref("P", "a"))),
			lines("a=p(..2020)", "b=p!(..2020)", "c=p alias:a")},
	})
}

func TestReferencesAreBounded(t *testing.T) {
	chain := func(n, copies int) string {
		var entries []string
		for i := range n {
			entries = append(entries, entryXML(fmt.Sprint(i), strings.Repeat(ref("P", fmt.Sprint(i+1)), copies)))
		}
		return export("", append(entries, entryXML(fmt.Sprint(n), "p"))...)
	}
	if v, err := ReadXML(t.Context(), chain(maxChain, 1)); err != nil || v.Logins[0].AliasOf != maxChain {
		t.Errorf("the longest chain: %v", err)
	}
	for _, xml := range []string{chain(maxChain+1, 1), chain(60, 2)} {
		_, err := ReadXML(t.Context(), xml)
		wantError(t, err, vault.ErrTooLarge, "references")
	}
}
