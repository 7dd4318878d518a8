package serialport

import (
	"context"
	"time"
)

// afterPause is a last wait before a time-out counts. If the whole process was held up, the time has
// passed without the adapter's having had a chance, or without its answer's having been read.
const afterPause = 50 * time.Millisecond

// sleep reports false if the context ended first.
func sleep(ctx context.Context, duration time.Duration) bool {
	select {
	case <-time.After(duration):
		return true
	case <-ctx.Done():
		return false
	}
}

// await returns a channel's next value, unless that takes too long or the context ends.
func await[T any](ctx context.Context, values <-chan T, patience time.Duration) (value T, came bool) {
	for _, wait := range []time.Duration{patience, afterPause} {
		select {
		case value = <-values:
			return value, true
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
	return value, false
}

// signal leaves a mark in a channel with room for one, unless one is there.
func signal(marks chan<- struct{}) {
	select {
	case marks <- struct{}{}:
	default:
	}
}

// discard empties a channel with room for one.
func discard[T any](values <-chan T) {
	select {
	case <-values:
	default:
	}
}
