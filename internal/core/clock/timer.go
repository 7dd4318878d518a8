package clock

import (
	"container/heap"
	"time"
)

// Timer runs an action once for each time that it is started.
type Timer struct {
	clock   *Clock
	action  func()
	due     time.Duration
	order   Moment
	index   int
	pending bool
}

// NewTimer returns a timer that is not started. Starting it allocates nothing.
func (c *Clock) NewTimer(action func()) *Timer { return &Timer{clock: c, action: action} }

// After returns a timer that is started.
func (c *Clock) After(delay time.Duration, action func()) *Timer {
	t := c.NewTimer(action)
	t.Start(delay)
	return t
}

// Start makes the timer due after a delay, whether or not it was pending.
func (t *Timer) Start(delay time.Duration) {
	t.Stop()
	c := t.clock
	t.due, t.order = c.uptime+delay, c.Moment()
	heap.Push(&c.timers, t)
}

// StartIfIdle starts the timer unless it is pending.
func (t *Timer) StartIfIdle(delay time.Duration) {
	if !t.pending {
		t.Start(delay)
	}
}

// Pending reports whether the timer has neither run nor been stopped. A nil timer is not pending.
func (t *Timer) Pending() bool { return t != nil && t.pending }

// Stop keeps a pending timer from running.
func (t *Timer) Stop() {
	if t.Pending() {
		heap.Remove(&t.clock.timers, t.index)
	}
}

type timerHeap []*Timer

func (h timerHeap) Len() int { return len(h) }

func (h timerHeap) Less(i, j int) bool {
	a, b := h[i], h[j]
	return a.due < b.due || (a.due == b.due && a.order < b.order)
}

func (h timerHeap) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].index, h[j].index = i, j
}

func (h *timerHeap) Push(value any) {
	t := value.(*Timer)
	t.index, t.pending = len(*h), true
	*h = append(*h, t)
}

func (h *timerHeap) Pop() any {
	last := len(*h) - 1
	t := (*h)[last]
	(*h)[last], t.pending = nil, false
	*h = (*h)[:last]
	return t
}
