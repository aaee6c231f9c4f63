package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/pwcompanion/pwcompanion/internal/plain"
)

const maxFileSize = 64 << 10

// Load reads the settings in the file at path. What the file leaves out has its
// default, and so has everything if there is no file.
//
// An error names the line and the fix. It never repeats a value, which could be
// a secret that was written in the wrong place.
func Load(path string) (Config, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return Config{}, err
	}
	data, err := readFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Default(), nil
	}
	if err != nil {
		return Config{}, fmt.Errorf("cannot read the settings: %w", err)
	}
	c, err := parse(data, filepath.Dir(path))
	if err != nil {
		return Config{}, fmt.Errorf("%s, %w", plain.Line(path), err)
	}
	return c, nil
}

func readFile(path string) ([]byte, error) {
	// Opening a pipe would block.
	if info, err := os.Stat(path); err == nil && info.Mode()&(fs.ModeDir|fs.ModeNamedPipe) != 0 {
		return nil, fmt.Errorf("%s is not a file; move it away", plain.Line(path))
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%s is over the limit of %d KiB; check that it is the right file", plain.Line(path), maxFileSize>>10)
	}
	return data, err
}

// parse reads a file's content. Relative paths in it start from dir.
func parse(data []byte, dir string) (Config, error) {
	text, err := toUTF8(data)
	if err != nil {
		return Config{}, err
	}
	var discard map[string]any
	if err := toml.Unmarshal(text, &discard); err != nil {
		return Config{}, syntaxError(text, err)
	}
	return decode(text, dir)
}

func atLine(line int, err error) error { return fmt.Errorf("line %d: %w", line, err) }

// toUTF8 undoes what editors and PowerShell do to a file: byte-order marks,
// UTF-16, and line ends other than LF.
func toUTF8(data []byte) ([]byte, error) {
	if len(data) >= 2 && (data[0] == 0 || data[1] == 0 || data[0] >= 0xFE && data[1] >= 0xFE) {
		order := unicode.LittleEndian
		if data[0] == 0 {
			order = unicode.BigEndian
		}
		if text, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data); err == nil {
			data = text
		}
	}
	text := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(string(data))
	data = bytes.TrimLeft([]byte(text), "\uFEFF")
	for i, line := range bytes.Split(data, []byte("\n")) {
		if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return nil, atLine(i+1, errors.New("this is not UTF-8 text; save the file as UTF-8"))
		}
	}
	return data, nil
}

const backslashFix = `a backslash in double quotes starts an escape; put a Windows path in single quotes, as in 'C:\Users\me\vault.kdbx'`

// syntaxError rewords an error of the TOML parser, whose own messages quote
// parts of the file.
func syntaxError(text []byte, err error) error {
	line := 1
	if de, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ = de.Position()
	}
	lines := strings.Split(strings.TrimRight(string(text), "\n"), "\n")
	line = min(line, len(lines))
	source, cause := strings.TrimSpace(lines[line-1]), err.Error()

	fix := `this is not valid TOML; write name = value, with text in "quotes", or start a comment with #`
	switch {
	case strings.Contains(cause, "already"):
		fix = "this repeats an earlier setting or section; keep one of the two"
	case strings.Contains(cause, "escape"), strings.Contains(cause, "basic string") && strings.Contains(source, `\"`):
		fix = backslashFix
	case strings.ContainsAny(source, "“”‘’"):
		fix = `this has curly quotes; write straight ones (")`
	case strings.Contains(source, "\u00A0"):
		fix = "this has a no-break space; type an ordinary space"
	case strings.Contains(cause, "string") && !strings.Contains(cause, "must be quoted"):
		fix = "a quote is not closed; end the text with the quote that starts it"
	case strings.Contains(cause, "table name"):
		fix = "a section's name is not closed; write it like [plan] or [[watch]]"
	case strings.Contains(cause, "array"):
		fix = `a list is missing a comma or its closing bracket, here or above; write it like ["program", "argument"]`
	default:
		name, _, _ := strings.Cut(source, "=")
		name = strings.TrimSpace(name)
		if s, ok := settingNamed(name); ok {
			fix = s.key() + " " + s.wrong().Error()
		} else if namesAPassword(name) {
			fix = passwordFix
		}
	}
	return atLine(line, errors.New(fix))
}
