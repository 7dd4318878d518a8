package busqueue

import (
	"cmp"
	"slices"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
)

// Port is what a bus reports to.
type Port interface {
	// Taken is given each frame as it leaves the queue.
	Taken(Item)
	// CheckDeparted is given each Check ID frame of the gateway's once it is on the bus, or lost.
	CheckDeparted(frame can.Frame, lost bool)
	// TestFrame returns a frame that does no harm however late it gets out, if there is one.
	TestFrame() (can.Frame, bool)
	// Stalled says that the bus has stopped taking frames. If it is back soon, nothing is lost.
	Stalled()
	// Reset says that it has taken nothing for so long that anything may have happened on it, and Start
	// that it takes frames again after that. The port answers Start with Open.
	Reset()
	Start()
}

// Facts are what only the edge knows of a bus.
type Facts struct {
	// A Bitrate of zero is LCC's 125 kbit/s.
	Bitrate uint32
	// ConfirmsOnBus is false where a confirmation only says that an adapter or the kernel has the frame.
	ConfirmsOnBus bool
}

// Bus paces a CAN or serial port, and notices when it takes nothing.
type Bus struct {
	queue  *Queue
	clock  *clock.Clock
	report *report.Recorder
	link   *link.Link
	port   Port
	facts  Facts
	// outputReady asks for a call of Transmit.
	outputReady func()

	// inFlight are the frames that the edge has taken and that are not on the bus yet. The first
	// handedOver of them have been confirmed by an edge that cannot tell more.
	inFlight   []inFlight
	handedOver int
	// announced is set from outputReady to Transmit, and refused while the edge takes no frame.
	announced, refused bool

	liveness
	shedding
	burst    burst
	estimate estimate
	speeds   recentSpeeds
	fullness fullness
	load     loadMeter
	wait     status.Histogram
}

type inFlight struct {
	Item
	bits  int
	taken time.Time
}

// NewBus returns a bus that takes its frames from a queue. It is away until Open.
func NewBus(queue *Queue, recorder *report.Recorder, port Port, outputReady func()) *Bus {
	c, l := queue.clock, queue.link
	b := &Bus{queue: queue, clock: c, report: recorder, link: l, port: port, outputReady: outputReady, load: loadMeter{start: c.Now()}}
	b.watch, b.burst.gapEnd, b.estimate.due = c.NewTimer(b.review), c.NewTimer(b.Wake), c.NewTimer(b.followEstimate)
	l.Stalled, b.away = true, true
	b.SetFacts(Facts{ConfirmsOnBus: l.Kind == status.LinkCAN})
	return b
}

// SetFacts says what kind of bus this is.
func (b *Bus) SetFacts(facts Facts) {
	facts.Bitrate = cmp.Or(facts.Bitrate, frames.LCCBitrate)
	b.facts = facts
}

func (b *Bus) duration(bits int) time.Duration {
	return time.Duration(bits) * time.Second / time.Duration(b.facts.Bitrate)
}

// Open starts traffic on a bus that is away. What has waited too long is not sent.
func (b *Bus) Open() {
	b.inFlight, b.handedOver, b.refused, b.announced = nil, 0, false, false
	b.expire()
	b.link.Stalled, b.away = false, false
}

// Close ends traffic. Recent frames stay queued, in case the bus comes right back.
func (b *Bus) Close() {
	b.report.Discard(status.DiscardUnconfirmed, b.unconfirmed())
	b.inFlight, b.handedOver = nil, 0
	b.link.Stalled, b.away = true, true
	b.watchSoon()
}

func (b *Bus) unconfirmed() int { return len(b.inFlight) - b.handedOver }

// Heard takes each frame of another node's on the bus.
func (b *Bus) Heard(frame *can.Frame, h *frames.Header) {
	bits := frames.Bits(frame)
	b.lastHeard = b.clock.Now()
	b.load.add(b.lastHeard, bits)
	b.countOthers(h, bits)
	if !b.facts.ConfirmsOnBus {
		b.estimateAfter(frame, bits)
	}
}

// Wake says that the queue may have work.
func (b *Bus) Wake() {
	if b.link.Stalled {
		b.watchSoon()
	} else if !b.announced && len(b.inFlight) < b.mostInFlight() && b.queue.Len() > 0 {
		b.announced = true
		b.outputReady()
	}
}

// Transmit offers the next frames, until send refuses one or the bus has enough for now.
func (b *Bus) Transmit(send func(can.Frame) bool) {
	b.announced = false
	if !b.link.Open() {
		return
	}
	if b.link.Stalled {
		b.sendTestFrame(send)
		return
	}
	if b.unconfirmed() == 0 && !b.refused {
		b.waitingSince = b.clock.Now()
	}
	b.refused = false
	for next := b.queue.Next(); next != nil; next = b.queue.Next() {
		if b.lostItsStart(next) {
			b.discardRest(b.queue.Pop(next))
			continue
		}
		mayGo := !b.awaitsForwarding(next) && b.awaitTurn(next.class)
		if !mayGo {
			break
		}
		b.refused = !send(next.Frame)
		if b.refused {
			break
		}
		b.took(b.queue.Pop(next))
	}
	if b.unconfirmed() > 0 || b.refused {
		b.watchSoon()
	}
}

func (b *Bus) took(item Item) {
	bits := frames.Bits(&item.Frame)
	b.inFlight = append(b.inFlight, inFlight{item, bits, b.clock.Now()})
	b.burst.bits += bits
	waited := b.clock.Uptime() - item.queued
	b.wait.Observe(waited)
	if waited >= slowAfter && item.class != order.Announcement {
		b.link.NoteDelay()
	}
	b.noteWhole(&item)
	b.port.Taken(item)
}

// Confirm says that a frame from Transmit is on the bus, or as near to it as the edge can tell.
func (b *Bus) Confirm(frame can.Frame) {
	now := b.clock.Now()
	b.link.Traffic.Out++
	if b.link.Stalled {
		b.report.Log.Info("the bus takes frames again", "link", b.link.String())
	}
	if b.away {
		b.port.Start()
		b.confirmed = now
		return
	}
	// Frames are sent in order, so those before this one will not be confirmed any more.
	index := slices.IndexFunc(b.inFlight[b.handedOver:], func(f inFlight) bool { return f.Frame == frame })
	if index >= 0 {
		b.lose(index)
		b.confirmNext()
	} else if b.link.Stalled {
		b.lose(b.unconfirmed())
	}
	b.confirmed, b.waitingSince = now, now
	b.link.Stalled = false
	b.Wake()
}

func (b *Bus) confirmNext() {
	bits := b.inFlight[b.handedOver].bits
	b.load.add(b.clock.Now(), bits)
	b.fullness.allBits += bits
	if b.facts.ConfirmsOnBus && b.handedOver == 0 {
		b.settle(0, false)
		return
	}
	b.estimateHandOver()
}

// ConfirmationsLost says that those of the frames in flight may never come.
func (b *Bus) ConfirmationsLost() {
	b.lose(b.unconfirmed())
	b.Wake()
}

// lose gives up the oldest frames that are not confirmed.
func (b *Bus) lose(count int) {
	b.report.Discard(status.DiscardUnconfirmed, count)
	for range count {
		b.settle(b.handedOver, true)
	}
}

// settle takes a frame out of flight.
func (b *Bus) settle(index int, lost bool) {
	settled := b.inFlight[index]
	b.inFlight = slices.Delete(b.inFlight, index, index+1)
	b.burst.lastSettled = b.clock.Now()
	b.noteSpeed(&settled.Item)
	if settled.Header.Kind == frames.CheckID && IsHousekeeping(&settled.Item) {
		b.port.CheckDeparted(settled.Frame, lost)
	}
}

// Drained reports whether nothing waits that the bus could take.
func (b *Bus) Drained() bool { return b.link.Stalled || b.queue.Len()+len(b.inFlight) == 0 }

// Status describes the bus. describe, if set, adds what the edge knows, and returns its diagnosis.
func (b *Bus) Status(describe func(*status.Bus) []status.Problem) (*status.Bus, []status.Problem) {
	bus := &status.Bus{QueuedFrames: b.queue.Len(), Wait: b.wait, Controller: status.ControllerUnknown}
	var diagnosed []status.Problem
	if describe != nil {
		diagnosed = describe(bus)
	}
	bus.Bitrate = cmp.Or(bus.Bitrate, b.facts.Bitrate)
	b.load.report(b.clock.Now(), bus)
	return bus, diagnosed
}
