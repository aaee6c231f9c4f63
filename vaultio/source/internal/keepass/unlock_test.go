package keepass

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

var testFileKey = digest("file key")

func keyFileXML(version, attributes, data string) string {
	return `<?xml version="1.0" encoding="utf-8"?>` + "\r\n" + `<KeyFile xmlns:xsd="http://www.w3.org/2001/XMLSchema">` +
		tag("Meta", tag("Version", version)) + "<Key><Data" + attributes + ">" + data + "</Data></Key></KeyFile>"
}

type keyFileCase struct {
	name, content string
	key           []byte // nil for the hash of the content
}

func keyFileCases() []keyFileCase {
	b64, hexKey := base64.StdEncoding.EncodeToString, hex.EncodeToString(testFileKey)
	v1 := keyFileXML("1.00", "", b64(testFileKey))
	v2 := keyFileXML("2.0", fmt.Sprintf(` Hash="%X"`, digest(testFileKey)[:4]), "\r\n\t"+strings.ToUpper(hexKey[:8]+" "+hexKey[8:])+"\r\n")
	short := keyFileXML("1.00", "", b64(testFileKey[:20]))
	return []keyFileCase{
		{"XML 1", v1, testFileKey},
		{"XML 1.0", keyFileXML("1.0", "", "\n "+b64(testFileKey)+"\n"), testFileKey},
		{"XML with no version", tag("KeyFile", tag("Key", tag("Data", b64(testFileKey)))), testFileKey},
		{"XML 2", v2, testFileKey},
		{"XML 2 with no hash", keyFileXML("2.0", "", hexKey), testFileKey},
		{"XML with a BOM", "\ufeff" + v2, testFileKey},
		{"XML in UTF-16", must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(v1)), testFileKey},
		{"short key, as KeePass reads it", short, testFileKey[:20]},
		{"short key, as KeePassXC reads it", short, slices.Concat(testFileKey[:20], make([]byte, 12))},
		{"short key, hashed", short, nil},
		{"XML 1 that is not base64", keyFileXML("1.00", "", "yy"), nil},
		{"XML that is cut short", v1[:len(v1)-5], nil},
		{"other XML", "<svg><Key><Data>AAAA</Data></Key></svg>", nil},
		{"32 bytes", string(testFileKey), testFileKey},
		{"32 hex digits", hexKey[:32], []byte(hexKey[:32])},
		{"64 hex digits", strings.ToUpper(hexKey), testFileKey},
		{"64 hex digits and a newline", hexKey + "\n", nil},
		{"64 other bytes", hexKey[:63] + "z", nil},
		{"empty", "", nil},
		{"as large as XML can be", strings.Repeat("k", maxXMLKeyFile), nil},
		{"larger", strings.Repeat("k", maxXMLKeyFile+1), nil},
	}
}

func TestKeyFiles(t *testing.T) {
	for _, tt := range keyFileCases() {
		t.Run(tt.name, func(t *testing.T) {
			if tt.key == nil {
				tt.key = digest(tt.content)
			}
			o := answer(testPassword)
			o.KeyFile = tempFile(t, []byte(tt.content))
			v, err := ReadKDBX(t.Context(), kdbx4().with(func(w *writer) { w.key = append(w.key, tt.key...) }).write(sample), o)
			wantVault(t, v, err, sampleRead...)
		})
	}
}

func TestBadKeyFiles(t *testing.T) {
	read := func(path string) error {
		_, err := ReadKDBX(t.Context(), kdbx4().write(sample), vault.Options{KeyFile: path})
		return err
	}
	of := func(content string) error { return read(tempFile(t, []byte(content))) }
	wantError(t, of(keyFileXML("2.0", ` Hash="00000000"`, hex.EncodeToString(testFileKey))), vault.ErrDamaged, "key file")
	wantError(t, of(keyFileXML("2.0", "", canary)), vault.ErrDamaged, "key file")
	wantError(t, of(keyFileXML("3.0", "", canary)), vault.ErrUnsupported, "key file's version")

	huge := tempFile(t, nil)
	if err := os.Truncate(huge, maxKeyFile+1); err != nil {
		t.Fatal(err)
	}
	wantError(t, read(huge), vault.ErrTooLarge, "key file")

	if err := read(filepath.Join(t.TempDir(), "absent")); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "key file") {
		t.Errorf("an absent key file: %v", err)
	}
	if err := read(t.TempDir()); err == nil || !strings.Contains(err.Error(), "reading the key file") {
		t.Errorf("a folder: %v", err)
	}
}

func TestWhatIsTriedAndAsked(t *testing.T) {
	errNoTerminal := errors.New("no terminal")
	const (
		nobody  = "(no way to ask)"
		failing = "(asking fails)"
	)
	password, empty := digest(testPassword), digest("")
	for _, tt := range []struct {
		name    string
		key     []byte
		keyFile []byte
		answer  string
		events  string
		err     error
	}{
		{"password", password, nil, testPassword, "ask deriving reading", nil},
		{"key file", testFileKey, testFileKey, "unused", "trying reading", nil},
		{"both", slices.Concat(password, testFileKey), testFileKey, testPassword, "trying ask deriving reading", nil},
		{"empty password", empty, nil, "", "ask deriving reading", nil},
		{"no key at all", nil, nil, "", "ask deriving reading", nil},
		{"empty password and key file", slices.Concat(empty, testFileKey), testFileKey, "", "trying ask deriving reading", nil},
		{"the same, unattended", slices.Concat(empty, testFileKey), testFileKey, nobody, "trying deriving reading", nil},
		{"a password for the empty one", empty, nil, canary, "ask deriving", vault.ErrWrongPassword},
		{"empty for a password", password, nil, "", "ask deriving", vault.ErrWrongPassword},
		{"key file left out", slices.Concat(password, testFileKey), nil, testPassword, "ask deriving", vault.ErrWrongPassword},
		{"wrong key file", testFileKey, testSalt, "", "trying ask deriving", vault.ErrWrongPassword},
		{"needless key file", password, testFileKey, testPassword, "trying ask deriving", vault.ErrWrongPassword},
		{"no way to ask", password, nil, nobody, "", vault.ErrPasswordNeeded},
		{"key file and no way to ask", slices.Concat(password, testFileKey), testFileKey, nobody, "trying deriving", vault.ErrPasswordNeeded},
		{"asking fails", password, nil, failing, "ask", errNoTerminal},
		{"key file and asking fails", password, testFileKey, failing, "trying ask deriving", errNoTerminal},
	} {
		for _, w := range []writer{kdbx3(), kdbx4()} {
			t.Run(fmt.Sprint(tt.name, ",", w.major), func(t *testing.T) {
				var events []string
				o := vault.Options{Progress: func(stage string) { events = append(events, strings.Fields(stage)[0]) }}
				if tt.answer != nobody {
					o.Password = func() (vault.Secret, error) {
						if events = append(events, "ask"); tt.answer == failing {
							return vault.Secret{}, errNoTerminal
						}
						return vault.NewSecret(tt.answer), nil
					}
				}
				if tt.keyFile != nil {
					o.KeyFile = tempFile(t, tt.keyFile)
				}
				w.key = bytes.Clone(tt.key)
				_, err := ReadKDBX(t.Context(), w.write(sample), o)
				if got := strings.Join(events, " "); !errors.Is(err, tt.err) || got != tt.events {
					t.Errorf("got %q, %v; want %q, %v", got, err, tt.events, tt.err)
				}
			})
		}
	}
}
