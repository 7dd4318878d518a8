package segment

import (
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
)

// Tools trust their alias tables, and most never ask again. On one wire that works, since aliases
// outlast a connection. The gateway's do not, so it mends every table that it may have put wrong.

const (
	// A client that starts afresh has begun to reserve an alias by greetingDelay.
	greetingDelay = 500 * time.Millisecond
	// refreshDelay lets a loop be blocked first, which also shows old aliases on a new connection.
	refreshDelay = 100 * time.Millisecond
)

// clientCache is what is known of the alias table of a client.
type clientCache struct {
	// fresh is set once a node there has started, and refreshed once the client is being sent all aliases.
	fresh, greeted, refreshed bool
	greeting, refresh         *clock.Timer
}

// greetSoon is for a client that has just connected. One that only reconnects says nothing, and
// carries on with the table that it had.
func (p *Port) greetSoon() {
	p.stopGreeting()
	p.cache = clientCache{greeting: p.segment.clock.After(greetingDelay, p.greet)}
}

func (p *Port) stopGreeting() {
	p.cache.greeting.Stop()
	p.cache.refresh.Stop()
}

// greet asks a client who it is. OpenLCB_Java answers no alias that it does not know.
func (p *Port) greet() {
	s := p.segment
	if !s.own.defined {
		p.cache.greeting.Start(greetingDelay)
		return
	}
	p.cache.greeting.Stop()
	if !p.cache.greeted {
		p.cache.greeted = true
		s.defineOn(p, s.own, nil)
		s.Send(&Envelope{Message: s.self.Verify(0), Only: p.link})
	}
}

// noteClientFrame takes each frame of a client whose table may be out of date, before it is acted on.
func (p *Port) noteClientFrame(h *frames.Header) {
	s := p.segment
	known := s.peers[h.Source] != nil && s.peers[h.Source].port == p
	switch {
	case h.Kind == frames.CheckID || responder.IsInitialized(h.MTI):
		p.cache.fresh = true
		p.cache.greeting.Stop()
	case h.Kind == frames.Message && h.Source != 0 && !known,
		!p.cache.fresh && (h.Kind == frames.MapReset || responder.Identifies(h.MTI)):
		// It had its alias before this connection.
		p.cache.refreshed = true
		p.greet()
		p.cache.refresh = s.clock.After(refreshDelay, func() { s.refill(p, nil, 0) })
	}
}

// refill mends one port's tables. It defines the gateway's aliases there, at the cost of the link that
// asked for them, if any. Only a node may define its own, so those on the other ports are asked.
func (s *Segment) refill(port *Port, asker *link.Link, except aliasmap.Alias) {
	s.defineOn(port, s.own, asker)
	for use := s.byUse.Front(); use != nil; use = use.Next() {
		s.defineOn(port, use.Value.(*proxy), asker)
	}
	for _, p := range &s.peers {
		if p != nil && p.port != port && p.alias != except && p.resident != nil && p.resident.alias == p.alias {
			s.enquire(p.resident.id, p.port)
		}
	}
}

func (s *Segment) defineOn(port *Port, p *proxy, asker *link.Link) {
	// A port that is being joined gets the definition when the alias has been reserved there.
	if port.join == nil || port.join.usableBy[p.alias] == p.node {
		s.sendDefinition(p, outgoing{from: asker, only: port.link})
	}
}

// enquiryLeft takes an empty Alias Mapping Enquiry that has left for a port, and emptied the tables
// there. Definitions that were queued with it may have overtaken it, and no one else hears our own.
func (s *Segment) enquiryLeft(port *Port, asker *link.Link, from aliasmap.Alias) {
	s.refill(port, asker, from)
	s.upper.Notice(Notice{Kind: NodesAsked, Link: port.link})
}
