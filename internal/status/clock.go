package status

import (
	"reflect"
	"time"
)

// A Pi has no clock of its own, so its time jumps by days when it first reaches a time server. A time
// that was read before then still knows how long ago that was, and is shown by the clock as it is now.

// ClockStep returns how far the system's clock was set between two readings of it. It is in whole
// seconds, so that a time that is corrected twice comes out the same.
func ClockStep(then, now time.Time) time.Duration {
	return (now.Round(0).Sub(then.Round(0)) - now.Sub(then)).Round(time.Second)
}

// Corrected returns a time as the system's clock would have given it, had it been set as it is now.
func Corrected(then, now time.Time) time.Time { return then.Round(0).Add(ClockStep(then, now)) }

// CorrectTimes does that to every time in a snapshot. It finds them by itself, so that no new field
// can be left out.
func CorrectTimes[Snapshot Status | []Node](snapshot *Snapshot, now time.Time) {
	correctAll(reflect.ValueOf(snapshot), now)
}

func correctAll(value reflect.Value, now time.Time) {
	switch value.Kind() {
	case reflect.Pointer:
		correctAll(value.Elem(), now)
	case reflect.Slice:
		for i := range value.Len() {
			correctAll(value.Index(i), now)
		}
	case reflect.Struct:
		if !value.CanSet() {
			return
		}
		if then, isTime := value.Addr().Interface().(*time.Time); isTime && ClockStep(*then, now) != 0 {
			*then = Corrected(*then, now)
		}
		for i := range value.NumField() {
			correctAll(value.Field(i), now)
		}
	default:
	}
}

// SteadyClock turns times into numbers for keeping, as if the system's clock had not been set since
// Origin. One ClockStep from there corrects them all. The zero value takes its first time as Origin.
type SteadyClock struct{ Origin time.Time }

// Nanoseconds counts from 1970.
func (c *SteadyClock) Nanoseconds(at time.Time) int64 {
	if c.Origin.IsZero() {
		c.Origin = at
	}
	return c.Origin.UnixNano() + int64(at.Sub(c.Origin))
}
