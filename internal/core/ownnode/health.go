package ownnode

import (
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

const (
	healthReview = time.Second
	// A problem is reported once it has lasted problemDelay, and the first state after that time too.
	problemDelay = 3 * time.Second
	// All is well again after shortestCalm without a problem. A problem that returns within
	// longestCalm doubles that time, up to longestCalm, so that one which comes and goes stays reported.
	shortestCalm = 15 * time.Second
	longestCalm  = 10 * time.Minute
)

// HealthEvents returns the two events of the gateway with a node ID.
func HealthEvents(id olcb.NodeID) (well, problem olcb.EventID) {
	return olcb.EventID(id)<<16 | 1, olcb.EventID(id)<<16 | 2
}

// health is the producer of the two events.
type health struct {
	// isWell is nil while the events are off.
	isWell func() bool
	review *clock.Timer
	// reported is the event that was last sent, at reportedAt, and zero before the first.
	reported   olcb.EventID
	reportedAt time.Time
	// seen is the event that has been true at each review from seenSince on.
	seen      olcb.EventID
	seenSince time.Time
	// calm is how long all must be well before that is reported, and zero until the first problem.
	calm time.Duration
}

// ProduceHealth makes the node a producer of its HealthEvents, or ends that if isWell is nil.
func (n *Node) ProduceHealth(isWell func() bool) {
	h, self := &n.health, n.network.Self()
	if (isWell == nil) == (h.isWell == nil) {
		return
	}
	*h = health{isWell: isWell, review: h.review}
	if isWell == nil {
		self.Protocols &^= responder.EventExchange
		h.review.Stop()
		return
	}
	self.Protocols |= responder.EventExchange
	h.review.Start(0)
}

func (n *Node) reviewHealth() {
	h := &n.health
	h.review.Start(healthReview)
	well, problem := HealthEvents(n.network.Self().ID)
	isFirst, event := h.seen == 0, problem
	if h.isWell() {
		event = well
	}
	if event != h.seen {
		h.seen, h.seenSince = event, n.clock.Now()
	}
	if isFirst {
		n.IdentifyEvents()
	}
	delay := problemDelay
	if event == well {
		delay = max(delay, h.calm)
	}
	if event == h.reported || n.clock.Since(h.seenSince) < delay {
		return
	}
	switch {
	case event == well:
	case h.calm > 0 && n.clock.Since(h.reportedAt) < longestCalm:
		h.calm = min(2*h.calm, longestCalm)
	default:
		h.calm = shortestCalm
	}
	h.reported, h.reportedAt = event, n.clock.Now()
	// The node may have been initialized on some link since it last announced them (Event Transport §6).
	n.IdentifyEvents()
	n.say(olcb.EventReport, 0, event.Append(nil))
}

// IdentifyEvents announces the node's events with their states, if it has any.
func (n *Node) IdentifyEvents() {
	if n.health.isWell != nil {
		well, problem := HealthEvents(n.network.Self().ID)
		n.identify(well)
		n.identify(problem)
	}
}

func (n *Node) identify(event olcb.EventID) {
	mti := eventproto.ProducerIdentifiedInvalid
	switch n.health.reported {
	case 0:
		mti = olcb.ProducerIdentifiedUnknown
	case event:
		mti = eventproto.ProducerIdentifiedValid
	}
	n.say(mti, 0, event.Append(nil))
}

// Hear takes each message of another node, before it is routed. It answers enquiries after that.
func (n *Node) Hear(m *olcb.Message) {
	if n.health.isWell == nil {
		return
	}
	switch m.MTI {
	case olcb.IdentifyEventsGlobal:
		n.clock.After(0, n.IdentifyEvents)
	case eventproto.IdentifyProducer:
		well, problem := HealthEvents(n.network.Self().ID)
		if event, _ := m.Event(); event == well || event == problem {
			n.clock.After(0, func() { n.identify(event) })
		}
	default:
	}
}
