package keepass

import (
	"context"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// checkResult holds any reading to the contract of package vault.
func checkResult(t *testing.T, v *vault.Vault, err error) {
	if err != nil {
		if !isKnownKind(err) || strings.Contains(err.Error(), canary) {
			t.Fatalf("a failure of no known kind, or with content: %v", err)
		}
		return
	}
	for _, l := range v.Logins {
		if l.Password == (vault.Secret{}) || l.Latest.Before(l.Earliest) || !l.Earliest.IsZero() && len(l.Past) == 0 {
			t.Fatalf("a login with no password, or with baseless dates:\n%s", describe(v))
		}
		if target := v.Logins[l.AliasOf]; l.Alias && (target.Alias || target.Password != l.Password) {
			t.Fatalf("an alias that does not end its chain:\n%s", describe(v))
		}
	}
}

func fuzzDocuments() []string {
	return []string{
		export(tag("RecycleBinUUID", id("bin")), groupXML("bin", entryXML("a", canary)), entryXML("b", ref("P", "a"))),
		export("", entryXML("a", "{S:x}{REF:U@T:a}", plainField("x", "y"), plainField("UserName", "{TITLE}")), entryXML("b", "{REF:P@T:a}")),
		export("", entryXML("a", "p", modifiedIn(2020), plainField("KP2A_URL", "u"), tag("History", entryXML("a", "q", modifiedIn(2010))))),
		withValue("<Value a='b'>&#x41;&amp;\r\n<![CDATA[" + canary + "]]><!-- c --></Value>"),
	}
}

func FuzzHeader(f *testing.F) {
	for _, w := range []writer{kdbx3(), kdbx4()} {
		for _, w.cipher = range []outerCipher{cipherAES, cipherChaCha20, cipherTwofish} {
			f.Add(w.write(export("", entryXML("a", canary))))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond) // for many rounds
		defer cancel()
		if v, err := ReadKDBX(ctx, data, answer(testPassword)); !errors.Is(err, context.DeadlineExceeded) {
			checkResult(t, v, err)
		}
	})
}

// FuzzKDFParams reaches what the header's checksum keeps from FuzzHeader.
func FuzzKDFParams(f *testing.F) {
	for _, kdf := range []string{kdfAES, kdfArgon2d, kdfArgon2id} {
		f.Add(kdbx4().with(func(w *writer) { w.kdf = kdf }).dictionary())
	}
	f.Fuzz(func(t *testing.T, dictionary []byte) {
		derive, err := parseKDF(dictionary)
		if err != nil {
			checkResult(t, nil, err)
		} else if p, _ := parseKDFParams(dictionary); p.rounds < 1000 && p.passes < 4 && p.memory < 1<<20 {
			if key, err := derive(t.Context(), [32]byte{}); err != nil || len(key) != 32 {
				t.Fatalf("accepted parameters gave %x, %v", key, err)
			}
		}
	})
}

// FuzzPayload reaches what the MACs keep from FuzzHeader: the inner header and
// the protected values.
func FuzzPayload(f *testing.F) {
	w := kdbx4().with(func(w *writer) { w.kdf, w.gzip, w.blockSize = kdfAES, false, 1<<20 })
	for _, xml := range fuzzDocuments() {
		w.with(func(w *writer) { w.payload = func(b []byte) []byte { f.Add(b); return b } }).write(xml)
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		data := w.with(func(w *writer) { w.payload = func([]byte) []byte { return payload } }).write("")
		v, err := ReadKDBX(t.Context(), data, answer(testPassword))
		checkResult(t, v, err)
	})
}

func FuzzXML(f *testing.F) {
	for _, xml := range fuzzDocuments() {
		f.Add(xml)
	}
	f.Fuzz(func(t *testing.T, xml string) {
		v, err := ReadXML(t.Context(), xml)
		checkResult(t, v, err)
	})
}

// FuzzScanner checks that the scanner reads values as encoding/xml does, from
// whatever that accepts.
func FuzzScanner(f *testing.F) {
	f.Add("<a b='>'><v>&lt;&#x41;\r\n<![CDATA[&]]><!--c--><?d e?></v ><v/><f><v>g</v></f></a>")
	f.Fuzz(func(t *testing.T, text string) {
		want, ok := standardValues(text)
		if !ok {
			return
		}
		var got []string
		s := &scanner{text: text}
		s.root()
		for name := range s.children() {
			if name == "v" {
				got = append(got, s.value())
			}
		}
		if s.err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %q, %v; want %q", got, s.err, want)
		}
	})
}

// standardValues returns the text of each v in the root, if none has children.
func standardValues(text string) (values []string, ok bool) {
	var open []xml.Name
	inValue := func() bool { return len(open) == 2 && open[1] == xml.Name{Local: "v"} }
	for d := xml.NewDecoder(io.LimitReader(strings.NewReader(text), maxDepth)); ; {
		token, err := d.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			if inValue() {
				return nil, false
			}
			if open = append(open, token.Name); inValue() {
				values = append(values, "")
			}
		case xml.EndElement:
			if len(open) == 0 || open[len(open)-1] != token.Name {
				return nil, false
			}
			if open = open[:len(open)-1]; len(open) == 0 {
				return values, true
			}
		case xml.CharData:
			if inValue() {
				values[len(values)-1] += string(token)
			}
		case xml.Directive:
			return nil, false
		}
		if err != nil {
			return nil, false
		}
	}
}

func FuzzKeyFile(f *testing.F) {
	for _, tt := range keyFileCases() {
		if len(tt.content) < 1000 {
			f.Add([]byte(tt.content))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		keys, err := parseKeyFile(data)
		if err != nil {
			checkResult(t, nil, err)
		} else if len(keys) == 0 || len(keys[len(keys)-1]) != fileKeySize {
			t.Fatalf("got the keys %x", keys)
		}
	})
}
