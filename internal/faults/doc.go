// Package faults holds the tests that put the real program through kills, full
// disks, crowds of writers and a locked keyring. It has no other code.
package faults
