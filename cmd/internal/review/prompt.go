package review

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"charm.land/bubbles/v2/help"
	"charm.land/bubbles/v2/key"
	tea "charm.land/bubbletea/v2"
	"charm.land/huh/v2"
	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/x/ansi"
	"golang.org/x/term"

	"github.com/pwcompanion/pwcompanion/internal/plain"
)

var (
	errStopped = errors.New("the user stopped")
	errSkipped = errors.New("the user skipped the question")
)

const (
	// maxWidth keeps a prompt as wide as the rest of the output.
	maxWidth = 80
	// maxName is the width to which a name is cut, so that a prompt fits a screen.
	maxName = 48

	savedAtOnce = "Each answer is saved at once"
)

// short makes text from a vault or a feed fit to stand in a prompt.
func short(text string) string { return ansi.Truncate(plain.Line(text), maxName, "…") }

// A prompter puts one question, in one or more prompts. Each method returns
// errStopped if the user stops.
type prompter struct {
	*Walk
	colour        bool
	number, total int
}

// A choice is one way to answer. Its action saves the answer and words it.
type choice struct {
	text   string
	action func() (string, error)
}

// choose runs the choice that the user picks. The cursor starts on the first.
func (p *prompter) choose(ctx context.Context, title, detail string, choices []choice) (string, error) {
	choices = append(choices, choice{"Ask me another time", func() (string, error) { return "", errSkipped }})
	var options []huh.Option[int]
	for i, c := range choices {
		options = append(options, huh.NewOption(plain.Line(c.text), i))
	}
	for {
		var picked int
		field := huh.NewSelect[int]().Title(plain.Line(title)).Description(plain.Line(detail)).Options(options...).Value(&picked)
		if err := p.run(ctx, field); err != nil {
			return "", err
		}
		if message, err := choices[picked].action(); !errors.Is(err, errBack) {
			return message, err
		}
	}
}

// errBack, from a choice's action, shows the choices again.
var errBack = errors.New("the user went back")

// typed asks for text until parse takes it. It returns errBack for none.
func typed[T any](ctx context.Context, p *prompter, title, detail string, parse func(string) (T, error)) (parsed T, text string, err error) {
	field := huh.NewInput().Title(plain.Line(title)).Description(detail + " Leave it empty to go back.").Value(&text).
		Validate(func(text string) error {
			if strings.TrimSpace(text) == "" {
				return nil
			}
			_, err := parse(text)
			return err
		})
	if err := p.run(ctx, field); err != nil {
		return parsed, "", err
	}
	if text = strings.TrimSpace(text); text == "" {
		return parsed, "", errBack
	}
	parsed, err = parse(text)
	return parsed, text, err
}

// tick returns the indexes of the items that the user leaves ticked.
func (p *prompter) tick(ctx context.Context, title string, items []string) (ticked []int, err error) {
	var options []huh.Option[int]
	for i, item := range items {
		// huh toggles by text, so no two may be alike.
		options = append(options, huh.NewOption(fmt.Sprintf("%2d. %s", i+1, plain.Line(item)), i).Selected(true))
	}
	// huh takes the title's line out of the list's height.
	field := huh.NewMultiSelect[int]().Title(plain.Line(title)).Options(options...).Filterable(false).Height(len(items) + 1).Value(&ticked)
	err = p.run(ctx, field)
	return ticked, err
}

func (p *prompter) run(ctx context.Context, field huh.Field) error {
	width := maxWidth
	if columns, _, err := term.GetSize(int(p.Out.Fd())); err == nil && columns > 0 {
		width = min(width, columns)
	}
	heading := fmt.Sprintf("Question %d of %d. %s; Esc stops.", p.number, p.total, savedAtOnce)
	form := huh.NewForm(huh.NewGroup(field).Description(heading)).
		WithProgramOptions(p.programOptions()...).
		WithTheme(huh.ThemeFunc(p.theme)).WithKeyMap(keys()).WithWidth(width)
	err := form.RunWithContext(ctx)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, huh.ErrUserAborted), err == nil && form.State != huh.StateCompleted:
		return errStopped
	case err != nil:
		return fmt.Errorf("cannot use the terminal: %w", err)
	}
	return nil
}

// programOptions leave signals to arrive through a context, as they do for every command.
func (w *Walk) programOptions() []tea.ProgramOption {
	return []tea.ProgramOption{tea.WithInput(w.In), tea.WithOutput(w.Out), tea.WithoutSignalHandler(), tea.WithFilter(quitGently)}
}

// quitGently makes Esc end a prompt as an answer does. An interrupt would skip the
// last frame, which is the one that wipes the prompt away.
func quitGently(_ tea.Model, msg tea.Msg) tea.Msg {
	if _, ok := msg.(tea.InterruptMsg); ok {
		return tea.QuitMsg{}
	}
	return msg
}

func keys() *huh.KeyMap {
	keys := huh.NewDefaultKeyMap()
	keys.Quit = key.NewBinding(key.WithKeys("esc", "ctrl+c"))
	keys.Select.Filter.Unbind()
	keys.MultiSelect.Toggle.SetHelp("space", "tick or untick")
	return keys
}

// theme keeps to the styles of package view, which suit any background, so the
// terminal need not be asked for its colours.
func (p *prompter) theme(dark bool) *huh.Styles {
	plainly := lipgloss.NewStyle()
	faint, action, danger := plainly.Faint(true), plainly, plainly
	if p.colour {
		action, danger = plainly.Foreground(lipgloss.Cyan), plainly.Foreground(lipgloss.Red)
	}
	t := huh.ThemeBase(dark)
	t.Group.Description = faint
	t.Focused.Title = plainly.Bold(true)
	t.Focused.SelectSelector, t.Focused.MultiSelectSelector = action.SetString("> "), action.SetString("> ")
	t.Focused.SelectedOption, t.Focused.TextInput.Prompt = action, action
	t.Focused.SelectedPrefix = action.SetString("[x] ")
	t.Focused.ErrorMessage = danger
	t.Help = help.Styles{ShortDesc: faint, ShortSeparator: faint}
	return t
}
