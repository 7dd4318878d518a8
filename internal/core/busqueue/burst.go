package busqueue

import (
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/limits"
)

const (
	// longestFrameBits is an extended frame of eight bytes with all the stuff bits that it can have.
	longestFrameBits = 160
	// Any node that waits starts within three bit times. The rest of a gap is for an estimate's error.
	gapBits          = 25
	estimatedGapBits = 75
	// While others use the bus too, a burst is short, and the gap lasts until they are silent or
	// have had about as long.
	sharedBurst      = 4 * time.Millisecond
	longestSharedGap = 5 * time.Millisecond
	// A burst starts with this few frames, so that it can still be cut short if a node took the gap.
	openingWindow = 2
	roomForStops  = 2
	// After restAfter without a frame of ours, one goes alone. If the bus has died meanwhile, only
	// that one is stuck in the controller, from where nothing can take it back.
	restAfter = 100 * time.Millisecond
)

// burst is a run of the gateway's frames. A controller sends what it has back to back, and wins
// against every node with a frame of lower priority. So after each burst it is left empty.
type burst struct {
	started, lastSettled time.Time
	bits                 int
	// cutShort is set once a frame has had to wait for the next burst.
	cutShort bool
	gapEnd   *clock.Timer
}

// burstEnd is when the last frame has left the bus. A confirmation that comes sooner than the
// bitrate allows was given at its frame's start, as on a shaped virtual interface.
func (b *Bus) burstEnd() time.Time {
	earliest, confirmed := b.burst.started.Add(b.duration(b.burst.bits)), b.burst.lastSettled
	return clock.Later(confirmed, clock.Earlier(earliest, confirmed.Add(b.duration(longestFrameBits))))
}

// shared reports whether another node has been heard since the burst began.
func (b *Bus) shared() bool { return b.lastHeard.After(b.burst.started) }

// gapEnds returns when the next burst may begin. Only a gateway that has more to send than fits in
// a burst waits for the others' silence. One that takes turns with a board has left them the bus.
func (b *Bus) gapEnds() time.Time {
	settled := b.burst.lastSettled
	switch {
	case b.shared() && b.burst.cutShort:
		silence := clock.Later(settled, b.lastHeard).Add(b.duration(longestFrameBits))
		return clock.Earlier(silence, settled.Add(longestSharedGap))
	case b.facts.ConfirmsOnBus:
		return b.burstEnd().Add(b.duration(gapBits))
	default:
		return settled.Add(b.duration(estimatedGapBits))
	}
}

// awaitTurn reports whether another frame may go to the edge now. If not, Wake follows when one may.
func (b *Bus) awaitTurn(class order.Class) bool {
	now, burst := b.clock.Now(), &b.burst
	// While others keep an adapter's frames waiting, they need no gap. The estimate may also be too
	// careful, so the adapter gets what it can safely hold, and has room for a stop beyond that.
	if !b.facts.ConfirmsOnBus && b.handedOver > 0 && now.Sub(b.inFlight[0].taken) > adapterDelay {
		held := len(b.inFlight)
		return held+b.estimate.presumed < limits.AdapterWindow-roomForStops || (class.IsStop() && held < limits.AdapterWindow)
	}
	limit, gapEnds := limits.BusBurst, b.gapEnds()
	if b.shared() {
		limit = sharedBurst
	}
	if len(b.inFlight) == 0 && !now.Before(gapEnds) {
		burst.started, burst.bits, burst.cutShort = now, 0, false
		return true
	}
	bits := longestFrameBits
	for i := range b.inFlight {
		bits += b.inFlight[i].bits
	}
	if now.Sub(burst.started)+b.duration(bits) <= limit {
		return len(b.inFlight) < b.window()
	}
	burst.cutShort = true
	if len(b.inFlight) == 0 {
		burst.gapEnd.Start(b.gapEnds().Sub(now))
	}
	return false
}

// window returns how many frames may be in flight.
func (b *Bus) window() int {
	switch {
	case b.clock.Since(b.confirmed) > restAfter && b.confirmed.Before(b.waitingSince):
		return 1
	case b.burst.lastSettled.Before(b.burst.started), !b.facts.ConfirmsOnBus && b.clock.Since(b.burst.started) < sharedBurst:
		return openingWindow
	default:
		return limits.BusWindow
	}
}

func (b *Bus) mostInFlight() int {
	if b.facts.ConfirmsOnBus {
		return limits.BusWindow
	}
	return limits.AdapterWindow
}
