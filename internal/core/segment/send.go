package segment

import (
	"errors"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/canlink"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// outgoing is a frame on its way to a segment's ports.
type outgoing struct {
	frame  can.Frame
	header frames.Header
	// from is the link that caused the frame, if any. only is the one link to get it, if any.
	from, only *link.Link
	// node is whom the gateway sends the frame for, and zero for a frame that it passes on.
	node olcb.NodeID
	// owner is the node that the frame is from, if that is known.
	owner  olcb.NodeID
	lookup bool
	// notToBuses leaves out the buses but the one that it is charged to.
	notToBuses bool
}

// cameBy is false for the gateway's answer to a port, which is charged to it and goes to it too.
func (out *outgoing) cameBy(port *Port) bool { return port.link == out.from && out.node == 0 }

// Send puts a message from beyond the segment on it, under its source's proxy alias.
func (s *Segment) Send(e *Envelope) {
	if s.closed {
		return
	}
	p := s.proxies[e.Source]
	switch {
	case p != nil && p.defined && s.waiting.mayPass(e):
		s.emit(p, e)
	case p == nil && s.onlySimple() && !e.MTI.Addressed() && !e.MTI.Simple():
		// A node with nothing to say here needs no alias.
		s.report.Withhold(status.FilterSimple, 1)
	default:
		s.wait(p, e)
	}
}

// onlySimple reports whether there are ports, and all of them have only simple nodes.
func (s *Segment) onlySimple() bool {
	for l := range s.ports {
		if !l.OnlySimple {
			return false
		}
	}
	return len(s.ports) > 0
}

// emit sends a message under an alias that is defined.
func (s *Segment) emit(p *proxy, e *Envelope) {
	s.touch(p)
	message := canlink.Message{MTI: e.MTI, Source: p.alias, Destination: e.toAlias, Data: e.Data}
	if e.MTI.Addressed() && e.toAlias == 0 {
		to := s.residents[e.Destination]
		if to == nil {
			// The destination has gone while the source waited for its alias.
			s.upper.Route(*e)
			return
		}
		message.Destination = to.alias
	}
	var err error
	s.parts, err = canlink.AppendFrames(s.parts[:0], message)
	if err != nil {
		s.refuse(e, err)
		return
	}
	for i := range s.parts {
		s.fanOut(&outgoing{
			frame: s.parts[i], header: frames.Parse(&s.parts[i]),
			from: e.From.Link, only: e.Only, node: p.node, owner: p.node, lookup: e.Lookup,
		})
	}
}

func (s *Segment) refuse(e *Envelope, err error) {
	if errors.Is(err, canlink.ErrTooLong) {
		s.report.Discard(status.DiscardTooLong, 1)
	} else {
		s.report.Discard(status.DiscardNotForCAN, 1)
	}
	s.report.Log.Warn("a message cannot be sent on a CAN segment", "segment", s.name, "reason", err.Error(),
		"source", e.Source.String(), "mti", e.MTI.String(), "bytes", len(e.Data))
	if e.MTI == olcb.Datagram {
		s.upper.Route(Envelope{Message: olcb.Message{
			MTI: olcb.DatagramRejected, Source: e.Destination, Destination: e.Source,
			Data: olcb.ErrorInvalidArguments.Append(nil),
		}})
	}
}

// fanOut gives a frame to every port that should have it.
func (s *Segment) fanOut(out *outgoing) {
	s.show(out)
	s.toClients(out)
	for _, j := range s.joins {
		port := j.port
		leftOut := out.notToBuses && port.bus != nil && port.link != out.from
		if !out.cameBy(port) && !leftOut && (out.only == nil || out.only == port.link) {
			s.offer(port, out)
		}
	}
}

// offer gives a frame to a bus or an uplink. A bus that is down keeps recent ones, in case it comes
// right back.
func (s *Segment) offer(port *Port, out *outgoing) {
	h := &out.header
	if h.Kind == frames.Message {
		elsewhere := port.bus != nil && h.MTI.Addressed() && s.knownOff(port, h.Destination)
		if reason := port.link.Withholds(h.MTI, elsewhere); reason != link.Passes {
			s.withhold(reason, h.MTI, 1)
			return
		}
		passes := port.gate == nil || port.passGate(out)
		if !passes {
			return
		}
	} else if port.link.Blocked {
		return
	}
	switch {
	case port.bus != nil:
		port.join.push(out)
	case !port.link.Up:
	case out.node != 0 && !port.join.maySkipQueue(out):
		port.join.push(out)
	default:
		s.text = canlink.AppendGridConnect(s.text[:0], out.frame)
		port.outbox.Write(s.text, out.from, eventproto.IsAnnouncement(h.MTI))
	}
}

func (s *Segment) withhold(reason status.Filter, mti olcb.MTI, count int) {
	s.report.Withhold(reason, count)
	if reason == status.FilterLoop && mti != olcb.VerifyNodeIDGlobal {
		s.upper.Notice(Notice{Kind: TrafficBlocked})
	}
}

// knownOff reports whether an alias is known to be somewhere other than on a port.
func (s *Segment) knownOff(port *Port, alias aliasmap.Alias) bool {
	state, _ := s.aliases.Lookup(alias)
	return state == aliasmap.Defined || (state == aliasmap.Known && s.peers[alias].port != port)
}

// Enquire sends Alias Mapping Enquiry for a node to all ports.
func (s *Segment) Enquire(id olcb.NodeID) { s.enquire(id, nil) }

// enquire asks for a node on one port or all, or for all nodes on one port if the ID is zero.
func (s *Segment) enquire(id olcb.NodeID, only *Port) {
	if !s.own.defined {
		return
	}
	frame := frames.Control(frames.MapEnquiry, s.own.alias, id)
	out := outgoing{frame: frame, header: frames.Parse(&frame), node: s.own.node, lookup: true}
	if only != nil {
		out.only = only.link
	}
	queued := only != nil && only.join != nil && (only.bus != nil || !only.join.maySkipQueue(&out))
	s.fanOut(&out)
	if id == 0 && !queued {
		s.enquiryLeft(only, nil, 0)
	}
}

func (s *Segment) show(out *outgoing) {
	if out.node == 0 {
		s.report.ShowFrame(s.name, out.from, &out.frame)
	} else {
		s.report.ShowFrame(s.name, nil, &out.frame)
	}
}
