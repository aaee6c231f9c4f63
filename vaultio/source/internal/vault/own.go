package vault

import "regexp"

// A password manager that serves as the keyring holds pwcompanion's key and
// remembered vault passwords among its entries. They are no accounts.

const ownName = `(store-[0-9a-f]{32}|vault-[0-9a-f]{32}-[0-9]+)`

var (
	ownItem  = regexp.MustCompile(`^` + ownName + `$`)
	ownTitle = regexp.MustCompile(`^Password for '` + ownName + `' on 'pwcompanion'$`)
)

// IsOwnItem reports whether a keyring item's attributes are pwcompanion's.
func IsOwnItem(service, name string) bool {
	return service == "pwcompanion" && ownItem.MatchString(name)
}

// IsOwnTitle reports whether a title is one that go-keyring gives such an item.
// An export may keep nothing else of it.
func IsOwnTitle(title string) bool { return ownTitle.MatchString(title) }
