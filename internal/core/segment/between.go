package segment

import (
	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/segment/others"
	"lcbgwd/internal/core/segment/ours"
	"lcbgwd/internal/core/segment/wire"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

// between is what each owner sees of the other two. Most of what one asks is a method of another, and
// the rest is here.
type between struct {
	*ours.Aliases
	*others.Table
	LoopSigns
	segment *Segment
}

func (b *between) Demand(l *link.Link, events eventproto.Range) wire.Demand {
	return b.segment.upper.Demand(l, events)
}

func (b *between) Elsewhere(alias aliasmap.Alias, l *link.Link) bool {
	home, known := b.LinkOf(alias)
	return (known && home != l) || b.Aliases.NodeAt(alias) != 0
}

func (b *between) SenderOf(id olcb.NodeID) link.Place {
	if at := b.PlaceOf(id); at.Link != nil {
		return at
	}
	return link.Place{Alias: b.AliasOf(id)}
}

func (b *between) BusIsBusy() bool {
	for p := range b.segment.Wire.Ports {
		if p.Bus != nil && p.Bus.Busy() {
			return true
		}
	}
	return false
}

func (b *between) AskWho(at link.Place) {
	question := olcb.Message{MTI: olcb.VerifyNodeIDAddressed, Source: b.segment.self.ID}
	b.Send(&link.Envelope{Message: question, Only: at.Link, ToAlias: at.Alias})
}

// AnswerUnidentified replies to a Verify Node ID at once, since the answer needs no destination. Two
// gateways that each asked who the other is would otherwise both wait.
func (b *between) AnswerUnidentified(from *link.Link, frame can.Frame, h frames.Header) (answered bool) {
	s, id := b.segment, b.Aliases.NodeAt(h.Destination)
	addressed := h.MTI == olcb.VerifyNodeIDAddressed || h.MTI == responder.VerifyNodeIDAddressed2015
	if addressed && id != s.self.ID {
		b.Redefine(id, from)
		return false
	}
	if !addressed && h.MTI != olcb.VerifyNodeIDGlobal {
		return false
	}
	if reply, due := s.self.Answer(olcb.Message{MTI: h.MTI, Data: frame.Data[:frame.Length]}); due {
		s.upper.Route(link.Envelope{Message: reply})
	}
	return true
}
