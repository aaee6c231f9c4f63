// Package strength measures how hard a password is to guess, and finds what it
// has in common with its near copies.
package strength

import (
	"math"

	"github.com/trustelem/zxcvbn"
)

// Log10Guesses returns zxcvbn's estimate of the guesses that a password takes,
// as a power of ten from 0 to 20. It is safe for concurrent use.
func Log10Guesses(password string) float64 {
	runes := []rune(password)
	prefix := string(runes[:min(len(runes), 32)])
	return min(math.Log10(zxcvbn.PasswordStrength(prefix, nil).Guesses), 20)
}
