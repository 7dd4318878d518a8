// Package statustest makes the times that only a set system clock gives.
package statustest

import (
	"testing"
	"time"
	"unsafe"
)

// Stepped returns what time.Now would have given in place of a time, had the system's clock been set
// forward by a step: the same monotonic reading, with another date.
func Stepped(t testing.TB, reading time.Time, step time.Duration) time.Time {
	t.Helper()
	stepped := reading.Add(step)
	// Package time offers no way to move one of the two alone.
	(*struct {
		wall      uint64
		monotonic int64
	})(unsafe.Pointer(&stepped)).monotonic -= int64(step)
	if stepped.Sub(reading) != 0 || stepped.Round(0).Sub(reading) != step {
		t.Fatal("the time has no monotonic reading, or package time has changed its layout")
	}
	return stepped
}
