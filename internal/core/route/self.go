package route

import (
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

// Self returns the gateway's own node.
func (t *Table) Self() *responder.Node { return &t.self }

// SetInfo changes what the own node says of itself, and announces the node anew, as SNIP §6.3 asks.
func (t *Table) SetInfo(info olcb.NodeInfo) {
	if info != t.self.Info {
		t.self.Info = info
		t.Say(t.self.Initialized())
	}
}

// Say sends a message from the own node.
func (t *Table) Say(message olcb.Message) { t.route(&Envelope{Message: message}) }

// Tell sends a message from the own node on one link alone.
func (t *Table) Tell(l *link.Link, message olcb.Message) {
	if !l.Open() {
		return
	}
	e := &Envelope{Message: message, Only: l, Routed: true}
	t.report.ShowMessage(nil, &e.Message)
	p := t.paths[l]
	if p.segment != nil {
		p.segment.send(e)
		return
	}
	t.sendTCP(e, p)
}

// SayBeyond sends a global message from the own node to all but a link and the rest of its segment.
func (t *Table) SayBeyond(l *link.Link, message olcb.Message) {
	t.routeGlobal(&Envelope{Message: message, From: Place{Link: l}, Answered: true})
}

// LinkOf returns the link that a node was last heard on, or nil.
func (t *Table) LinkOf(id olcb.NodeID) *link.Link {
	if n := t.nodes[id]; n != nil {
		return n.Place.Link
	}
	return nil
}

// Service is the own node's upper protocols.
type Service interface {
	// Take is offered each message that is addressed to the own node. What it does not take gets the
	// answer that every node must give.
	Take(olcb.Message) (taken bool)
}

// Serve sets the own node's upper protocols.
func (t *Table) Serve(service Service) { t.service = service }

func (t *Table) answer(message olcb.Message) {
	if t.service != nil && message.MTI.Addressed() && t.service.Take(message) {
		return
	}
	if reply, due := t.self.Answer(message); due {
		t.Say(reply)
	}
}
