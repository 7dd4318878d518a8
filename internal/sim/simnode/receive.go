package simnode

import (
	"go.einride.tech/can"

	"lcbgwd/canlink"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

// Receive takes a frame from outside the group.
func (g *Group) Receive(frame can.Frame) {
	if h := frames.Parse(&frame); h.Kind != frames.Foreign {
		g.contest(h)
		g.hear(frame, h)
	}
}

// Sent takes a frame of the group's own that has left, which its other nodes hear too.
func (g *Group) Sent(frame can.Frame) {
	h := frames.Parse(&frame)
	if m := g.byAlias[h.Source]; m != nil && !m.defined && frames.IsLastCheckID(&frame) {
		g.wait(m, objectionTime)
	}
	g.hear(frame, h)
}

func (g *Group) hear(frame can.Frame, h frames.Header) {
	id := frames.NodeID(&frame)
	g.updateCache(h, id)
	switch h.Kind {
	case frames.MapEnquiry:
		for _, m := range g.members {
			if m.defined && m.alias != h.Source && (id == 0 || id == m.ID) {
				g.send(frames.Control(frames.MapDefinition, m.alias, m.ID))
			}
		}
	case frames.Message:
		if message, complete := g.assembler.Add(frame, g.now); complete {
			g.deliver(message)
		}
	default:
	}
}

func (g *Group) deliver(c canlink.Message) {
	if m := g.byAlias[c.Destination]; m != nil {
		g.deliverTo(m, c)
	} else if !c.MTI.Addressed() {
		for _, m := range g.members {
			g.deliverTo(m, c)
		}
	}
}

func (g *Group) deliverTo(m *member, c canlink.Message) {
	if !m.defined || m.alias == c.Source {
		return
	}
	message := olcb.Message{MTI: c.MTI, Source: g.nodeAt[c.Source], Data: c.Data}
	if c.MTI.Addressed() {
		message.Destination = m.ID
	}
	if g.Cache == JavaCache && message.Source == 0 {
		return
	}
	// A reply goes to the alias that asked, known or not.
	m.take(message, func(reply olcb.Message) { g.emit(m, reply, c.Source) })
}
