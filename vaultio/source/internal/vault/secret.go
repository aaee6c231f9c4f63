package vault

import (
	"fmt"
	"log/slog"
	"unique"
)

const placeholder = "(secret)"

// A Secret is a password. It prints as a placeholder under fmt, slog and the
// encoding packages. Secrets compare with ==, and the zero Secret is empty.
type Secret struct {
	// A handle is a pointer that compares by value. Where fmt cannot call
	// Format, as in an unexported field, it prints only an address.
	text unique.Handle[string]
}

// NewSecret returns s as a Secret.
func NewSecret(s string) Secret {
	if s == "" {
		return Secret{}
	}
	return Secret{unique.Make(s)}
}

// Reveal returns the password itself.
func (s Secret) Reveal() string {
	if s == (Secret{}) {
		return ""
	}
	return s.text.Value()
}

// Format prints the placeholder, whatever the verb.
func (Secret) Format(f fmt.State, _ rune) { fmt.Fprint(f, placeholder) }

// LogValue returns the placeholder.
func (Secret) LogValue() slog.Value { return slog.StringValue(placeholder) }

// MarshalText returns the placeholder.
func (Secret) MarshalText() ([]byte, error) { return []byte(placeholder), nil }
