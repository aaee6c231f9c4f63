package keepass

import "strings"

// A placeholder stands in one field for the value of another. KeePass has many
// more kinds, which depend on the moment or the machine and are left as written.
type placeholder struct {
	key string // of the wanted field
	// A reference finds an entry by text in its field searchKey. With no
	// searchKey, the wanted field is in the placeholder's own entry.
	searchKey, text string
}

// Keys that only references have. No real key holds a NUL.
const (
	keyUUID   = "\x00UUID"
	keyCustom = "\x00custom" // any custom field
)

// cutPlaceholder cuts s around its first placeholder.
func cutPlaceholder(s string) (before string, p placeholder, after string, found bool) {
	for start := 0; ; {
		n := strings.IndexByte(s[start:], '}')
		if n < 0 {
			return s, placeholder{}, "", false
		}
		end := start + n
		if n := strings.LastIndexByte(s[start:end], '{'); n >= 0 {
			if p, ok := parsePlaceholder(s[start+n+1 : end]); ok {
				return s[:start+n], p, s[end+1:], true
			}
		}
		start = end + 1
	}
}

// parsePlaceholder reads what is between the braces: REF:P@I:text, USERNAME and
// its kin, or S:name.
func parsePlaceholder(s string) (placeholder, bool) {
	kind, rest, _ := strings.Cut(s, ":")
	switch {
	case strings.EqualFold(kind, "REF") && len(rest) > 4 && rest[1] == '@' && rest[3] == ':':
		p := placeholder{key: referenceKey(rest[0]), searchKey: referenceKey(rest[2]), text: rest[4:]}
		return p, p.key != "" && p.key != keyCustom && p.searchKey != ""
	case strings.EqualFold(kind, "S"):
		return placeholder{key: rest}, rest != ""
	}
	key := standardKey(s)
	return placeholder{key: key}, key != ""
}

// standardKey returns the key of the standard field that s names, or "".
func standardKey(s string) string {
	for _, key := range [...]string{keyTitle, keyUser, keyPassword, keyURL, keyNotes} {
		if strings.EqualFold(s, key) {
			return key
		}
	}
	return ""
}

func referenceKey(letter byte) string {
	switch letter {
	case 'T', 't':
		return keyTitle
	case 'U', 'u':
		return keyUser
	case 'P', 'p':
		return keyPassword
	case 'A', 'a':
		return keyURL
	case 'N', 'n':
		return keyNotes
	case 'I', 'i':
		return keyUUID
	case 'O', 'o':
		return keyCustom
	}
	return ""
}

func hasPlaceholder(s string) bool {
	_, _, _, found := cutPlaceholder(s)
	return found
}
