package keepass

import (
	"errors"
	"strings"
	"testing"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// withValue is an export of one login, whose password is the given element.
func withValue(element string) string {
	return export("", tag("Entry", tag("String", tag("Key", "Password"), element)))
}

func TestExport(t *testing.T) {
	v, err := ReadXML(t.Context(), sample)
	wantVault(t, v, err, sampleRead...)
	if v.Format != "keepass-xml" || !v.Plaintext {
		t.Errorf("format %q, plaintext %t", v.Format, v.Plaintext)
	}
}

func TestValuesAreExact(t *testing.T) {
	for element, want := range map[string]string{
		"<Value>  \t </Value>":                                  "  \t ",
		"<Value>&amp;amp;&lt;&gt;&quot;&apos;>'\"</Value>":      `&amp;<>"'>'"`,
		"<Value>&#233;&#xE9;e\u0301&#x1F511;</Value>":           "éée\u0301🔑",
		"<Value>&#55357;&#56593;</Value>":                       "🔑",
		"<Value>a\x01&#2;</Value>":                              "a\x01\x02",
		"<Value>a\r\nb\rc&#13;&#10;</Value>":                    "a\nb\nc\r\n",
		"<Value>a<![CDATA[<&amp;]]]]><![CDATA[>]]>b</Value>":    "a<&amp;]]>b",
		"<Value>a<!-- <b> --><?c d?>e</Value\n>":                "ae",
		"<Value\n\ta = '>\"/' xml:space=\"preserve\">p</Value>": "p",
		`<Value Protected="False">cA==</Value>`:                 "cA==",
		`<Value a='Protected="True"'>cA==</Value>`:              "cA==",
	} {
		v, err := ReadXML(t.Context(), withValue(element))
		wantVault(t, v, err, "="+want)
	}
}

func TestUnusualExports(t *testing.T) {
	_, body, _ := strings.Cut(sample, "\n")
	for name, xml := range map[string]string{
		"no declaration":   body,
		"another encoding": `<?xml version="1.1" encoding="UTF-16"?>` + body,
		"prolog":           "\ufeff\n<!-- <a> --><!DOCTYPE KeePassFile><?xml-stylesheet href='a>b'?>" + body,
		"epilog":           sample + "\r\n<!-- end -->\x1a",
		"namespace":        strings.Replace(sample, "<KeePassFile>", `<KeePassFile xmlns="urn:example">`, 1),
		"indented":         strings.NewReplacer("<String>", "\r\n\t<String>\r\n\t\t", "<UUID>", "<UUID>\n  ", "</Entry>", "<New a='b' />\n</Entry>").Replace(sample),
	} {
		t.Run(name, func(t *testing.T) {
			v, err := ReadXML(t.Context(), xml)
			wantVault(t, v, err, sampleRead...)
		})
	}
}

// pykeepass's dump keeps the mark on values that it has decrypted.
func TestMarkedButPlain(t *testing.T) {
	xml := strings.ReplaceAll(export("", entryXML("a", "AAAA"), entryXML("b", "p!")), "ProtectInMemory", "Protected")
	v, err := ReadXML(t.Context(), xml)
	wantVault(t, v, err, "a=AAAA", "b=p!", "! some values are marked")
}

func TestBadExports(t *testing.T) {
	for _, tt := range []struct {
		name, xml string
		kind      error
		cause     string
	}{
		{"empty", "", vault.ErrDamaged, "line 1"},
		{"other XML", tag(canary), vault.ErrUnsupported, "not KeePass's"},
		{"still encrypted", kdbx4().protect(sample), vault.ErrUnsupported, "still encrypted"},
		{"no group", tag("KeePassFile", tag("Meta"), tag("Root")), vault.ErrDamaged, "no root group"},
		{"two exports", sample + sample, vault.ErrDamaged, "line 5"},
		{"wrong end tag", export("\n\n<a></" + canary + ">"), vault.ErrDamaged, "line 4"},
		{"stray end tag", sample + "</a>", vault.ErrDamaged, "not valid"},
		{"bare <", withValue("<Value>a < " + canary + "</Value>"), vault.ErrDamaged, "line 2"},
		{"bare &", withValue("<Value>a&" + canary + "</Value>"), vault.ErrDamaged, "line 2"},
		{"unknown entity", withValue("<Value>&" + canary + ";</Value>"), vault.ErrDamaged, "line 2"},
		{"entity with no #", withValue("<Value>&65;</Value>"), vault.ErrDamaged, "line 2"},
		{"no such character", withValue("<Value>&#x110000;</Value>"), vault.ErrDamaged, "line 2"},
		{"element in a value", withValue("<Value>a<b/></Value>"), vault.ErrDamaged, "line 2"},
		{"open comment", export("<!-- " + canary), vault.ErrDamaged, "cut short"},
		{"entities", `<!DOCTYPE a [<!ENTITY b "` + canary + `">]>` + sample, vault.ErrUnsupported, "entities"},
		{"too deep", export("", strings.Repeat("<Group>", maxDepth)), vault.ErrTooLarge, "deep"},
		{"too many entries", export("", strings.Repeat("<Entry/>", vault.MaxEntries+1)), vault.ErrTooLarge, "entries"},
		{"too many groups", export("", strings.Repeat("<Group/>", vault.MaxEntries)), vault.ErrTooLarge, "entries"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			_, err := ReadXML(t.Context(), tt.xml)
			wantError(t, err, tt.kind, tt.cause)
		})
	}
}

func TestExportTruncation(t *testing.T) {
	xml := strings.Replace(sample, "<Meta>", "<Meta><!-- a --><B c='d'><![CDATA[e]]></B><F/>", 1)
	for n := range len(xml) {
		if _, err := ReadXML(t.Context(), xml[:n]); !errors.Is(err, vault.ErrDamaged) {
			t.Fatalf("cut to %d of %d bytes: %v", n, len(xml), err)
		}
	}
}
