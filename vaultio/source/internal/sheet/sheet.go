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
	listed := get(h, "password", "login_password") == ""
	format := "generic-csv"
	switch {
	case listed && get(h, "label") == "":
		return nil, vault.Unsupported("it has no password column", "add a header row")
	case listed:
		format = "label-csv"
	case get(h, "name") != "" && get(h, "url") != "" && get(h, "username") != "":
		format = "chrome-csv"
	}
	b := vault.NewBuilder(format)
	for r, ok := s.next(); ok; r, ok = s.next() {
		l := vault.Login{Title: get(r, "name", "title"), User: get(r, "user", "username", "login_username"),
			URLs: []string{get(r, "site", "url", "login_uri")}, Password: vault.NewSecret(get(r, "password", "login_password"))}
		if listed {
			l.Label = strings.TrimSpace(get(r, "label"))
			b.AddListed(l)
		} else {
			b.Add(l)
		}
	}
	v := b.Vault()
	v.Plaintext = !listed
	return v, nil
}
