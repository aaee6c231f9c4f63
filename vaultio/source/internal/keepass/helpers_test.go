package keepass

import (
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// canary marks content in bad vaults. No message may hold it.
const canary = "CANARY"

func tag(name string, content ...string) string {
	return "<" + name + ">" + strings.Join(content, "") + "</" + name + ">"
}

// export makes a document of the given Meta and content of the root group.
func export(meta string, content ...string) string {
	return `<?xml version="1.0" encoding="utf-8" standalone="yes"?>` + "\n" +
		tag("KeePassFile", tag("Meta", meta), tag("Root", groupXML("root", content...)))
}

func groupXML(name string, content ...string) string {
	return tag("Group", tag("UUID", id(name)), tag("Name", name), strings.Join(content, "\n"))
}

// entryXML makes an entry whose UUID follows from its title.
func entryXML(title, password string, content ...string) string {
	return tag("Entry", tag("UUID", id(title)), plainField("Title", title), secretField("Password", password), strings.Join(content, ""))
}

func plainField(key, value string) string {
	return tag("String", tag("Key", key), tag("Value", html.EscapeString(value)))
}

func secretField(key, value string) string {
	return tag("String", tag("Key", key), `<Value ProtectInMemory="True">`+html.EscapeString(value)+"</Value>")
}

func id(name string) string { return base64.StdEncoding.EncodeToString(digest(name)[:16]) }

// ref refers to a field of the entry with a title, by its UUID.
func ref(letter, title string) string {
	return "{REF:" + letter + "@I:" + strings.ToUpper(hex.EncodeToString(digest(title)[:16])) + "}"
}

func modifiedIn(year int) string {
	return tag("Times", tag("CreationTime", "2001-01-01T00:00:00Z"), tag("LastModificationTime", fmt.Sprintf("%04d-01-01T00:00:00Z", year)))
}

// describe puts all that a vault holds on a few lines, with times as years.
func describe(v *vault.Vault) string {
	dates := func(earliest, latest time.Time) string {
		if earliest.IsZero() && latest.IsZero() {
			return ""
		}
		return strings.ReplaceAll("("+earliest.Format("2006")+".."+latest.Format("2006")+")", "0001", "")
	}
	var lines []string
	for _, l := range v.Logins {
		words := append([]string{l.Title + "=" + l.Password.Reveal() + dates(l.Earliest, l.Latest)}, l.URLs...)
		add := func(has bool, word string) {
			if has {
				words = append(words, word)
			}
		}
		add(l.User != "", "user:"+l.User)
		add(l.Alias, "alias:"+v.Logins[l.AliasOf].Title)
		add(l.TwoFactor, "2fa")
		add(l.Excluded, "excluded")
		for _, past := range l.Past {
			add(true, "was:"+past.Password.Reveal()+dates(past.Earliest, past.Latest))
		}
		lines = append(lines, strings.Join(words, " "))
	}
	if len(v.Skipped) > 0 {
		lines = append(lines, strings.TrimPrefix(fmt.Sprint(v.Skipped), "map"))
	}
	for _, warning := range v.Warnings {
		lines = append(lines, "! "+strings.Join(strings.Fields(warning)[:4], " "))
	}
	return strings.Join(lines, "\n")
}

func wantVault(t *testing.T, v *vault.Vault, err error, lines ...string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if got, want := describe(v), strings.Join(lines, "\n"); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

var kinds = []error{vault.ErrWrongPassword, vault.ErrPasswordNeeded, vault.ErrDamaged, vault.ErrUnsupported, vault.ErrTooLarge}

func isKnownKind(err error) bool {
	return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
}

// wantError checks that err is of one kind alone, names a cause and holds no content.
func wantError(t *testing.T, err, kind error, cause string) {
	t.Helper()
	for _, k := range kinds {
		if errors.Is(err, k) != errors.Is(kind, k) {
			t.Fatalf("got %v, want %v", err, kind)
		}
	}
	if text := err.Error(); !strings.Contains(text, cause) || strings.Contains(text, canary) {
		t.Errorf("got %q, want %q in it and no content", text, cause)
	}
}

func answer(password string) vault.Options {
	return vault.Options{Password: func() (vault.Secret, error) { return vault.NewSecret(password), nil }}
}

func tempFile(tb testing.TB, content []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// sample has protected values wherever one can be, so that any slip in the order
// of the stream garbles the last password. It reads as sampleRead.
var (
	sample = export(
		tag("RecycleBinUUID", id("bin")),
		groupXML("bin", entryXML("gone", "deleted")),
		entryXML("mail", "néw <&> 密码", modifiedIn(2020), plainField("URL", "https://mail.example"),
			secretField("UserName", "ann"), secretField("Notes", strings.Repeat("long ", 250)), secretField("empty", ""),
			tag("Binary", tag("Key", "a.txt"), `<Value ProtectInMemory="True">an attachment</Value>`),
			tag("History", entryXML("mail", "old", modifiedIn(2015)))),
		entryXML("shop", " spaced "),
	)
	sampleRead = []string{"mail=néw <&> 密码(2020..2020) https://mail.example user:ann was:old(..2015)", "shop= spaced ", "[trash:1]"}
)
