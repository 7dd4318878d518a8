package segment

import (
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/core/segment/ours"
	"lcbgwd/internal/core/segment/wire"
)

// Port is one link of a segment.
type Port struct {
	*wire.Port
	segment *Segment
	// A bus or an uplink has a join, and a client a table.
	join  *ours.Join
	table clientTable
	// garbled is set once a malformed frame has been logged.
	garbled bool
	// spoiledAt is the count of frames in when one was last lost.
	spoiledAt uint64
}

// AddConnection adds the port of a GridConnect client or uplink, which is down.
func (s *Segment) AddConnection(l *link.Link, out *outbox.Outbox) *Port {
	if l.IsClient() {
		return &Port{Port: s.Wire.AddClient(l, out), segment: s}
	}
	join := s.Ours.AddUplink(l, out)
	return &Port{Port: join.Port, segment: s, join: join}
}

// AddBus adds a CAN or serial port, which is down. outputReady asks for a call of its Bus's Transmit.
func (s *Segment) AddBus(l *link.Link, outputReady func()) *Port {
	join := s.Ours.AddBus(l, outputReady)
	return &Port{Port: join.Port, segment: s, join: join}
}

// Join introduces the gateway on a port that is up.
func (p *Port) Join() {
	if p.join != nil {
		p.join.Start()
	} else {
		p.greetSoon()
	}
}

// Leave forgets what is known of the far side, when the link has gone down or been blocked.
func (p *Port) Leave() {
	p.segment.Others.ForgetLink(p.Link)
	p.stopGreeting()
	if p.join != nil {
		p.join.Reset()
	}
	p.Close()
}

// SignOff releases the gateway's aliases on a port that is about to be removed.
func (p *Port) SignOff() {
	if p.join != nil {
		p.join.SignOff()
	}
}

// Remove takes away a port that is down.
func (p *Port) Remove() {
	p.Port.Remove()
	if p.join != nil {
		p.join.Remove()
	}
}
