package segment

import (
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/segment/others"
	"lcbgwd/internal/core/segment/wire"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

// Tools trust their alias tables, and most never ask again. So the gateway mends every table that it
// may have put wrong. It defines its own aliases again, and asks other nodes to define theirs.

const (
	// A client that starts afresh has begun to reserve an alias by greetingDelay.
	greetingDelay = 500 * time.Millisecond
	// refillDelay lets a loop be blocked first, which also shows old aliases on a new connection.
	refillDelay = 100 * time.Millisecond
)

// clientTable is what is known of the alias table of a client.
type clientTable struct {
	// fresh is set once a node there has started, and refilled once the table is being mended.
	fresh, greeted, refilled bool
	greeting, refill         *clock.Timer
}

// greetSoon is for a client that has just connected. One that only reconnects says nothing, and
// carries on with the table that it had.
func (p *Port) greetSoon() {
	p.stopGreeting()
	p.table = clientTable{greeting: p.segment.clock.After(greetingDelay, p.greet)}
}

func (p *Port) stopGreeting() {
	p.table.greeting.Stop()
	p.table.refill.Stop()
}

// greet asks a client who it is. OpenLCB_Java answers no alias that it does not know.
func (p *Port) greet() {
	if p.table.greeted {
		return
	}
	p.table.greeted = p.segment.Ours.DefineOwnOn(p.Link)
	if !p.table.greeted {
		p.table.greeting.Start(greetingDelay)
		return
	}
	p.table.greeting.Stop()
	p.segment.Ours.Send(&link.Envelope{Message: p.segment.self.Verify(0), Only: p.Link})
}

// noteClientFrame takes each frame of a client whose table may be out of date, before it is acted on.
func (p *Port) noteClientFrame(h *frames.Header) {
	s := p.segment
	switch home, _ := s.Others.LinkOf(h.Source); {
	case h.Kind == frames.CheckID || responder.IsInitialized(h.MTI):
		p.table.fresh = true
		p.table.greeting.Stop()
	case h.Kind == frames.Message && h.Source != 0 && home != p.Link,
		!p.table.fresh && (h.Kind == frames.MapReset || responder.Identifies(h.MTI)):
		// It had its alias before this connection.
		p.table.refilled = true
		p.greet()
		p.table.refill = s.clock.After(refillDelay, func() { s.refill(p.Link, link.Place{}) })
	}
}

// refill mends the tables behind one link. The asker, if any, has emptied them, and is charged.
func (s *Segment) refill(l *link.Link, asker link.Place) {
	s.Ours.DefineAllOn(l, asker.Link)
	for id, at := range s.Others.Nodes {
		switch {
		case at.Link == l, at.Alias == asker.Alias:
		case s.Ours.AliasOf(s.self.ID) == 0:
			s.Others.Recheck(id)
		default:
			s.Ours.Enquire(id, at.Link)
		}
	}
}

// PortJoined asks who is behind a bus or an uplink. An empty enquiry is the cheaper question, but it
// empties tools' tables for a round trip, and that of an uplink may be long.
func (b *between) PortJoined(p *wire.Port) {
	b.segment.upper.Joined(p.Link)
	if p.Bus != nil {
		b.Enquire(0, p.Link)
		return
	}
	b.Send(&link.Envelope{Message: b.segment.self.Verify(0), Only: p.Link})
	b.segment.refill(p.Link, link.Place{})
}

// EnquirySent takes an empty enquiry that has emptied the tables behind a port. Definitions that were
// queued with it may have overtaken it, and no one else has heard one of the gateway's own.
func (b *between) EnquirySent(to *wire.Port, asker link.Place) {
	b.segment.refill(to.Link, asker)
	b.segment.upper.NodesAsked(to.Link)
}

// mendAfterReset takes another's Alias Map Reset. Some stacks then forget the node, also if it has a
// second alias.
func (s *Segment) mendAfterReset(alias aliasmap.Alias, id olcb.NodeID) {
	if s.Ours.AliasOf(id) == 0 && !s.Others.HasOtherAlias(id, alias) {
		return
	}
	s.Others.Recheck(id)
	s.clock.After(others.CrossingTime, func() {
		switch {
		case s.Others.PlaceOf(id).Link != nil:
		case s.upper.Knows(id), id == s.self.ID:
			s.Ours.Redefine(id, nil)
		default:
			s.Ours.Enquire(id, nil)
		}
	})
}

// ownIDClaim is the last time that someone else defined an alias for the gateway's node ID.
type ownIDClaim struct {
	alias    aliasmap.Alias
	answer   *clock.Timer
	answered time.Time
}

// OwnIDClaimed defines the own alias again, once the loop that has brought our ID back is blocked. A
// second gateway with the ID does the same, and is not answered twice in a row.
func (b *between) OwnIDClaimed(at link.Place) {
	const delay = 1500 * time.Millisecond
	s, c := b.segment, &b.segment.ownIDClaim
	b.OwnIDUsed(at.Link)
	if at.Alias == c.alias && s.clock.Since(c.answered) < 2*delay {
		return
	}
	c.alias = at.Alias
	c.answer.Stop()
	c.answer = s.clock.After(delay, func() {
		c.answered = s.clock.Now()
		b.Redefine(s.self.ID, nil)
	})
}
