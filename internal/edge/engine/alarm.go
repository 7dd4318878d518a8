package engine

import "time"

// alarm is the timer that wakes the core. It rings once for each setting, and a setting replaces
// the one before.
type alarm interface {
	set(after time.Duration)
	rings() <-chan time.Time
	// close ends it for good.
	close()
}

// runtimeAlarm is a timer of Go's own. It rings up to a millisecond late.
type runtimeAlarm struct{ timer *time.Timer }

func newRuntimeAlarm() alarm {
	timer := time.NewTimer(time.Hour)
	timer.Stop()
	return runtimeAlarm{timer}
}

func (a runtimeAlarm) set(after time.Duration) { a.timer.Reset(after) }
func (a runtimeAlarm) rings() <-chan time.Time { return a.timer.C }
func (a runtimeAlarm) close()                  { a.timer.Stop() }
