package keepass

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// matrix has every version with every cipher, derivation, stream and compression.
func matrix() map[string]writer {
	writers := map[string]writer{}
	for version, w := range map[string]writer{"3.1": kdbx3(), "4.0": kdbx4(), "4.1": kdbx4().with(func(w *writer) { w.minor = 1 })} {
		for cipherName, cipher := range map[string]outerCipher{"aes": cipherAES, "chacha20": cipherChaCha20, "twofish": cipherTwofish} {
			for kdfName, kdf := range map[string]string{"aeskdf": kdfAES, "aeskdf-xc": kdfAESXC, "argon2d": kdfArgon2d, "argon2id": kdfArgon2id} {
				for _, stream := range []uint32{streamSalsa20, streamChaCha20} {
					for _, gzip := range []bool{false, true} {
						if w.major == 4 || kdf == kdfAES {
							w.cipher, w.kdf, w.stream, w.gzip = cipher, kdf, stream, gzip
							writers[fmt.Sprintf("%s,%s,%s,stream=%d,gzip=%t", version, cipherName, kdfName, stream, gzip)] = w
						}
					}
				}
			}
		}
	}
	return writers
}

func TestMatrix(t *testing.T) {
	for name, w := range matrix() {
		t.Run(name, func(t *testing.T) {
			data := w.write(sample)
			before := bytes.Clone(data)
			v, err := ReadKDBX(t.Context(), data, answer(testPassword))
			wantVault(t, v, err, sampleRead...)
			if !IsKDBX(data) || v.Format != "kdbx" || v.Plaintext || !bytes.Equal(data, before) {
				t.Errorf("format %q, plaintext %t, or the input was changed", v.Format, v.Plaintext)
			}
			_, err = ReadKDBX(t.Context(), data, answer(canary))
			wantError(t, err, vault.ErrWrongPassword, "YubiKey")
		})
	}
}

func TestUnusualVaults(t *testing.T) {
	zeros := func(n int) []byte { return make([]byte, n) }
	pkcs7 := func(n int) []byte { return bytes.Repeat([]byte{byte(n)}, n) }
	inMeta := func(xml string) string { return strings.Replace(sample, "<Meta>", "<Meta>"+xml, 1) }
	for name, data := range map[string][]byte{
		"version 2":       kdbx3().with(func(w *writer) { w.major, w.minor = 2, 0 }).write(sample),
		"no header hash":  kdbx3().write(strings.Replace(sample, "<Meta>", "<Meta >", 1)),
		"stale hash in 4": kdbx4().write(inMeta(tag("HeaderHash", id("old")))),
		"no rounds":       kdbx3().with(func(w *writer) { w.rounds = 0 }).write(sample),
		"no inner stream": kdbx3().with(func(w *writer) { w.stream = streamNone }).write(sample),
		"other fields":    kdbx4().with(func(w *writer) { w.fields = map[byte][]byte{1: []byte("a comment"), 12: {0, 1, 0}, 99: {}} }).write(sample),
		"Argon2 1.0":      kdbx4().with(func(w *writer) { w.params = map[string][]byte{"V": u32(0x10)} }).write(sample),
		"Argon2 secret":   kdbx4().with(func(w *writer) { w.params = map[string][]byte{"K": []byte("key"), "A": []byte("other")} }).write(sample),
		"narrow integers": kdbx4().with(func(w *writer) { w.params = map[string][]byte{"I": u32(2), "P": u64(2)} }).write(sample),
		"padded ChaCha20": kdbx4().with(func(w *writer) { w.cipher, w.padding = cipherChaCha20, pkcs7 }).write(sample),
		"zero padding":    kdbx3().with(func(w *writer) { w.cipher, w.padding = cipherTwofish, zeros }).write(sample),
		"old tail in 3":   append(kdbx3().write(sample), "the tail of an older vault"...),
		"old tail in 4":   append(kdbx4().write(sample), "the tail of an older vault"...),
		"one-byte blocks": kdbx4().with(func(w *writer) { w.blockSize = 1 }).write(sample),
		"BOM":             kdbx4().write("\ufeff" + sample),
		"long XML":        kdbx4().write(inMeta(tag("DatabaseDescription", strings.Repeat("x", 200_000)))),
		"protected attachment in Meta": kdbx3().write(
			inMeta(`<Binaries><Binary ID="0" ProtectInMemory="True">secret</Binary><Binary ID="1" Compressed="True">AAAA</Binary></Binaries>`)),
		"protected unknown element": kdbx4().write(inMeta(`<A b="c"><B><C ProtectInMemory="True">secret</C><D Protected="True"/></B></A>`)),
		"Protected is False":        kdbx4().write(inMeta(`<Generator Protected="False">AAAA</Generator>`)),
	} {
		t.Run(name, func(t *testing.T) {
			v, err := ReadKDBX(t.Context(), data, answer(testPassword))
			wantVault(t, v, err, sampleRead...)
		})
	}

	v, err := ReadKDBX(t.Context(), kdbx4().with(func(w *writer) { w.minor = 2 }).write(sample), answer(testPassword))
	wantVault(t, v, err, append(slices.Clone(sampleRead), "! this version of KDBX")...)
}

// These are refused before the password is asked for, and so before any cost.
func TestBadHeaders(t *testing.T) {
	field := func(w writer, id byte, value []byte) []byte {
		return w.with(func(w *writer) { w.fields = map[byte][]byte{id: value} }).write(sample)
	}
	param := func(kdf, name string, value []byte) []byte {
		dictionary := kdbx4().with(func(w *writer) { w.kdf, w.params = kdf, map[string][]byte{name: value} }).dictionary()
		return field(kdbx4(), fieldKDF, dictionary)
	}
	patch := func(at int, b byte) []byte {
		data := kdbx4().write(sample)
		data[at] = b
		return data
	}
	unknown := digest(canary)[:16]
	for _, tt := range []struct {
		name  string
		data  []byte
		kind  error
		cause string
	}{
		{"KeePass 1", patch(4, 0x65), vault.ErrUnsupported, ".kdb"},
		{"pre-release", patch(4, 0x66), vault.ErrUnsupported, "pre-release"},
		{"other signature", patch(5, 0), vault.ErrDamaged, "signature"},
		{"version 0", patch(10, 0), vault.ErrDamaged, "signature"},
		{"version 5", patch(10, 5), vault.ErrUnsupported, "KDBX 5.0"},
		{"flaw in the cipher's UUID", patch(20, 0), vault.ErrDamaged, "checksum"},
		{"huge field", patch(16, 0xff), vault.ErrDamaged, "cut short"},
		{"unknown cipher", field(kdbx4(), fieldCipher, unknown), vault.ErrUnsupported, "cipher"},
		{"unknown cipher in 3", field(kdbx3(), fieldCipher, unknown), vault.ErrUnsupported, "cipher"},
		{"no cipher", field(kdbx4(), fieldCipher, nil), vault.ErrDamaged, "header"},
		{"unknown compression", field(kdbx4(), fieldCompression, u32(2)), vault.ErrUnsupported, "compression"},
		{"no master seed", field(kdbx4(), fieldMasterSeed, nil), vault.ErrDamaged, "header"},
		{"short IV", field(kdbx4(), fieldIV, unknown[:12]), vault.ErrDamaged, "header"},
		{"long nonce", field(kdbx4(), fieldCipher, unhex(string(cipherChaCha20))), vault.ErrDamaged, "header"},
		{"no derivation", field(kdbx4(), fieldKDF, nil), vault.ErrDamaged, "header"},
		{"empty dictionary", field(kdbx4(), fieldKDF, []byte{0, 1, 0}), vault.ErrDamaged, "header"},
		{"cut dictionary", field(kdbx4(), fieldKDF, kdbx4().dictionary()[:40]), vault.ErrDamaged, "header"},
		{"newer dictionary", field(kdbx4(), fieldKDF, []byte{0, 2, 0}), vault.ErrUnsupported, "derivation"},
		{"no start bytes", field(kdbx3(), fieldStartBytes, nil), vault.ErrDamaged, "header"},
		{"no stream", field(kdbx3(), fieldStream, nil), vault.ErrDamaged, "header"},
		{"no stream key", field(kdbx3(), fieldStreamKey, nil), vault.ErrDamaged, "header"},
		{"ArcFour", field(kdbx3(), fieldStream, u32(1)), vault.ErrUnsupported, "Salsa20"},
		{"short AES seed", field(kdbx3(), fieldKDFSeed, unknown), vault.ErrDamaged, "header"},
		{"no rounds", field(kdbx3(), fieldKDFRounds, nil), vault.ErrDamaged, "header"},
		{"too many rounds in 3", field(kdbx3(), fieldKDFRounds, u64(maxAESRounds+1)), vault.ErrTooLarge, "rounds"},
		{"too many rounds in 4", param(kdfAES, "R", u64(1<<63)), vault.ErrTooLarge, "rounds"},
		{"unknown derivation", param(kdfArgon2d, "$UUID", unknown), vault.ErrUnsupported, "derivation"},
		{"unknown Argon2", param(kdfArgon2d, "V", u32(0x14)), vault.ErrUnsupported, "derivation"},
		{"too much memory", param(kdfArgon2d, "M", u64(1<<42+1<<20)), vault.ErrTooLarge, "memory"},
		{"too many passes", param(kdfArgon2id, "I", u64(1<<32+1)), vault.ErrTooLarge, "work"},
		{"too many lanes", param(kdfArgon2d, "P", u32(1<<24)), vault.ErrTooLarge, "threads"},
		{"no passes", param(kdfArgon2d, "I", u64(0)), vault.ErrDamaged, "Argon2"},
		{"no lanes", param(kdfArgon2d, "P", u32(0)), vault.ErrDamaged, "Argon2"},
		{"too little memory", param(kdfArgon2d, "M", u64(1024)), vault.ErrDamaged, "Argon2"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			if !IsKDBX(tt.data) {
				t.Error("not recognised")
			}
			_, err := ReadKDBX(t.Context(), tt.data, vault.Options{})
			wantError(t, err, tt.kind, tt.cause)
		})
	}
}

func TestBadPayloads(t *testing.T) {
	payload := func(w writer, change func([]byte) []byte) []byte {
		return w.with(func(w *writer) { w.payload = change }).write(sample)
	}
	raw := func(parts ...[]byte) []byte {
		return payload(kdbx4(), func([]byte) []byte { return gzipped(slices.Concat(parts...)) })
	}
	swapped := kdbx4().write(sample)
	const block = 32 + 4 + 200
	first := swapped[len(kdbx4().header())+64:]
	copy(first, slices.Concat(first[block:2*block], first[:block]))

	for _, tt := range []struct {
		name  string
		data  []byte
		kind  error
		cause string
	}{
		{"blocks swapped", swapped, vault.ErrDamaged, "checksum"},
		{"flaw in the stream key of 3", bytes.Replace(kdbx3().write(sample), testStreamKey, testSalt, 1), vault.ErrDamaged, "header"},
		{"empty", payload(kdbx4(), func([]byte) []byte { return nil }), vault.ErrDamaged, "unpacked"},
		{"not gzip", payload(kdbx3(), func([]byte) []byte { return []byte(canary + canary) }), vault.ErrDamaged, "unpacked"},
		{"cut gzip", payload(kdbx3(), func(b []byte) []byte { return b[:len(b)/2] }), vault.ErrDamaged, "unpacked"},
		{"bad CRC", payload(kdbx4(), func(b []byte) []byte { b[len(b)-6]++; return b }), vault.ErrDamaged, "unpacked"},
		{"cut inner header", raw([]byte{3}, u32(1<<32-1), []byte(canary)), vault.ErrDamaged, "unpacked"},
		{"no inner stream", raw([]byte{0}, sized(nil), []byte(sample)), vault.ErrDamaged, "header"},
		{"unknown inner stream", raw([]byte{1}, sized(u32(9)), []byte{2}, sized(testSalt), []byte{0}, sized(nil)), vault.ErrUnsupported, "Salsa20"},
		{"cut XML", kdbx4().write(sample[:len(sample)-20]), vault.ErrDamaged, "cut short"},
		{"not base64", kdbx4().write(export(`<A Protected="True">` + canary + `!</A>`)), vault.ErrDamaged, "base64"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			_, err := ReadKDBX(t.Context(), tt.data, answer(testPassword))
			wantError(t, err, tt.kind, tt.cause)
		})
	}
}

func TestUnpackedSizeIsCapped(t *testing.T) {
	var bomb bytes.Buffer
	z := must(gzip.NewWriterLevel(&bomb, gzip.BestSpeed))
	must(z.Write(append([]byte{3}, u32(vault.MaxFile)...)))
	zeros := make([]byte, 1<<20)
	for range vault.MaxFile / len(zeros) {
		must(z.Write(zeros))
	}
	must(0, z.Close())
	data := kdbx4().with(func(w *writer) { w.blockSize, w.payload = 1<<20, func([]byte) []byte { return bomb.Bytes() } }).write(sample)
	_, err := ReadKDBX(t.Context(), data, answer(testPassword))
	wantError(t, err, vault.ErrTooLarge, "unpacks to")

	_, err = ReadKDBX(t.Context(), make([]byte, vault.MaxFile+1), vault.Options{})
	wantError(t, err, vault.ErrTooLarge, "256 MiB")
}

func eachLayout(t *testing.T, test func(t *testing.T, w writer, data []byte)) {
	for _, w := range []writer{kdbx3(), kdbx4()} {
		for _, w.cipher = range []outerCipher{cipherAES, cipherChaCha20} {
			w.kdf = kdfAES
			t.Run(fmt.Sprint(w.major, ",", w.cipher[:4]), func(t *testing.T) { test(t, w, w.write(sample)) })
		}
	}
}

// A vault that is still being written must never look locked or unsupported, as
// only damage is retried. From version 4 that shows without the password.
func TestTruncation(t *testing.T) {
	eachLayout(t, func(t *testing.T, w writer, data []byte) {
		o := answer(testPassword)
		if w.major == 4 {
			o.Password = nil
		}
		for n := range len(data) {
			if _, err := ReadKDBX(t.Context(), data[:n], o); !errors.Is(err, vault.ErrDamaged) || n > 0 && !IsKDBX(data[:n]) {
				t.Fatalf("cut to %d of %d bytes: %v", n, len(data), err)
			}
		}
	})
}

func TestNoFlawIsSilent(t *testing.T) {
	eachLayout(t, func(t *testing.T, w writer, data []byte) {
		// Past this, a flaw can no longer be taken for another key.
		keyCheckEnd := len(w.header()) + 64
		for i := range data {
			data[i] ^= 1
			v, err := ReadKDBX(t.Context(), data, answer(testPassword))
			data[i] ^= 1
			switch {
			case err == nil && describe(v) != strings.Join(sampleRead, "\n"):
				t.Fatalf("a flaw at byte %d gave:\n%s", i, describe(v))
			case err != nil && !isKnownKind(err), i >= keyCheckEnd && !errors.Is(err, vault.ErrDamaged):
				t.Fatalf("a flaw at byte %d of %d: %v", i, len(data), err)
			}
		}
	})
}

func TestIsKDBXRejectsOtherFiles(t *testing.T) {
	for _, data := range []string{"", "\x03\xd9\xa2\x00", "PK\x03\x04", sample} {
		if IsKDBX([]byte(data)) {
			t.Errorf("%.10q is taken for a vault", data)
		}
	}
}

// Each derivation is the costliest allowed, so one that ran on would be noticed.
func TestCancellation(t *testing.T) {
	slowAES := kdbx3().with(func(w *writer) { w.fields = map[byte][]byte{fieldKDFRounds: u64(maxAESRounds)} })
	slowArgon2 := kdbx4().with(func(w *writer) { w.params = map[string][]byte{"I": u64(4 << 20)} })
	for _, tt := range []struct {
		w     writer
		stage string
	}{{slowAES, "deriving"}, {slowArgon2, "deriving"}, {kdbx4(), "reading"}} {
		ctx, cancel := context.WithCancel(t.Context())
		o := answer(testPassword)
		o.Progress = func(stage string) {
			switch {
			case !strings.HasPrefix(stage, tt.stage):
			case tt.stage == "deriving":
				time.AfterFunc(time.Millisecond, cancel)
			default:
				cancel()
			}
		}
		if _, err := ReadKDBX(ctx, tt.w.write(sample), o); !errors.Is(err, context.Canceled) {
			t.Errorf("while %s: %v", tt.stage, err)
		}
		if _, err := ReadXML(ctx, sample); !errors.Is(err, context.Canceled) {
			t.Errorf("XML: %v", err)
		}
		cancel()
	}
}
