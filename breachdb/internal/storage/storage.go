// Package storage reads how a site stored passwords from the prose that
// describes its breach.
package storage

import "strings"

// A Class is a way of storing passwords. The known ones go weakest first.
type Class int

// The classes.
const (
	Unknown Class = iota
	PlainText
	FastHash
	SlowHash
)

// Classify returns the weakest class that an HTML description names.
func Classify(description string) Class {
	s := strings.ToLower(description)
	switch {
	case strings.Contains(s, "md5"), strings.Contains(s, "sha-"):
		return FastHash
	case strings.Contains(s, "bcrypt"):
		return SlowHash
	case strings.Contains(s, "plain text"):
		return PlainText
	}
	return Unknown
}
