package keepass

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// addLogins adds a document's logins to b, and counts its other entries.
func addLogins(ctx context.Context, b *vault.Builder, doc *document) error {
	r, line := newResolver(doc), newTimeline(doc.entries)
	var (
		logins  []vault.Login
		origins []*entry
		// holder is the login that holds an entry's password: the entry itself,
		// or else the first to refer to it, as when the entry is in the bin.
		holder = make(map[*entry]int, len(doc.entries))
	)
	for _, e := range doc.entries {
		if isOwnItem(e) {
			continue
		}
		if e.group.inBin {
			b.Skip(vault.Trash)
			continue
		}
		password := r.password(e)
		switch l := r.login(e, password, line); {
		case password.broken:
			b.Skip(vault.Reference)
			b.Warn("a password refers to an entry that is gone, or to itself; search the vault for {REF: to find it")
		case isTemplate(e, l) || l.Title == "<TAN>":
			b.Skip(vault.NotALogin)
		default:
			if _, held := holder[password.origin]; !held || password.origin == e {
				holder[password.origin] = len(logins)
			}
			logins, origins = append(logins, l), append(origins, password.origin)
			if !utf8.ValidString(password.text) {
				b.Warn("a password is not valid UTF-8, so it may not match the same one elsewhere")
			}
		}
		if err := cmp.Or(ctx.Err(), r.err()); err != nil {
			return err
		}
	}
	for i, l := range logins {
		if at := holder[origins[i]]; at != i {
			l.Alias, l.AliasOf = true, at
		}
		b.Add(l)
	}
	return nil
}

// isOwnItem reports whether KeePassXC, as the keyring, keeps e for pwcompanion.
// Its attributes tell even if it has been renamed.
func isOwnItem(e *entry) bool {
	return vault.IsOwnTitle(e.value(keyTitle)) || vault.IsOwnItem(e.value("service"), e.value("username"))
}

// isTemplate reports whether e is a pattern for new entries. Any group can be
// named as that of the templates, so a whole login there is taken for real.
func isTemplate(e *entry, l vault.Login) bool {
	whole := l.Password != (vault.Secret{}) && len(l.URLs) > 0
	return e.field("_etm_template") != nil || !whole && e.group.inTemplates
}

func (r *resolver) login(e *entry, password resolved, line timeline) vault.Login {
	l := vault.Login{
		ID:        e.uuid.String(),
		Title:     r.public(e, e.field(keyTitle)),
		User:      r.public(e, e.field(keyUser)),
		URLs:      r.urls(e),
		Patterns:  parseKee(cmp.Or(e.kee, e.value(keyKee))).RegExURLs,
		Password:  vault.NewSecret(password.text),
		TwoFactor: slices.ContainsFunc(e.fields, isOneTimeCode),
		Excluded:  e.excluded,
		Created:   e.created,
		Expired:   e.expired,
	}
	if slices.ContainsFunc(e.fields, func(f field) bool { return strings.HasPrefix(f.key, keyPasskey) }) {
		vault.SetPasskey(&l, r.public(e, e.field(keyPasskey+"RELYING_PARTY")), r.public(e, e.field(keyPasskey+"USERNAME")))
	}
	if hasPlaceholder(e.value(keyPassword)) {
		// It changes whenever what it refers to does, and leaves no history.
		l.Latest = password.modified
	} else {
		vault.SetHistory(&l, line.versions(e, l.Password))
	}
	return l
}

// urls returns the main address of e, then those that apps keep in custom fields.
func (r *resolver) urls(e *entry) []string {
	var urls []string
	add := func(url string) {
		// KeePassXC puts in quotes an address that must match exactly.
		if url = strings.Trim(url, `" `); url != "" {
			urls = append(urls, url)
		}
	}
	add(r.public(e, e.field(keyURL)))
	for i := range e.fields {
		switch f := &e.fields[i]; {
		case strings.HasPrefix(f.key, "KP2A_URL"), f.key != keyURL && isNumbered(f.key, keyURL):
			add(r.public(e, f))
		case isNumbered(f.key, "AndroidApp"):
			app := strings.TrimSpace(r.public(e, f))
			if app != "" && !strings.Contains(app, "://") {
				app = "androidapp://" + app
			}
			add(app)
		case f.key == keyKee:
			urls = append(urls, parseKee(f.value).AltURLs...)
		}
	}
	return urls
}

// keeSettings say where else the browser extension Kee offers an entry.
type keeSettings struct{ AltURLs, RegExURLs []string }

func parseKee(text string) keeSettings {
	if text == "" {
		return keeSettings{}
	}
	var kee keeSettings
	if json.Unmarshal([]byte(text), &kee) != nil {
		return keeSettings{}
	}
	return kee
}

// isNumbered reports whether key is name, alone or as in name2, name_2 or name-2.
func isNumbered(key, name string) bool {
	suffix, ok := strings.CutPrefix(key, name)
	return ok && strings.Trim(suffix, "_- 0123456789") == ""
}

// isOneTimeCode reports whether f holds the seed of a TOTP or HOTP.
func isOneTimeCode(f field) bool {
	switch {
	case f.key == "otp", f.key == "TOTP Seed": // KeePassXC, now and formerly
		return true
	case strings.HasPrefix(f.key, "TimeOtp-Secret"), strings.HasPrefix(f.key, "HmacOtp-Secret"): // KeePass
		return true
	}
	return strings.HasPrefix(f.value, "otpauth://")
}
