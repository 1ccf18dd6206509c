package job

import (
	"context"
	"sync/atomic"
	"time"
)

// Now is time.Now by a clock that stands still while the job is stopped.
func Now() time.Time {
	job.Lock()
	defer job.Unlock()
	return time.Now().Add(-job.stopped)
}

// Since is time.Since by that clock.
func Since(t time.Time) time.Duration { return Now().Sub(t) }

// AfterFunc is time.AfterFunc by that clock.
func AfterFunc(d time.Duration, f func()) (cancel func()) {
	end := Now().Add(d)
	var cancelled atomic.Bool
	var check func()
	check = func() {
		left := -Since(end)
		switch {
		case cancelled.Load():
		case left > 0:
			time.AfterFunc(left, check)
		default:
			f()
		}
	}
	first := time.AfterFunc(d, check)
	return func() {
		cancelled.Store(true)
		first.Stop()
	}
}

// After is time.After by that clock.
func After(d time.Duration) <-chan time.Time {
	c := make(chan time.Time, 1)
	AfterFunc(d, func() { c <- Now() })
	return c
}

// WithTimeoutCause is context.WithTimeoutCause by that clock. When the time is
// up the context's Err is Canceled, so tell by its cause.
func WithTimeoutCause(parent context.Context, d time.Duration, cause error) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	cancelTimer := AfterFunc(d, func() { cancel(cause) })
	return ctx, func() {
		cancelTimer()
		cancel(nil)
	}
}
