// Package jsonexport reads the exports that are JSON: Bitwarden's, 1Password's,
// Proton Pass's, and FIDO's Credential Exchange Format.
package jsonexport

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// The formats that also come in a zip.
const (
	Bitwarden = "bitwarden-json"
	Proton    = "protonpass-json"
)

// An export has the top-level fields of every format.
type export struct {
	Encrypted         flag
	PasswordProtected flag
	ExporterRpID      present
	Items             list
	Vaults            json.RawMessage
	Accounts          []struct {
		Items  list
		Vaults []struct{ Items list }
	}
}

// A list holds items that are decoded one by one, so that an odd one does not
// spoil the rest.
type list []json.RawMessage

// Read reads a JSON export.
func Read(ctx context.Context, text string, o vault.Options) (*vault.Vault, error) {
	data := []byte(text)
	defer clear(data)
	e, err := parse(data)
	if err != nil {
		return nil, err
	}
	if e.PasswordProtected {
		return readProtected(ctx, data, o)
	}

	var cxf, onePassword list
	isOnePassword := false
	for _, account := range e.Accounts {
		cxf = append(cxf, account.Items...)
		for _, v := range account.Vaults {
			onePassword, isOnePassword = append(onePassword, v.Items...), true
		}
	}
	isBitwarden, isCXF := kindOf(slices.Concat(e.Items, cxf))
	switch {
	case bytes.HasPrefix(e.Vaults, []byte("{")):
		return readProton(ctx, e.Vaults)
	case bool(e.Encrypted) && isBitwarden:
		return nil, vault.Unsupported("it is an account-restricted Bitwarden export, which only that account can open",
			`export again as ".json", or as ".json (Encrypted)" with the type "Password protected"`)
	case bool(e.Encrypted):
		return nil, vault.Unsupported("it is JSON that its password manager has encrypted, such as an account-restricted Bitwarden export",
			"export again without encryption, or from Bitwarden as password protected")
	case bool(e.ExporterRpID) || isCXF:
		return readItems(ctx, "cxf-json", append(e.Items, cxf...), addCXF)
	case isBitwarden, e.Items != nil && len(e.Items) == 0:
		return readItems(ctx, Bitwarden, e.Items, addBitwarden)
	case isOnePassword:
		return readItems(ctx, "1password-1pux", onePassword, addOnePassword)
	}
	return nil, vault.Unsupported("it is JSON, but not an export of Bitwarden, 1Password or Proton Pass, nor FIDO CXF", "export as CSV instead")
}

// parse takes a bare array, which `bw list items` prints, as the items.
func parse(data []byte) (export, error) {
	var e export
	if err := checkBounds(data); err != nil {
		return e, err
	}
	var err error
	if isArray(data) {
		err = json.Unmarshal(data, &e.Items)
	} else {
		err = json.Unmarshal(data, &e)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return e, syntaxError(data, syntax)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return e, vault.Unsupported("it is JSON, but "+lineOf(data, mismatch.Offset)+" is not laid out like any export that can be read",
			"export it again, or as CSV")
	}
	return e, nil
}

// kindOf tells Bitwarden's items and CXF's from each other, and from those of
// other programs, which would otherwise read as a vault with no logins.
func kindOf(items list) (isBitwarden, isCXF bool) {
	const enough = 100
	for _, raw := range items[:min(len(items), enough)] {
		var item struct {
			Type              code
			Name, Credentials present
			Login             json.RawMessage
		}
		if json.Unmarshal(raw, &item) != nil {
			continue
		}
		numbered := len(item.Type) == 1 && item.Type >= "1" && item.Type <= "9"
		isBitwarden = isBitwarden || numbered && (bool(item.Name) || item.Login != nil)
		isCXF = isCXF || bool(item.Credentials)
	}
	return isBitwarden, isCXF
}

// readItems decodes each item and hands it to add, which returns an error if
// the item cannot be understood.
func readItems[T any](ctx context.Context, format string, items list, add func(*vault.Builder, *T) error) (*vault.Vault, error) {
	if len(items) > vault.MaxEntries {
		return nil, vault.TooMany()
	}
	b := vault.NewBuilder(format)
	for i, raw := range items {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var item T
		if json.Unmarshal(raw, &item) != nil || add(b, &item) != nil {
			b.Skip(vault.Doubtful)
			b.DoubtItem(i+1, "skipped, as it is not laid out like an item of this format; export it again")
		}
		if b.Len() > vault.MaxEntries {
			return nil, vault.TooMany()
		}
	}
	return b.Vault(), nil
}
