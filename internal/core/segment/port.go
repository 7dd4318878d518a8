package segment

import (
	"slices"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/busqueue"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
)

// Port is one link of a segment.
type Port struct {
	segment *Segment
	link    *link.Link
	// A port's frames leave by an outbox or by a bus. All but a client's have a join.
	outbox *outbox.Outbox
	bus    *busqueue.Bus
	join   *join
	cache  clientCache
	// gate is set while the port's announcements are filtered.
	gate *announcementGate

	unidentified int
	// garbled is set once a malformed frame has been logged.
	garbled bool
	// spoiledAt is the count of frames in when one was last lost.
	spoiledAt uint64
}

// AddConnection adds the port of a GridConnect client or uplink, which is down.
func (s *Segment) AddConnection(l *link.Link, out *outbox.Outbox) *Port {
	p := &Port{segment: s, link: l, outbox: out}
	s.ports[l] = p
	if l.IsUplink() {
		p.join = s.addJoin(p)
	}
	return p
}

// AddBus adds a CAN or serial port, which is down. outputReady asks for a call of the bus's Transmit.
func (s *Segment) AddBus(l *link.Link, outputReady func()) (*Port, *busqueue.Bus) {
	p := &Port{segment: s, link: l}
	p.join = s.addJoin(p)
	p.bus = busqueue.NewBus(p.join.queue, s.report, l, busEvents{p.join, outputReady})
	s.ports[l] = p
	return p, p.bus
}

// Up takes the port into the segment's traffic, once its link is up. Join follows.
func (p *Port) Up() {
	if s := p.segment; p.join == nil {
		s.endRun()
		s.clients = append(s.clients, p)
	}
}

// Down takes the port out of the segment's traffic. Leave follows.
func (p *Port) Down() { p.segment.clients = without(p.segment.clients, p) }

// eachPort visits the clients that are up, and all other ports.
func (s *Segment) eachPort(yield func(*Port) bool) {
	for _, port := range s.clients {
		if !yield(port) {
			return
		}
	}
	for _, j := range s.joins {
		if !yield(j.port) {
			return
		}
	}
}

// Join introduces the gateway on the port.
func (p *Port) Join() {
	if p.bus != nil {
		p.bus.Open()
	}
	if p.join != nil {
		p.join.start()
	} else {
		p.greetSoon()
	}
}

// Leave forgets what is known of the far side, when the link has gone down or been blocked.
func (p *Port) Leave() {
	s := p.segment
	if p.join != nil && p.link.Blocked && p.link.Up {
		p.join.reset()
		s.report.Withhold(status.FilterLoop, p.join.queue.Clear())
	}
	s.forgetPeersOn(p)
	p.stopGreeting()
	if p.join == nil {
		return
	}
	p.join.reset()
	if p.bus != nil {
		p.bus.Close()
	} else {
		s.report.Discard(status.DiscardBusUnavailable, p.join.queue.Clear())
	}
}

// SignOff releases the gateway's aliases on a port that is about to be removed.
func (p *Port) SignOff() {
	if p.join == nil {
		return
	}
	p.join.started = false
	for alias := range aliasmap.Alias(frames.AliasCount) {
		p.join.withdraw(alias, false)
	}
}

// Remove takes away a port that is down.
func (p *Port) Remove() {
	s := p.segment
	delete(s.ports, p.link)
	if p.join != nil {
		s.report.Discard(status.DiscardBusUnavailable, p.join.queue.Clear())
		s.joins = without(s.joins, p.join)
	}
}

// Drained reports whether nothing waits for the port that it could take.
func (p *Port) Drained() bool {
	if p.bus != nil {
		return p.bus.Drained()
	}
	return p.segment.run.frames+p.outbox.Backlog() == 0 && (p.join == nil || p.join.queue.Len() == 0)
}

// Unidentified counts the aliases on the port whose nodes are not known.
func (p *Port) Unidentified() int { return p.unidentified }

func (p *Port) countUnidentified(change int) {
	p.unidentified += change
	p.segment.upper.Notice(Notice{Kind: UnidentifiedChanged, Link: p.link})
}

func without[T comparable](values []T, value T) []T {
	return slices.DeleteFunc(values, func(other T) bool { return other == value })
}
