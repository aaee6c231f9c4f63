package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"

	"golang.org/x/term"
)

func isTerminal(r io.Reader) bool {
	f, ok := r.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// asker returns a function that reads a secret without showing it, or nil if
// there is no terminal. Standard input may be a pipe that carries a vault.
func (a *app) asker(ctx context.Context) func(prompt string, choosing bool) (string, error) {
	if !isTerminal(os.Stderr) {
		return nil
	}
	return func(prompt string, choosing bool) (string, error) {
		tty := os.Stdin
		if !isTerminal(tty) {
			name := "/dev/tty"
			if runtime.GOOS == "windows" {
				name = "CONIN$"
			}
			var err error
			if tty, err = os.OpenFile(name, os.O_RDWR, 0); err != nil {
				return "", fmt.Errorf("there is no terminal to ask on: %w", err)
			}
			defer tty.Close()
		}
		secret, err := a.askOnce(ctx, tty, prompt)
		if err != nil || !choosing || secret == "" {
			return secret, err
		}
		again, err := a.askOnce(ctx, tty, "Once more")
		if err == nil && again != secret {
			err = errors.New("the two did not match, and nothing was changed; try again")
		}
		return secret, err
	}
}

func (a *app) askOnce(ctx context.Context, tty *os.File, prompt string) (string, error) {
	fd := int(tty.Fd())
	state, err := term.GetState(fd)
	if err != nil {
		return "", err
	}
	fmt.Fprint(a.err, prompt+": ")
	defer a.err.Blank()
	type answer struct {
		secret []byte
		err    error
	}
	answered := make(chan answer, 1)
	go func() {
		secret, err := term.ReadPassword(fd)
		answered <- answer{secret, err}
	}()
	select {
	case got := <-answered:
		return string(got.secret), got.err
	case <-ctx.Done():
		// The read cannot be interrupted, so echo must be turned back on here.
		return "", errors.Join(ctx.Err(), term.Restore(fd, state))
	}
}
