// Package feed reads the public feeds, and digests each into a small table
// keyed by domain. Text from a feed is made safe here, once.
package feed

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"github.com/pwcompanion/pwcompanion/internal/plain"
)

const (
	maxEntries = 100_000
	maxText    = 200 // characters in a name or title
)

type tally struct{ read, unreadable int }

// eachEntry decodes a JSON array or object, which opens with the given bracket,
// one entry at a time. An entry that does not fit T or that use rejects is left
// out, but a feed made mostly of those is the wrong feed. The key of an array's
// entry is "".
func eachEntry[T any](data []byte, bracket json.Delim, what string, use func(key string, entry T) bool) (tally, error) {
	dec, err := open(data, bracket, what)
	if err != nil {
		return tally{}, err
	}
	var n tally
	for dec.More() {
		if n.read+n.unreadable == maxEntries {
			return tally{}, fmt.Errorf("it has more than the limit of %d entries", maxEntries)
		}
		var key string
		if bracket == '{' {
			token, err := dec.Token()
			if err != nil {
				return tally{}, broken(err)
			}
			key, _ = token.(string)
		}
		var entry T
		err := dec.Decode(&entry)
		if _, misfit := errors.AsType[*json.UnmarshalTypeError](err); err != nil && !misfit {
			return tally{}, broken(err)
		}
		if err == nil && use(key, entry) {
			n.read++
		} else {
			n.unreadable++
		}
	}
	if _, err := dec.Token(); err != nil {
		return tally{}, broken(err)
	}
	switch _, err := dec.Token(); {
	case !errors.Is(err, io.EOF):
		return tally{}, errors.New("it is not valid JSON: more follows the end")
	case n.unreadable > n.read:
		return tally{}, wrongShape(what)
	case n.read == 0:
		return tally{}, errors.New("it has no entries")
	}
	return n, nil
}

// open returns a decoder that has passed the opening bracket.
func open(data []byte, bracket json.Delim, what string) (*json.Decoder, error) {
	data = bytes.TrimSpace(toUTF8(data))
	switch {
	case len(data) == 0:
		return nil, errors.New("it is empty")
	case data[0] == '<':
		return nil, errors.New("it is a web page, not JSON")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")), bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return nil, errors.New("it is compressed; unpack it first")
	}
	dec := json.NewDecoder(bytes.NewReader(data))
	token, err := dec.Token()
	if err != nil {
		return nil, broken(err)
	}
	if token != bracket {
		return nil, wrongShape(what)
	}
	return dec, nil
}

// toUTF8 undoes what Windows tools do to a saved file. JSON starts with an
// ASCII character, so a zero byte gives away UTF-16 that has no mark.
func toUTF8(data []byte) []byte {
	var order unicode.Endianness
	switch {
	case len(data) < 2:
		return data
	case data[0] == 0xff && data[1] == 0xfe, data[1] == 0:
		order = unicode.LittleEndian
	case data[0] == 0xfe && data[1] == 0xff, data[0] == 0:
		order = unicode.BigEndian
	default:
		return bytes.TrimPrefix(data, []byte("\ufeff"))
	}
	data, _ = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data) // bad units become U+FFFD
	return data
}

func broken(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("it is cut short")
	}
	return fmt.Errorf("it is not valid JSON: %w", err)
}

func wrongShape(what string) error { return fmt.Errorf("it is JSON, but not %s", what) }

// text makes a name from a feed short and safe to print. It holds no tab.
func text(s string) string {
	return strings.TrimSpace(plain.Line(fmt.Sprintf("%.*s", maxText, s)))
}
