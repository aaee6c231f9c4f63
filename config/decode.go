package config

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/pelletier/go-toml/v2/unstable"
)

// A decoder walks the syntax tree of a valid TOML document. The library's own
// decoder would lose the line of a value that is well typed but wrong.
type decoder struct {
	parser     unstable.Parser
	dir        string
	config     Config
	watchLines []int    // where each of config.Watch begins
	given      []string // the keys that the document sets
}

func decode(text []byte, dir string) (Config, error) {
	d := decoder{dir: dir, config: Default()}
	d.parser.Reset(text)
	var table []string
	for d.parser.NextExpression() {
		var err error
		if node := d.parser.Expression(); node.Kind == unstable.KeyValue {
			err = d.keyValue(table, node)
		} else {
			var line int
			table, line = d.key(nil, node)
			err = d.open(table, node.Kind == unstable.ArrayTable, line)
		}
		if err != nil {
			return Config{}, err
		}
	}
	if err := d.parser.Error(); err != nil {
		return Config{}, syntaxError(text, err)
	}
	if err := d.checkWatches(); err != nil {
		return Config{}, err
	}
	d.keepOffNetwork()
	return d.config, nil
}

// keepOffNetwork turns off the feeds that older settings cannot have named, for
// a user who does not download the directory. An upgrade must not put on the
// network someone who had kept off it.
func (d *decoder) keepOffNetwork() {
	feeds := &d.config.Feeds
	if feeds.Directory != "" && !filepath.IsAbs(feeds.Directory) {
		return
	}
	for key, location := range map[string]*string{
		"feeds.former_logins": &feeds.FormerLogins, "feeds.passkeys": &feeds.Passkeys, "feeds.closing_urls": &feeds.ClosingURLs,
	} {
		if !slices.Contains(d.given, key) {
			*location = ""
		}
	}
}

// key returns the full key of a node inside table, and the node's line.
func (d *decoder) key(table []string, node *unstable.Node) (key []string, line int) {
	key = slices.Clone(table)
	for parts := node.Key(); parts.Next(); {
		key = append(key, string(parts.Node().Data))
		line = d.parser.Shape(parts.Node().Raw).Start.Line
	}
	return key, line
}

// open starts a section, or one more of a repeated section.
func (d *decoder) open(key []string, repeated bool, line int) error {
	switch {
	case len(key) > 1 || !slices.Contains(sections(), key[0]):
		return atLine(line, unknownSection(key))
	case repeated != (key[0] == "watch"):
		return atLine(line, fmt.Errorf("write this section as %s", header(key[0])))
	case repeated:
		d.config.Watch = append(d.config.Watch, Watch{Command: []string{}, PasswordCommand: []string{}})
		d.watchLines = append(d.watchLines, line)
	}
	return nil
}

func (d *decoder) keyValue(table []string, node *unstable.Node) error {
	key, line := d.key(table, node)
	if len(key) == 1 && slices.Contains(sections(), key[0]) {
		return d.inline(key, node.Value(), false, line)
	}
	if len(table) == 0 && key[0] == "watch" {
		return d.open(key[:1], false, line)
	}
	s, ok := settingAt(key)
	if !ok {
		return atLine(line, unknownSetting(key))
	}
	d.given = append(d.given, s.key())
	err := s.set(&d.config, value{node.Value(), d.dir})
	if errors.Is(err, errWrong) {
		err = s.wrong()
	}
	if err != nil {
		return atLine(line, fmt.Errorf("%s %w", s.key(), err))
	}
	return nil
}

// inline reads a section written as a value: plan = {...} or watch = [{...}].
func (d *decoder) inline(key []string, node *unstable.Node, repeated bool, line int) error {
	var each func(*unstable.Node) error
	switch {
	case node.Kind == unstable.Array && !repeated && key[0] == "watch":
		each = func(child *unstable.Node) error { return d.inline(key, child, true, line) }
	case node.Kind == unstable.InlineTable:
		if err := d.open(key, repeated, line); err != nil {
			return err
		}
		each = func(child *unstable.Node) error { return d.keyValue(key, child) }
	default:
		return atLine(line, fmt.Errorf("%s is a section; write %s on a line of its own, and its settings below", key[0], header(key[0])))
	}
	for children := node.Children(); children.Next(); {
		if err := each(children.Node()); err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) checkWatches() error {
	for i, w := range d.config.Watch {
		first := slices.IndexFunc(d.config.Watch, func(other Watch) bool {
			return other.Path == w.Path && other.Bitwarden == w.Bitwarden && slices.Equal(other.Command, w.Command)
		})
		var err error
		switch {
		case w.Bitwarden != "" && (w.Path != "" || len(w.Command) > 0):
			err = errors.New("[[watch]] has bitwarden beside path or command; give each source a [[watch]] of its own")
		case w.Path == "" && len(w.Command) == 0 && w.Bitwarden == "":
			err = errors.New(`[[watch]] names no source; add a line such as path = "~/Passwords.kdbx", or a command that prints an export`)
		case w.Path != "" && len(w.Command) > 0:
			err = errors.New("[[watch]] has both path and command; keep one, or use password_command for a program that prints the vault's password")
		case first < i:
			err = fmt.Errorf("[[watch]] repeats the source on line %d; keep one of the two", d.watchLines[first])
		}
		if err != nil {
			return atLine(d.watchLines[i], err)
		}
	}
	return nil
}
