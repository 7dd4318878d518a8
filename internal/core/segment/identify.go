package segment

import (
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// An empty enquiry makes every node on a port speak, so it is a rare last resort.
const enquiryGap = 30 * time.Second

type heldFrame struct {
	frame    can.Frame
	answered bool
	// gapFollows is set if frames after this one were lost, which must not be joined across.
	gapFollows bool
}

// receive takes a frame of a message from the peer.
func (p *peer) receive(frame *can.Frame, h *frames.Header) {
	s := p.segment
	identifies := responder.Identifies(h.MTI)
	if identifies {
		p.announced(frames.NodeID(frame), responder.IsInitialized(h.MTI))
	}
	if state, _ := s.aliases.Lookup(p.alias); state == aliasmap.Known {
		p.speaks()
		s.assemble(p, frame, h, false)
		return
	}
	if s.goesBeyond(h) {
		answered := s.answerStranger(p.port, frame, h)
		p.hold(heldFrame{frame: *frame, answered: answered})
	}
	p.setStranger(p.resident == nil)
	if !p.question.Pending() {
		p.ask()
	} else if identifies {
		s.enquireAll(p.port)
	}
}

// announced takes the node ID from Initialization Complete or Verified Node ID.
func (p *peer) announced(id olcb.NodeID, restarted bool) {
	s := p.segment
	state, known := s.aliases.Lookup(p.alias)
	taken := id == s.self.ID || s.upper.Locate(id) != Nowhere
	switch {
	case id == 0 && state == aliasmap.Void:
		p.identify(known)
	case restarted, state == aliasmap.Unidentified, id == known, state == aliasmap.Void && !taken:
		p.identify(id)
	case state == aliasmap.Void:
		// It answers to another's ID. That is a duplicate to report, and no reason to rebind.
		p.identify(known)
	}
}

// answerStranger replies to a Verify Node ID at once, since the answer needs no destination. Two
// gateways that each asked who the other is would otherwise both wait.
func (s *Segment) answerStranger(port *Port, frame *can.Frame, h *frames.Header) (answered bool) {
	switch h.MTI {
	case olcb.VerifyNodeIDGlobal:
		if reply, due := s.self.Answer(olcb.Message{MTI: h.MTI, Data: frame.Data[:frame.Length]}); due {
			s.upper.Route(Envelope{Message: reply})
		}
		return true
	case olcb.VerifyNodeIDAddressed, responder.VerifyNodeIDAddressed2015:
		p := s.speaksAs(h.Destination)
		if p == s.own {
			s.upper.Route(Envelope{Message: s.self.Verified()})
			return true
		}
		if p != nil {
			s.redefine(p, port.link)
		}
	}
	return false
}

func (p *peer) hold(frame heldFrame) {
	s := p.segment
	if s.heldFrames >= limits.UnidentifiedHold && len(p.held) >= limits.UnidentifiedShare {
		s.report.Discard(status.DiscardUnknownAlias, 1)
		p.held[len(p.held)-1].gapFollows = true
		return
	}
	p.held = append(p.held, frame)
	s.heldFrames++
}

func (p *peer) ask() {
	s := p.segment
	if p.resident != nil {
		s.enquire(p.resident.id, p.port)
	}
	question := olcb.Message{MTI: olcb.VerifyNodeIDAddressed, Source: s.self.ID}
	s.Send(&Envelope{Message: question, Only: p.port.link, toAlias: p.alias})
	p.question = s.clock.After(responder.ReplyTime, func() {
		// No one has claimed a void alias, so it is still the same node's.
		if p.resident != nil {
			p.identify(p.resident.id)
			return
		}
		s.enquireAll(p.port)
		p.question = s.clock.After(limits.Answer-responder.ReplyTime, p.giveUp)
	})
}

func (p *peer) giveUp() {
	s := p.segment
	if p.port.link.Delayed() {
		p.question = s.clock.After(responder.ReplyTime, p.giveUp)
		return
	}
	if !p.warned && len(p.held) > 0 {
		p.warned = true
		s.report.Log.Warn("a node does not say who it is, so its messages stay on its own segment",
			"alias", p.alias.String(), "link", p.port.link.String(),
			"advice", "Restart that node or program, so that it announces its node ID.")
	}
	p.discardHeld()
}

// enquireAll asks every node on a port for its alias, for one that will not answer Verify Node ID.
func (s *Segment) enquireAll(port *Port) {
	if s.clock.Since(s.lastEnquired) >= enquiryGap {
		s.lastEnquired = s.clock.Now()
		s.enquire(0, port)
	}
}

func (p *peer) takeHeld() []heldFrame {
	held := p.held
	p.held = nil
	p.question.Stop()
	p.segment.heldFrames -= len(held)
	return held
}

func (p *peer) releaseHeld() {
	for _, held := range p.takeHeld() {
		h := frames.Parse(&held.frame)
		p.segment.assemble(p, &held.frame, &h, held.answered)
		if held.gapFollows {
			p.segment.dropPartials(p.alias)
		}
	}
}

func (p *peer) discardHeld() { p.segment.report.Discard(status.DiscardUnknownAlias, len(p.takeHeld())) }
