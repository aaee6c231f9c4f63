package vaultio

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/pwcompanion/pwcompanion/internal/durable"
)

const keyFileComment = "# pwcompanion keys. Whoever has this file and the store can read the store."

// A keyFile is the lines of a key file. Each key has a line, "NAME KEY" in
// hex, because a store that was replaced keeps its key beside the new one.
// Other lines are left as they are.
type keyFile []string

// readKeyFile returns no lines for a missing file.
func readKeyFile(path string) (keyFile, error) {
	data, err := readFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fail(ErrKeyUnavailable, "cannot read the key file: %v; check its owner and permissions", err)
	}
	text := strings.TrimPrefix(string(data), "\ufeff")
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' }), nil
}

// parseKeyLine returns no name for a line that holds no key.
func parseKeyLine(line string) (name string, key []byte) {
	fields := strings.Fields(line)
	if len(fields) != 2 || !isHex(fields[0], keyNameSize) {
		return "", nil
	}
	key, _ = hex.DecodeString(fields[1]) // a damaged key fails to unwrap
	return fields[0], key
}

func (k keyFile) find(name string) []byte {
	for _, line := range k {
		if n, key := parseKeyLine(line); n == name {
			return key
		}
	}
	return nil
}

func (k keyFile) names() []string {
	var names []string
	for _, line := range k {
		if name, _ := parseKeyLine(line); name != "" {
			names = append(names, name)
		}
	}
	return names
}

func (k keyFile) write(path string) error {
	return durable.WriteFile(followLink(path), []byte(strings.Join(k, "\n")+"\n"))
}

func addToKeyFile(path, name string, key []byte) error {
	k, err := readKeyFile(path)
	if err != nil {
		return err
	}
	if len(k) == 0 {
		k = keyFile{keyFileComment}
	}
	if err := append(k, fmt.Sprintf("%s %x", name, key)).write(path); err != nil {
		return fmt.Errorf("cannot write the key file: %w; check the free space and permissions there, and try again", err)
	}
	return nil
}

// removeFromKeyFile removes the file along with its last key.
func removeFromKeyFile(path, name string) error {
	k, err := readKeyFile(path)
	if err != nil || !slices.Contains(k.names(), name) {
		return err
	}
	k = slices.DeleteFunc(k, func(line string) bool {
		n, _ := parseKeyLine(line)
		return n == name
	})
	if len(k) > 0 && !slices.Equal(k, keyFile{keyFileComment}) {
		return k.write(path)
	}
	target := followLink(path)
	if err := os.Remove(target); err != nil {
		return err
	}
	return durable.SyncParent(target)
}
