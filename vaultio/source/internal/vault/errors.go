package vault

import (
	"errors"
	"fmt"
)

// The kinds of failure. Readers wrap them with the cause and the next step,
// and never with anything read from the source: that rules out wrapping the
// errors of encoding/json, encoding/xml and strconv, which quote their input.
var (
	ErrWrongPassword  = errors.New("wrong password")
	ErrPasswordNeeded = errors.New("a password is needed")
	ErrDamaged        = errors.New("damaged file")
	ErrUnsupported    = errors.New("unsupported kind of file")
	ErrTooLarge       = errors.New("too large")
)

// Damaged returns an ErrDamaged with its cause.
func Damaged(format string, a ...any) error {
	return fmt.Errorf("%w: %s; save or export it again, or use a backup", ErrDamaged, fmt.Sprintf(format, a...))
}

// Unsupported returns an ErrUnsupported that says what the file is and what
// to do about it.
func Unsupported(what, next string) error {
	return fmt.Errorf("%w: %s; %s", ErrUnsupported, what, next)
}

// TooLarge returns an ErrTooLarge that says which limit was passed and what
// to do about it.
func TooLarge(what, next string) error {
	return fmt.Errorf("%w: %s; %s", ErrTooLarge, what, next)
}

// AskPassword gets the vault's password from o.
func AskPassword(o Options) (Secret, error) {
	if o.Password == nil {
		return Secret{}, fmt.Errorf("%w: the vault is encrypted; give its password", ErrPasswordNeeded)
	}
	password, err := o.Password()
	if err != nil {
		return Secret{}, fmt.Errorf("getting the vault's password: %w", err)
	}
	return password, nil
}

// Announce tells o of a slow stage.
func Announce(o Options, stage string) {
	if o.Progress != nil {
		o.Progress(stage)
	}
}
