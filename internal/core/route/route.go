package route

import (
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

// ReceiveMessage takes a message from an open OpenLCB-TCP connection.
func (t *Table) ReceiveMessage(from *link.Link, message olcb.Message) {
	e := Envelope{Message: message, From: Place{Link: from}}
	switch {
	case message.Source != 0:
		t.receive(&e)
	case message.MTI == olcb.VerifyNodeIDGlobal:
		// OpenLcbCLib asks so before it has a node. The answers are global, so any asker will do.
		e.Source = t.self.ID
		t.route(&e)
	default:
		t.report.Discard(status.DiscardMalformed, 1)
	}
}

// receive takes a node's message from any link.
func (t *Table) receive(e *Envelope) {
	if e.Source == t.self.ID {
		t.report.Discard(status.DiscardOwnID, 1)
		t.signs.OwnIDUsed(e.From.Link)
		return
	}
	n := t.locate(e.Source, e.From)
	if n == nil {
		return
	}
	if n.path.segment == nil {
		t.found(n.ID)
	}
	echo := n.recent.isEcho(e, t.clock.Uptime())
	t.signs.Spoke(n)
	if echo {
		t.withhold(status.FilterLoop, e.MTI)
		return
	}
	t.upper.Spoke(n, e.Message)
	t.learn(n, &e.Message)
	t.route(e)
}

// route sends a message wherever it belongs.
func (t *Table) route(e *Envelope) {
	if !e.Routed {
		e.Routed = true
		t.report.CountMessage(e.MTI)
		t.report.ShowMessage(e.From.Link, &e.Message)
	}
	switch {
	case e.MTI.Special():
		t.withhold(status.FilterSpecial, e.MTI)
	case e.MTI.Addressed():
		t.routeAddressed(e)
	default:
		t.routeGlobal(e)
	}
}

func (t *Table) routeGlobal(e *Envelope) {
	if len(t.connected) > 0 {
		t.sendTCP(e, t.connected...)
	}
	for _, s := range t.segments {
		if !s.isOriginOf(e) {
			s.send(e)
		}
	}
	if e.MTI != olcb.VerifyNodeIDGlobal {
		return
	}
	t.noteVerify(e)
	if e.From.Link != nil && !e.Answered {
		t.answer(e.Message)
	}
}

func (s *Segment) isOriginOf(e *Envelope) bool {
	return e.From.Link != nil && e.From.Link.Segment == s.lower.Wire.Name()
}

func (t *Table) routeAddressed(e *Envelope) {
	if e.Destination == t.self.ID {
		if !e.Answered {
			t.answer(e.Message)
		}
		return
	}
	n := t.nodes[e.Destination]
	t.noteAddressed(&e.Message)
	switch {
	case n == nil || !n.reachable():
		t.lookUp(e)
	case n.path.link == e.From.Link || (n.path.segment != nil && n.path.segment.isOriginOf(e)):
		t.withhold(status.FilterSameLink, e.MTI)
	case n.path.segment != nil:
		n.path.segment.send(e)
	default:
		t.sendTCP(e, n.path)
	}
}

func (t *Table) sendTCP(e *Envelope, paths ...*path) {
	message, from := &e.Message, e.From.Link
	t.encoded = t.encoded[:0]
	for _, p := range paths {
		if p.link == from {
			continue
		}
		if reason := p.link.Withholds(message.MTI, false); reason != link.Passes {
			t.withhold(reason, message.MTI)
			continue
		}
		if len(t.encoded) == 0 {
			t.encoded = tcplink.Append(t.encoded, t.self.ID, t.clock.Uptime(), *message)
		}
		p.outbox.Write(t.encoded, from, eventproto.IsAnnouncement(message.MTI))
	}
}

func (t *Table) withhold(reason status.Filter, mti olcb.MTI) {
	t.report.Withhold(reason, 1)
	if reason == status.FilterLoop && mti != olcb.VerifyNodeIDGlobal {
		t.signs.TrafficBlocked()
	}
}
