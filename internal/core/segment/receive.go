package segment

import (
	"cmp"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/canlink"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Receive passes a frame from the port to the other ports, and then acts on it.
func (p *Port) Receive(frame *can.Frame, h *frames.Header) {
	s := p.segment
	// The other ports must hear that an alias or a node is no longer ours before they hear its new
	// definition.
	conflict := s.contest(p, h)
	if h.Kind == frames.MapDefinition && conflict == aliasmap.NoConflict {
		s.yieldTo(frames.NodeID(frame))
	}
	p.PassOn(frame, h)
	if p.join == nil && !p.cache.refreshed {
		p.noteClientFrame(h)
	}
	if conflict == aliasmap.Defend {
		s.defend(h.Source)
	} else if h.Kind != frames.Foreign {
		s.interpret(p, frame, h)
	}
}

// PassOn passes a frame from the port to the other ports, and no more.
func (p *Port) PassOn(frame *can.Frame, h *frames.Header) {
	s := p.segment
	if p.gate != nil {
		p.noteQuestion(h)
	}
	out := outgoing{frame: *frame, header: *h, from: p.link, owner: s.ownerOf(frame, h)}
	if s.waiting.queue.Len() == 0 || !s.holdBack(&out) {
		s.fanOut(&out)
	}
}

// ownerOf returns the node that a frame is from, or zero if that is not known.
func (s *Segment) ownerOf(frame *can.Frame, h *frames.Header) olcb.NodeID {
	if id := frames.NodeID(frame); id != 0 && (h.Kind == frames.MapDefinition || responder.IsInitialized(h.MTI)) {
		return id
	}
	return s.NodeAt(h.Source)
}

// interpret is the gateway's part as a receiver on the segment.
func (s *Segment) interpret(port *Port, frame *can.Frame, h *frames.Header) {
	if h.Source == 0 {
		if h.Kind == frames.MapEnquiry {
			s.answerEnquiry(port, frame)
		}
		if h.Kind == frames.Message {
			s.report.Discard(status.DiscardMalformed, 1)
		}
		return
	}
	switch h.Kind {
	case frames.CheckID:
		s.noteCheck(port, h.Source)
	case frames.MapReset:
		s.noteReset(h.Source, frames.NodeID(frame))
	case frames.MapDefinition:
		s.peerAt(port, h.Source).defined(frames.NodeID(frame))
	case frames.MapEnquiry:
		asker := s.peerAt(port, h.Source)
		if frame.Length == 0 {
			s.voidPeers(asker)
		} else if id := frames.NodeID(frame); s.residents[id] != nil {
			s.upper.Notice(Notice{Kind: NodeAsked, Node: id})
		}
		s.answerEnquiry(port, frame)
	case frames.Message:
		s.peerAt(port, h.Source).receive(frame, h)
	default:
		s.peerAt(port, h.Source)
	}
}

// goesBeyond reports whether a message frame is for anyone beyond the segment.
func (s *Segment) goesBeyond(h *frames.Header) bool {
	return !h.MTI.Addressed() || s.speaksAs(h.Destination) != nil || s.former.nodes[h.Destination] != 0
}

// assemble passes up the message that a frame from an identified peer completes.
func (s *Segment) assemble(from *peer, frame *can.Frame, h *frames.Header, answered bool) {
	beyond := s.goesBeyond(h)
	if !beyond && !h.Part.Continued() {
		s.upper.Overhear(olcb.Message{MTI: h.MTI, Source: from.resident.id, Destination: s.NodeAt(h.Destination)})
	}
	if !beyond && !s.report.Tapped() {
		return
	}
	if responder.IsInitialized(h.MTI) {
		s.dropPartials(from.alias)
	}
	e := &s.received
	*e = Envelope{From: from.place(), Answered: answered}
	e.MTI, e.Source = h.MTI, from.resident.id
	var complete bool
	e.Data, complete = s.addFrame(frame, h, beyond)
	if !complete {
		return
	}
	if h.MTI.Addressed() {
		e.Destination = cmp.Or(s.NodeAt(h.Destination), s.former.nodes[h.Destination])
		if p := s.speaksAs(h.Destination); p != nil {
			s.touch(p)
		}
	}
	if beyond {
		s.upper.Receive(e)
	} else {
		s.report.ShowMessage(from.port.link, &e.Message)
	}
}

// addFrame returns the data of the message that a frame completes, which is valid until the next call.
func (s *Segment) addFrame(frame *can.Frame, h *frames.Header, beyond bool) (data []byte, complete bool) {
	// Most frames are of a kind that is always a whole message.
	if h.Part == frames.Only && !h.MTI.Addressed() {
		s.single = frame.Data
		return s.single[:frame.Length], true
	}
	assembler := s.assembler
	if !beyond {
		assembler = s.localAssembler
	}
	m, complete := assembler.Add(*frame, s.clock.Running())
	if !complete {
		s.partialsDue.StartIfIdle(limits.FragmentGap)
	}
	return m.Data, complete
}

// damaged rejects a broken datagram for the node that it was meant for (Datagram Transport §7.3.2).
func (s *Segment) damaged(lost canlink.Message, reason olcb.ErrorCode) {
	p := s.speaksAs(lost.Destination)
	if p == nil && lost.Destination != 0 {
		return
	}
	if reason == olcb.ErrorBufferFull {
		s.report.Discard(status.DiscardLimit, 1)
	} else {
		s.report.Discard(status.DiscardDamaged, 1)
	}
	if p != nil && lost.MTI == olcb.Datagram {
		rejection := olcb.Message{MTI: olcb.DatagramRejected, Source: p.node, Data: reason.Append(nil)}
		s.emit(p, &Envelope{Message: rejection, toAlias: lost.Source})
	}
}

func (s *Segment) dropPartials(alias aliasmap.Alias) {
	s.report.Discard(status.DiscardDamaged, s.assembler.Forget(alias))
	s.localAssembler.Forget(alias)
}

// FrameLost gives up the port's unfinished messages, which would look whole without that frame.
func (p *Port) FrameLost() {
	s := p.segment
	allWhole := s.assembler.Deadline().IsZero() && s.localAssembler.Deadline().IsZero()
	if allWhole || p.spoiledAt == p.link.Traffic.In {
		return
	}
	p.spoiledAt = p.link.Traffic.In
	for _, peer := range &s.peers {
		if peer != nil && peer.port == p {
			s.dropPartials(peer.alias)
		}
	}
}

// Malformed counts a frame whose text could not be read, and logs a port's first.
func (p *Port) Malformed() {
	p.segment.report.Discard(status.DiscardMalformed, 1)
	p.FrameLost()
	if p.garbled {
		return
	}
	p.garbled = true
	advice := "Further ones are only counted. A frame looks like :X195B4123N0102030405060708;"
	if p.link.Kind == status.LinkSerial {
		advice = "Further ones are only counted. If there are many, check baud and flow_control."
	}
	p.segment.report.Log.Warn("skipped a malformed GridConnect frame", "link", p.link.String(), "advice", advice)
}
