package vault

import "fmt"

// The limits that docs/formats.md states.
const (
	// MaxFile bounds what may hold attachments: a KDBX and what it unpacks to,
	// KeePass XML, and a zip from a pipe.
	MaxFile = 256 << 20
	// MaxText bounds CSV and JSON, bare or in a zip.
	MaxText = 64 << 20
	// MaxEntries bounds the entries or rows of one source.
	MaxEntries = 200_000

	maxArgon2Memory = 2 << 20  // KiB
	maxArgon2Work   = 64 << 20 // KiB times passes
	maxArgon2Lanes  = 255
)

// TooBig returns the error for something that passes a limit on its size.
func TooBig(what string, limit int) error {
	return TooLarge(fmt.Sprintf("%s is over %d MiB", what, limit>>20),
		"check that it is the right file, or export the logins alone, without attachments")
}

// TooMany returns the error for a source of more than MaxEntries.
func TooMany() error {
	return TooLarge(fmt.Sprintf("there are more than %d entries", MaxEntries),
		"check that it is the right file, or export it in parts")
}

// TooCostly returns the error for a key derivation that passes a limit.
func TooCostly(limit string) error {
	return TooLarge("its key derivation asks for more than "+limit,
		"lower that in the password manager's security settings, or import a plain export")
}

// CheckArgon2 refuses Argon2 parameters that are invalid or too costly. Those
// that it accepts fit the argument types of Argon2 implementations.
func CheckArgon2(passes, memoryKiB, lanes uint64) error {
	switch {
	case memoryKiB > maxArgon2Memory:
		return TooCostly(fmt.Sprintf("%d GiB of memory", maxArgon2Memory>>20))
	case lanes > maxArgon2Lanes:
		return TooCostly(fmt.Sprintf("%d threads", maxArgon2Lanes))
	case passes == 0 || lanes == 0 || memoryKiB < 8*lanes:
		return Damaged("its Argon2 parameters are invalid")
	case passes > maxArgon2Work/memoryKiB:
		return TooCostly(fmt.Sprintf("%d GiB of work (memory times iterations)", maxArgon2Work>>20))
	}
	return nil
}
