// Package sheet reads CSV.
package sheet

import (
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

// Read reads a table of logins.
func Read(text string) (*vault.Vault, error) {
	s := scanner{syntax: syntax{sep: ','}, rest: text, line: 1}
	h, _ := s.next()
	get := func(r row, names ...string) string {
		i := slices.IndexFunc(h.cells, func(c string) bool { return slices.Contains(names, strings.ToLower(c)) })
		if i < 0 || i >= len(r.cells) {
			return ""
		}
		return r.cells[i]
	}
	if get(h, "password", "login_password") == "" {
		return nil, vault.Unsupported("it has no password column", "add a header row")
	}
	b := vault.NewBuilder("chrome-csv")
	for r, ok := s.next(); ok; r, ok = s.next() {
		b.Add(vault.Login{Title: get(r, "name", "title"), User: get(r, "username", "login_username"),
			URLs: []string{get(r, "url", "login_uri")}, Password: vault.NewSecret(get(r, "password", "login_password"))})
	}
	return b.Vault(), nil
}
