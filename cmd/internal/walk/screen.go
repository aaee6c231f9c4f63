package walk

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/pwcompanion/pwcompanion/internal/view"
)

// typingPause is how long keys count for nothing after one that has no meaning. Whoever types a
// password into the wrong window must not answer a dozen steps with it.
const typingPause = time.Second

// A card is all that is on a screen.
type card struct {
	topic   int // differs once the keys would mean something else
	body    string
	offered []action
}

// An action is what one key does. Stopping has no do.
type action struct {
	key, text string
	do        func(context.Context) error
}

// A press is a key, and the topic of the card that it was pressed at.
type press struct {
	key   string
	topic int
}

// A screen fills the terminal with one card at a time, and leaves nothing of them behind.
type screen struct {
	program *tea.Program
	presses chan press
	ended   chan struct{} // closed when the user stops or the terminal fails
	err     error
}

func (w *Walk) openScreen() *screen {
	s := &screen{presses: make(chan press, 8), ended: make(chan struct{})}
	s.program = tea.NewProgram(&display{presses: s.presses, terminal: view.NewPrinter(w.Out)}, w.programOptions()...)
	go func() {
		defer close(s.ended)
		if _, err := s.program.Run(); err != nil {
			s.err = fmt.Errorf("cannot use the terminal: %w", err)
		}
	}()
	return s
}

func (s *screen) show(c card) { s.program.Send(c) }

func (s *screen) close() error {
	s.show(card{}) // for a terminal that has no second screen to switch away from
	s.program.Quit()
	<-s.ended
	return s.err
}

// stop is the key of the action that stops. Esc and Ctrl-C stand for it.
const stop = "q"

// A display is the model behind a screen.
type display struct {
	card
	presses       chan<- press
	terminal      *view.Printer
	width, height int
	stray         time.Time // when a key last had no meaning
}

func (d *display) Init() tea.Cmd { return nil }

func (d *display) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case card:
		d.card = msg
	case tea.WindowSizeMsg:
		d.width, d.height = msg.Width, msg.Height
	case tea.KeyPressMsg:
		d.take(strings.ToLower(msg.String()))
	}
	return d, nil
}

func (d *display) take(key string) {
	known := slices.ContainsFunc(d.offered, func(a action) bool { return a.key == key })
	switch {
	case key == "esc" || key == "ctrl+c":
		key = stop
	case !known && key != "space" && utf8.RuneCountInString(key) > 1: // an arrow, or Alt-Tab
		return
	case !known || time.Since(d.stray) < typingPause:
		d.stray = time.Now()
		return
	}
	select {
	case d.presses <- press{key, d.topic}:
	default:
	}
}

// View keeps the keys in sight however small the terminal is. Empty lines give way first, and then the last of the body.
func (d *display) View() tea.View {
	width := maxWidth
	if d.width > 0 {
		width = min(width, d.width)
	}
	body, keys := strings.Split(ansi.Wrap(d.body, width, ""), "\n"), d.keys(width)
	if room := d.height - len(keys); d.height > 0 && len(body) > room {
		body = slices.DeleteFunc(body, func(line string) bool { return line == "" })
		body = body[:min(len(body), max(room, 1))]
	}
	v := tea.NewView(strings.Join(append(body, keys...), "\n"))
	v.AltScreen = true
	return v
}

func (d *display) keys(width int) (lines []string) {
	const column = 26
	for row := range slices.Chunk(d.offered, max(width/column, 1)) {
		var line strings.Builder
		for _, a := range row {
			fmt.Fprintf(&line, "  %s  %-*s", d.terminal.Paint(view.Action, a.key), column-5, a.text)
		}
		lines = append(lines, strings.TrimRight(line.String(), " "))
	}
	return lines
}
