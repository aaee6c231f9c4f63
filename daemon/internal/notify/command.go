package notify

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/pwcompanion/pwcompanion/internal/plain"
)

const (
	commandTimeout = 30 * time.Second
	// pipeGrace bounds the wait for a child that outlives the program and holds
	// its input open.
	pipeGrace = 500 * time.Millisecond
)

// Command runs argv without a shell, with line and a newline on its standard
// input. Its output is discarded. After 30 seconds it is killed, and on Unix so
// are its children.
func Command(ctx context.Context, argv []string, line []byte) error {
	if len(argv) == 0 {
		return errors.New("notify.command is empty")
	}
	ctx, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	return program{argv: argv, stdin: slices.Concat(line, []byte("\n"))}.run(ctx)
}

// A program is one run of a notifier.
type program struct {
	argv  []string
	env   []string // added to this process's
	stdin []byte
}

// run returns errors that name the program and none of its arguments, which may
// hold a message or a token.
func (p program) run(ctx context.Context) error {
	cmd := exec.CommandContext(ctx, p.argv[0], p.argv[1:]...)
	cmd.Env = append(os.Environ(), p.env...)
	cmd.Stdin = bytes.NewReader(p.stdin)
	cmd.WaitDelay = pipeGrace
	isolate(cmd)

	name := plain.Line(filepath.Base(p.argv[0]))
	switch err := cmd.Run(); {
	case err == nil, errors.Is(err, exec.ErrWaitDelay):
		return nil
	case ctx.Err() != nil:
		return fmt.Errorf("%s did not finish: %w", name, ctx.Err())
	case errors.Is(err, exec.ErrNotFound), errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot find the program %s; install it, or give its full path", name)
	default:
		return fmt.Errorf("%s failed: %w", name, err)
	}
}
