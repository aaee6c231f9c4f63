package jsonexport

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/charset"
	"github.com/pwcompanion/pwcompanion/vaultio/source/internal/vault"
)

const (
	maxDepth = 100
	// maxElements bounds the elements of all arrays together. Each takes a few
	// bytes to write, and up to a hundred times that once decoded.
	maxElements = 2_000_000
)

// checkBounds refuses JSON that would be costly to decode, in one pass that
// allocates nothing. It leaves syntax to the decoder.
func checkBounds(data []byte) error {
	var open [maxDepth + 1]struct {
		array   bool
		members int
	}
	depth, elements := 0, 0
	for i := 0; i < len(data); i++ {
		switch data[i] {
		case '"':
			for i++; i < len(data) && data[i] != '"'; i++ {
				if data[i] == '\\' {
					i++
				}
			}
		case '[', '{':
			if depth++; depth > maxDepth {
				return vault.TooLarge(fmt.Sprintf("its JSON is nested more than %d deep", maxDepth), "check that it is the right file")
			}
			open[depth].array, open[depth].members = data[i] == '[', 1
		case ']', '}':
			depth = max(depth-1, 0)
		case ',':
			if open[depth].members++; open[depth].members > vault.MaxEntries {
				return vault.TooMany()
			}
			if open[depth].array {
				elements++
			}
			if elements > maxElements {
				return vault.TooLarge(fmt.Sprintf("its JSON lists more than %d values", maxElements),
					"check that it is the right file, or export it in parts")
			}
		}
	}
	return nil
}

func isArray(data []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(data), []byte("[")) }

func lineOf(data []byte, offset int64) string {
	return fmt.Sprintf("line %d", charset.LineAt(string(data), max(int(offset)-1, 0)))
}

// syntaxError does not wrap err, which quotes a character of the input.
func syntaxError(data []byte, err *json.SyntaxError) error {
	switch {
	case strings.HasSuffix(err.Error(), "after top-level value"):
		return vault.Damaged("something follows the end of its JSON, on %s", lineOf(data, err.Offset))
	case err.Offset >= int64(len(data)):
		return vault.Damaged("its JSON is cut short")
	}
	return vault.Damaged("%s is not valid JSON", lineOf(data, err.Offset))
}
