package vault

import "context"

// Await runs work that cannot be interrupted, and gives up waiting for it when
// ctx ends.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	if err := ctx.Err(); err != nil {
		return none, err
	}
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
