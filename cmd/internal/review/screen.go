package review

import (
	"cmp"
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

const (
	// typingPause is how long keys count for nothing after one that has no meaning. Whoever types a
	// password into the wrong window must not answer a dozen steps with it.
	typingPause = time.Second
	// repeatPause is the least time between two presses of a key. Less is a bounce, or a key held down.
	repeatPause = 200 * time.Millisecond
)

// A card is all that is on a screen.
type card struct {
	topic      int // differs once the keys would mean something else
	head, body string
	offered    []action
}

// An action is what one key does. Stopping has no do.
type action struct {
	key, text string
	do        func(context.Context) error
}

// A press is a key, and the topic of the card that it was pressed at.
type press struct {
	key    string
	topic  int
	serial int
	run    int // the same for keys that come with no pause between
}

// A screen fills the terminal with one card at a time, and leaves nothing of them behind.
type screen struct {
	program *tea.Program
	presses chan press
	ended   chan struct{} // closed when the user stops or the terminal fails
	err     error
}

func (w *Walk) openScreen() *screen {
	s := &screen{presses: make(chan press, 32), ended: make(chan struct{})}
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

const (
	// stop is the key of the action that stops. Esc and Ctrl-C stand for it.
	stop = "q"
	// typing stands for a key that has no meaning, and came hard on one that had.
	typing = "typing"
	// held says that the last press was only a key that is held down.
	held = "held"
)

// A display is the model behind a screen.
type display struct {
	card
	presses       chan<- press
	terminal      *view.Printer
	width, height int
	last          string // key, or typing
	again         bool   // it counted, and was the same as the one before
	sent, run     int
	lastAt        time.Time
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
		d.send(stop)
		return
	case d.isCramped() && key != stop, !known && key != "space" && utf8.RuneCountInString(key) > 1: // or an arrow, or Alt-Tab
		return
	}
	last, again, since := d.last, d.again, time.Since(d.lastAt)
	if d.last, d.again, d.lastAt = key, false, time.Now(); since >= typingPause {
		d.run, last = d.run+1, ""
	}
	switch {
	case !known || last == typing:
		if d.last = typing; last != "" && last != typing {
			d.send(typing)
		}
	case key == last && since < repeatPause:
		if again { // a keyboard waits before its first repeat, which therefore passed for a press
			d.send(held)
		}
	default:
		d.again = key == last
		d.send(key)
	}
}

func (d *display) send(key string) {
	d.sent++
	select {
	case d.presses <- press{key, d.topic, d.sent, d.run}:
	default:
	}
}

// The smallest terminal that holds a step, its words and the keys.
const minWidth, minHeight = 52, 14

func (d *display) isCramped() bool {
	return d.width > 0 && (d.width < minWidth || d.height < minHeight)
}

// View keeps the keys in sight in a small terminal. Empty lines give way first, then the head,
// and then the last of the body.
func (d *display) View() tea.View {
	width := min(cmp.Or(d.width, maxWidth), maxWidth)
	lines := func(text string) []string {
		return strings.Split(ansi.Wrap(strings.TrimSuffix(text, "\n"), width, ""), "\n")
	}
	head, body, keys := lines(d.head), append(lines(d.body), ""), d.keys(width)
	if d.last == typing {
		keys = append(keys, "  Keys were ignored: pause, then press one of these.")
	}
	if room := d.height - len(keys); d.height > 0 && len(head)+len(body) > room {
		empty := func(line string) bool { return line == "" }
		head, body = slices.DeleteFunc(head, empty), slices.DeleteFunc(body, empty)
		head = head[max(len(head)-max(room-len(body), 2), 0):]
		body = body[:min(len(body), max(room-len(head), 0))]
	}
	v := tea.NewView(strings.Join(slices.Concat(head, body, keys), "\n"))
	if d.isCramped() {
		v.SetContent(ansi.Wrap(fmt.Sprintf("Make this window at least %d by %d, or press q.", minWidth, minHeight), width, ""))
	}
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
