package busqueue

import (
	"slices"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/lcc/trainproto"
)

// forwardingTime is what a train on the bus gets to pass a speed on to the rest of its consist.
const forwardingTime = 10 * time.Millisecond

// recentSpeeds describes the speeds that have left for trains within forwardingTime of each other.
type recentSpeeds struct {
	// train is the one that they were all for, or zero if there were several.
	train aliasmap.Alias
	last  time.Time
}

func isSpeed(item *Item) bool {
	start := item.Header.DataStart
	return item.class == order.TrainCommand && start < item.Frame.Length && item.Frame.Data[start]&^trainproto.Forwarded == trainproto.SetSpeed
}

// noteSpeed takes each frame that has left.
func (b *Bus) noteSpeed(item *Item) {
	if !isSpeed(item) {
		return
	}
	train := item.Header.Destination
	if b.clock.Since(b.speeds.last) < forwardingTime && b.speeds.train != train {
		train = 0
	}
	b.speeds = recentSpeeds{train, b.clock.Now()}
}

// awaitsForwarding reports whether a train's stop must wait, in which case Wake follows. A stop that
// passes other frames also takes away the time that they would have put between it and a speed for
// another train. If that train forwards the speed to this one, it would arrive after the stop.
func (b *Bus) awaitsForwarding(next *Item) bool {
	if next.class != order.TrainStop || b.queue.Len() == b.queue.waiting.Backlog().ForTrains {
		return false
	}
	train := next.Header.Destination
	if slices.ContainsFunc(b.inFlight, func(f inFlight) bool { return isSpeed(&f.Item) && f.Header.Destination != train }) {
		return true
	}
	left := forwardingTime - b.clock.Since(b.speeds.last)
	if left <= 0 || b.speeds.train == train {
		return false
	}
	b.burst.gapEnd.Start(left)
	return true
}
