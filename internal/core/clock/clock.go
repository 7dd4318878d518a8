// Package clock is the core's time. It never looks at the machine's: its owner sets it, and asks
// when it is next needed. So every layer can wait without a goroutine, and a test can play hours in
// a moment and get the same result each time.
package clock

import (
	"container/heap"
	"time"
)

const (
	// lateness is what a busy machine may add to a sleep without that being a pause.
	lateness   = 50 * time.Millisecond
	distant    = 3 * lateness
	pausesKept = 32
)

// pause is a time in which the process did not run. It is nobody's fault, so no time-out counts it.
type pause struct {
	end    time.Time
	length time.Duration
}

// Clock is the present time, and the timers that wait for a later one.
type Clock struct {
	started, now time.Time
	uptime       time.Duration
	pauses       []pause
	timers       timerHeap
	moment       Moment
}

// New returns a clock that starts at a time.
func New(now time.Time) *Clock { return &Clock{started: now, now: now} }

// Now returns the time that was last set.
func (c *Clock) Now() time.Time { return c.now }

// Started returns the time that the clock started at.
func (c *Clock) Started() time.Time { return c.started }

// Uptime returns the time since the start, without the pauses.
func (c *Clock) Uptime() time.Duration { return c.uptime }

// Running returns the start plus Uptime, for code that judges time-outs and has no clock of ours.
func (c *Clock) Running() time.Time { return c.started.Add(c.uptime) }

// Moment orders what happens at one time. A later moment is greater, and zero is none.
type Moment uint64

// Moment returns one that is later than all before.
func (c *Clock) Moment() Moment {
	c.moment++
	return c.moment
}

// Since returns how long ago a time was, without the pauses.
func (c *Clock) Since(then time.Time) time.Duration {
	since := c.now.Sub(then)
	for i := len(c.pauses) - 1; i >= 0 && c.pauses[i].end.After(then); i-- {
		since -= min(c.pauses[i].length, c.pauses[i].end.Sub(then))
	}
	return since
}

// Set moves the time forward, and never back. It runs no timer. If the time is well past Next, the
// process has not been running, and the rest is a pause.
func (c *Clock) Set(now time.Time) {
	step := now.Sub(c.now)
	if step <= 0 {
		return
	}
	if len(c.timers) > 0 && step > c.sleep()+lateness {
		c.pauses = append(c.pauses[max(len(c.pauses)-pausesKept, 0):], pause{now, step - c.sleep() - lateness})
		step = c.sleep() + lateness
	}
	c.now, c.uptime = now, c.uptime+step
}

// sleep returns how long the owner may stay away. That is only half the time to a distant timer, so
// that after a pause there is time left to read what has arrived.
func (c *Clock) sleep() time.Duration {
	left := max(c.timers[0].due-c.uptime, 0)
	if left > distant {
		return left / 2
	}
	return left
}

// RunDue runs the timers that are due, in the order of their times and then of their starting.
func (c *Clock) RunDue() {
	for len(c.timers) > 0 && c.timers[0].due <= c.uptime {
		heap.Pop(&c.timers).(*Timer).action()
	}
}

// Next returns when the time must next be set, or the zero time if no timer is pending.
func (c *Clock) Next() time.Time {
	if len(c.timers) == 0 {
		return time.Time{}
	}
	return c.now.Add(c.sleep())
}

// Run lets time pass, stopping at each timer. It is for a test that has no other source of time.
func (c *Clock) Run(duration time.Duration) {
	end := c.now.Add(duration)
	for next := c.Next(); !next.IsZero() && !next.After(end); next = c.Next() {
		c.Set(next)
		c.RunDue()
	}
	c.Set(end)
}

// Earlier returns the earlier of two times, where the zero time is never.
func Earlier(a, b time.Time) time.Time {
	if a.IsZero() || (!b.IsZero() && b.Before(a)) {
		return b
	}
	return a
}

// Later returns the later of two times.
func Later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
