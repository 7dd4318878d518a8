package busqueue

import (
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/limits"
)

const (
	// Others' frames count for one part in heardMargin more than their bits. Otherwise a clock that is
	// a little fast would find room on a full bus, and slowly fill the adapter.
	heardMargin = 32
	// An adapter may report what it has heard this late, and all at once.
	adapterDelay = 20 * time.Millisecond
	largestDebt  = 2 * adapterDelay
)

// estimate works out when the frames that an adapter has are on the bus, where nothing confirms it:
// they leave at the bitrate, in the time that others' frames do not take.
type estimate struct {
	// free is the bus time that has passed unused by the time counted. It is negative while heard
	// frames have taken more than has passed.
	free    time.Duration
	counted time.Time
	// presumed counts the frames that were taken as sent only because time had passed. Others'
	// frames that are reported late may have had that time, so the adapter may still hold them.
	presumed int
	due      *clock.Timer
}

// addFreeTime counts the time since its last call. While the adapter has frames that is never more
// than adapterDelay, unless the daemon has not been running. Then it has not heard the bus either.
func (b *Bus) addFreeTime() {
	e := &b.estimate
	passed := min(b.clock.Since(e.counted), time.Hour)
	e.counted = b.clock.Now()
	if b.handedOver > 0 {
		e.free += min(passed, adapterDelay)
		return
	}
	// A frame is heard after its time on the bus, so idle time is kept to pay for it.
	e.free = min(e.free+passed, adapterDelay)
	if e.free == adapterDelay {
		e.presumed = 0
	}
}

// estimateHandOver takes the next frame in flight, which the adapter now has. It cannot use the
// time that the bus was idle before.
func (b *Bus) estimateHandOver() {
	b.addFreeTime()
	if b.handedOver == 0 {
		b.estimate.free = min(b.estimate.free, 0)
	}
	b.handedOver++
	b.followEstimate()
}

// estimateAfter takes a frame that was heard.
func (b *Bus) estimateAfter(heard *can.Frame, bits int) {
	const belowPriority = 12 // bits of the source alias
	b.addFreeTime()
	taken := b.duration(bits)
	b.estimate.free = max(b.estimate.free-taken-taken/heardMargin, -largestDebt)
	// A frame of lower priority would have lost to ours, so ours has gone, however full the bus is.
	for b.handedOver > 0 && b.clock.Since(b.inFlight[0].taken) > adapterDelay &&
		heard.IsExtended && heard.ID>>belowPriority > b.inFlight[0].Frame.ID>>belowPriority {
		b.handedOver--
		b.settle(0, false)
		b.estimate.presumed = 0
	}
	b.followEstimate()
}

// followEstimate settles the frames that have had their time on the bus.
func (b *Bus) followEstimate() {
	e := &b.estimate
	b.addFreeTime()
	for b.handedOver > 0 {
		needed := b.duration(b.inFlight[0].bits)
		if e.free < needed {
			e.due.Start(min(needed-e.free, adapterDelay/2))
			break
		}
		e.free -= needed
		e.presumed = min(e.presumed+1, limits.AdapterWindow)
		b.handedOver--
		b.settle(0, false)
		// A timer that ran late has been a part of the gap already.
		b.burst.lastSettled = b.clock.Now().Add(-e.free)
	}
	b.Wake()
}
