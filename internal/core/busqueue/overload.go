package busqueue

import (
	"fmt"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// overloadLogGap keeps a lasting overload to a line now and then.
const overloadLogGap = 30 * time.Second

// shedding decides what a bus loses when it must. It gives up whole messages: one with a frame
// missing from its middle would look right to its receiver.
type shedding struct {
	// refusing has the messages whose remaining frames are not admitted, and startLost those whose
	// remaining frames are queued and must not be sent.
	refusing  map[frames.Sequence]status.Discard
	startLost map[frames.Sequence]bool
	logged    time.Time
}

// Admit reports whether a frame may be queued, and counts it as lost if the bus is overloaded.
func (b *Bus) Admit(item *Item) bool {
	h := &item.Header
	reason, refused := b.refusing[h.Sequence()]
	if !refused || !h.Part.Continues() {
		reason = b.overload(item)
	}
	if reason != "" && h.Part.Continued() && len(b.refusing) < limits.PartialMessages {
		if b.refusing == nil {
			b.refusing = map[frames.Sequence]status.Discard{}
		}
		b.refusing[h.Sequence()] = reason
	} else if refused {
		delete(b.refusing, h.Sequence())
	}
	if reason == "" {
		return true
	}
	b.report.Discard(reason, 1)
	if reason != status.DiscardBusUnavailable {
		b.reportOverload(item.Origin)
	}
	return false
}

// overload returns why a frame cannot be queued, or nothing.
func (b *Bus) overload(item *Item) status.Discard {
	q, h := b.queue, &item.Header
	backlog := q.waiting.Backlog()
	queued, most := backlog.Pressing, limits.BusQueue
	isAnnouncement := eventproto.IsAnnouncement(h.MTI)
	if isAnnouncement {
		queued, most = backlog.Announcements, limits.Announcements
	}
	reason, limit := status.DiscardOverload, limits.BusOverload
	switch {
	case queued < limits.BusOverload:
		return ""
	case !q.Moving():
		reason, limit = status.DiscardBusUnavailable, most
	case item.Origin != nil && item.Origin.Pausable():
		return ""
	case isAnnouncement, h.MTI == olcb.StreamData:
		// A power-up ends by itself, and a stream's sender waits at the end of its window.
		limit = most
	case eventproto.IsReport(h.MTI):
		reason, limit = status.DiscardEventOverload, limits.BusEventOverload
	case h.Kind != frames.Message && h.Kind != frames.Foreign:
		limit = limits.BusEventOverload
	}
	// TCP senders give way by pausing, so theirs do not count. The gateway's own count for each node.
	unpausable := q.fromBuses
	if item.Origin == nil {
		unpausable = q.forNode[item.Node]
	}
	source := &q.aliases[h.Source]
	withinShare := limit == limits.BusEventOverload && source.from-source.announcements < limits.BusFairShare
	if queued < most && (h.Part.Continues() || withinShare || unpausable < limit) {
		return ""
	}
	return reason
}

func (b *Bus) reportOverload(from *link.Link) {
	if b.clock.Since(b.logged) < overloadLogGap {
		return
	}
	b.logged = b.clock.Now()
	const advice = "Look in the monitor for a node that floods the layout, or set event_filter = true on that segment."
	source := "the gateway's own node"
	if from != nil {
		source = from.String()
	}
	b.report.Log.Warn("a bus is overloaded: messages for it are discarded, events last",
		"link", b.link.String(), "source", source, "advice", advice)
	b.report.Incident(b.link.String(), status.Problem{
		Kind: status.ProblemOverload, Severity: status.SeverityError, Advice: advice,
		Summary: fmt.Sprintf("More is sent to the %v than it can carry, so messages are lost.", b.link),
	})
}

// expire discards what has waited too long for a bus that is away. A frame that stood in line on a
// working bus starts to age when the bus last took one, or was last busy.
func (b *Bus) expire() {
	if b.clock.Since(clock.Later(b.confirmed, b.fullness.lastBusy)) < limits.BusStale {
		return
	}
	expired := b.queue.Remove(func(item *Item) bool {
		if b.clock.Uptime()-item.queued < limits.BusStale {
			return false
		}
		if item.Header.Part.Continued() && len(b.startLost) < limits.PartialMessages {
			if b.startLost == nil {
				b.startLost = map[frames.Sequence]bool{}
			}
			b.startLost[item.Header.Sequence()] = true
		} else {
			delete(b.startLost, item.Header.Sequence())
		}
		return true
	})
	b.report.Discard(status.DiscardBusUnavailable, expired)
}

// lostItsStart reports whether a frame's message has lost an earlier one to expiry.
func (b *Bus) lostItsStart(item *Item) bool {
	return item.Header.Part.Continues() && b.startLost[item.Header.Sequence()]
}

func (b *Bus) discardRest(item Item) {
	b.report.Discard(status.DiscardBusUnavailable, 1)
	if item.Header.Part == frames.Last {
		delete(b.startLost, item.Header.Sequence())
	}
}

// noteWhole takes a frame that is sent, whose message therefore has its start.
func (b *Bus) noteWhole(item *Item) { delete(b.startLost, item.Header.Sequence()) }
