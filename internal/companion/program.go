package companion

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"time"
)

const (
	maxExport      = 256 << 20
	commandTimeout = 2 * time.Minute // time enough to answer an unlock dialog
)

// output runs a program of the user's, with no shell. What it prints is secret,
// so its errors are not passed on.
func output(ctx context.Context, argv []string, limit int) ([]byte, error) {
	return outputIn(ctx, argv, limit, nil, nil)
}

// outputIn is output with an environment, and a place for the program's errors.
// If they are nil, it has this process's environment and its errors are dropped.
func outputIn(ctx context.Context, argv []string, limit int, env []string, stderr io.Writer) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	out := &cappedBuffer{limit: limit}
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	cmd.Env, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = env, out, stderr, time.Second
	err := cmd.Run()
	name := filepath.Base(argv[0])
	switch {
	case len(out.data) > limit:
		return nil, fmt.Errorf("%s printed more than %d KiB", name, limit>>10)
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return nil, fmt.Errorf("%s did not finish in %v; run it yourself to see why", name, commandTimeout)
	case err != nil && !errors.Is(err, exec.ErrWaitDelay): // an agent that it started may hold the pipe
		return nil, fmt.Errorf("%s failed (%w); run it yourself to see why", name, err)
	}
	return out.data, nil
}

type cappedBuffer struct {
	data  []byte
	limit int
}

func (b *cappedBuffer) Write(p []byte) (int, error) {
	if b.data = append(b.data, p...); len(b.data) > b.limit {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}
