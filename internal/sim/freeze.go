package sim

import (
	"slices"
	"time"
)

// After a freeze, one inbox after another gets a turn of up to turnLength actions, at most turnGap apart.
const (
	turnLength = 64
	turnGap    = 100 * time.Microsecond
)

// freeze holds actions back for a time: the input of a program that is paused, or the data on a
// network that has stalled. Nothing is lost.
type freeze struct {
	world   *World
	until   time.Time
	waiting []*inbox
}

// inbox is the actions from one source, which stay in order.
type inbox struct{ actions []func() }

func (f *freeze) hold(duration time.Duration) {
	if end := f.world.now.Add(duration); end.After(f.until) {
		f.until = end
		f.world.After(duration, f.thaw)
	}
}

func (f *freeze) pass(from *inbox, action func()) {
	if len(from.actions) == 0 {
		if !f.world.now.Before(f.until) {
			action()
			return
		}
		f.waiting = append(f.waiting, from)
	}
	from.actions = append(from.actions, action)
}

func (f *freeze) thaw() {
	if f.world.now.Before(f.until) || len(f.waiting) == 0 {
		return
	}
	i := f.world.Random.IntN(len(f.waiting))
	from := f.waiting[i]
	for range min(1+f.world.Random.IntN(turnLength), len(from.actions)) {
		from.actions[0]()
		from.actions = from.actions[1:]
	}
	if len(from.actions) == 0 {
		f.waiting = slices.Delete(f.waiting, i, i+1)
	}
	f.world.After(f.world.Between(0, turnGap), f.thaw)
}
