package vaultio

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"slices"
	"strings"
	"sync"
)

// A fingerprint begins with a tag that stands for its key, so that one made
// just before a restore can be told from one made after.
const (
	fingerprintSize = 16
	tagSize         = 3 // a whole number of base64 characters
)

// Fingerprint returns a digest of secret, under a key that survives key moves,
// backup and restore. Secrets of different kinds never share a fingerprint.
//
// Restoring another store's backup brings that store's key. Update then refuses
// passwords whose fingerprints were made before.
func (s *Store) Fingerprint(kind string, secret []byte) Fingerprint {
	key, tag := s.fingerprints.current()
	sum := mac(key, []byte("fingerprint"), []byte(kind), secret)
	return Fingerprint(tag + base64.RawURLEncoding.EncodeToString(sum[:fingerprintSize-tagSize]))
}

// A fingerprinter follows the fingerprint key of a store.
type fingerprinter struct {
	mu   sync.Mutex
	key  []byte
	tag  string
	tags []string // of every key that it has used
}

func (f *fingerprinter) current() (key []byte, tag string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.key, f.tag
}

func (f *fingerprinter) use(key []byte) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.key, f.tag = key, tagOf(key)
	if !slices.Contains(f.tags, f.tag) {
		f.tags = append(f.tags, f.tag)
	}
}

// anyForeign reports whether r has a fingerprint that f made under another key.
func (f *fingerprinter) anyForeign(r *Records, key []byte) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	own := tagOf(key)
	for _, tag := range f.tags {
		tagged := func(fp Fingerprint) bool { return strings.HasPrefix(string(fp), tag) }
		if tag != own && slices.ContainsFunc(r.Passwords, func(p *Password) bool {
			return tagged(p.Fingerprint) || slices.ContainsFunc(p.Stems, tagged)
		}) {
			return true
		}
	}
	return false
}

func tagOf(key []byte) string {
	return base64.RawURLEncoding.EncodeToString(mac(key, []byte("tag"))[:tagSize])
}

func mac(key []byte, fields ...[]byte) []byte {
	h := hmac.New(sha256.New, key)
	writeFields(h, fields...)
	return h.Sum(nil)
}
