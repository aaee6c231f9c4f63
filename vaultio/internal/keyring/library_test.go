package keyring

import (
	"context"
	"errors"
	"testing"
	"time"
)

func TestNoCallStartsOnceCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	touched := make(chan struct{}, 2)
	touch := func() { touched <- struct{}{} }
	err := guarded(ctx, time.Minute, touch, func() error { touch(); return nil })
	if !errors.Is(err, context.Canceled) || len(touched) > 0 {
		t.Errorf("got %v, or a call was started", err)
	}
}

func TestAFailureSparesOnlyItsItem(t *testing.T) {
	var f failures
	want := func(name string, answer, want error) {
		t.Helper()
		if err := f.sparingly(name, func() error { return answer }); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", name, err, want)
		}
	}
	want("vault", ErrRefused, ErrRefused)
	want("store", nil, nil)
	want("vault", nil, ErrRefused)
	f.clear()
	want("vault", nil, nil)
}
