package companion

import (
	"context"
	"errors"
	"strings"

	"github.com/sethvargo/go-diceware/diceware"

	"github.com/pwcompanion/pwcompanion/internal/advice"
	"github.com/pwcompanion/pwcompanion/vaultio"
	"github.com/pwcompanion/pwcompanion/vaultio/source"
)

// RandomWords returns a password of five words from the EFF's large list, drawn by crypto/rand.
func RandomWords() (source.Secret, error) {
	words, err := diceware.Generate(5)
	return source.NewSecret(strings.Join(words, " ")), err
}

// ForStrictSites returns random words with a capital, hyphens and a digit, which adds no strength.
// Words that are in that form stay as they are.
func ForStrictSites(words source.Secret) source.Secret {
	text := words.Reveal()
	if !strings.Contains(text, " ") {
		return words
	}
	return source.NewSecret(strings.ToUpper(text[:1]) + strings.ReplaceAll(text[1:], " ", "-") + "-5")
}

// Has reports whether an account is known to have a password.
func (v *View) Has(account vaultio.ID, password source.Secret) bool {
	a := v.Account(account)
	return a != nil && a.Variant != nil && a.Variant.Fingerprint == v.session.fingerprint("password", []byte(password.Reveal()))
}

// CheckNewLabel fails if a label is that of a password which the user has already.
func (c *Companion) CheckNewLabel(ctx context.Context, label string) error {
	return c.transact(ctx, trying, func(s *session) error {
		p := s.assess()
		if pw := advice.FindLabel(s.records, label); pw != nil && (pw.Fingerprint != "" || p.Base(pw.ID) != nil && len(holdersOf(p, pw)) > 0) {
			return errors.New("you have a password with that label; name a new one, or once you have changed that one everywhere, " +
				"use pwcompanion password replace LABEL --ask")
		}
		return s.checkLabel(label)
	})
}
