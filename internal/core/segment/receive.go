package segment

import (
	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/segment/wire"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Receive passes a frame from the port to the other ports, and then acts on it.
func (p *Port) Receive(frame *can.Frame, h *frames.Header) {
	s := p.segment
	// The other ports must hear that an alias or a node is no longer ours before they hear its new
	// definition.
	conflict := s.Ours.Contest(p.Link, h)
	if h.Kind == frames.MapDefinition && conflict == aliasmap.NoConflict {
		s.Ours.NodeHere(frames.NodeID(frame))
	}
	p.PassOn(frame, h)
	if p.join == nil && !p.table.refilled {
		p.noteClientFrame(h)
	}
	switch {
	case conflict == aliasmap.Defend:
		s.Ours.Defend(h.Source)
	case h.Source == 0 && h.Kind == frames.Message:
		s.report.Discard(status.DiscardMalformed, 1)
	case h.Kind == frames.MapEnquiry:
		p.takeEnquiry(frame, h)
	case h.Source == 0:
	case h.Kind == frames.MapReset:
		s.mendAfterReset(h.Source, frames.NodeID(frame))
		s.Others.Receive(p.Link, frame, h)
		s.Wire.DiscardTo(h.Source)
	default:
		s.Others.Receive(p.Link, frame, h)
	}
}

// PassOn passes a frame from the port to the other ports, and no more.
func (p *Port) PassOn(frame *can.Frame, h *frames.Header) {
	p.Heard(h)
	p.segment.Ours.PassOn(&wire.Frame{Frame: *frame, Header: *h, From: p.Link, Owner: p.segment.ownerOf(frame, h)})
}

// ownerOf returns the node that a frame is from, or zero if that is not known.
func (s *Segment) ownerOf(frame *can.Frame, h *frames.Header) olcb.NodeID {
	if id := frames.NodeID(frame); id != 0 && (h.Kind == frames.MapDefinition || responder.IsInitialized(h.MTI)) {
		return id
	}
	return s.Others.NodeAt(h.Source)
}

// takeEnquiry answers an Alias Mapping Enquiry, and says whose answers are now due.
func (p *Port) takeEnquiry(frame *can.Frame, h *frames.Header) {
	s, id := p.segment, frames.NodeID(frame)
	if h.Source != 0 {
		s.Others.Receive(p.Link, frame, h)
		for port := range s.Wire.Ports {
			// Another bus is asked once the enquiry has left for it.
			if frame.Length == 0 && (port.Bus == nil || port == p.Port) {
				s.upper.NodesAsked(port.Link)
			}
		}
		if s.Others.PlaceOf(id).Link != nil {
			s.upper.NodeAsked(id)
		}
	}
	if id != 0 || frame.Length == 0 {
		s.Ours.AnswerEnquiry(id, p.Link)
	}
}

// FrameLost gives up the port's unfinished messages, which would look whole without that frame.
func (p *Port) FrameLost() {
	if p.spoiledAt != p.Link.Traffic.In {
		p.spoiledAt = p.Link.Traffic.In
		p.segment.Others.FrameLost(p.Link)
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
	if p.Link.Kind == status.LinkSerial {
		advice = "Further ones are only counted. If there are many, check baud and flow_control."
	}
	p.segment.report.Log.Warn("skipped a malformed GridConnect frame", "link", p.Link.String(), "advice", advice)
}
