package ownnode

import (
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

const (
	// A datagram that is rejected for now is sent up to sendTries times, resendDelay apart.
	sendTries   = 4
	resendDelay = 100 * time.Millisecond
	// repliesWaiting is how many replies may wait for one node, which needs only one at a time.
	repliesWaiting = 4
)

// partner is a node with which datagrams are being exchanged. It gets no datagram until it has
// answered the one before, or the time for that is over (Datagram Transport §6.1).
type partner struct {
	node *Node
	id   olcb.NodeID

	queue []*datagram
	// sent is set while the first of the queue waits for its answer.
	sent bool
	// next sends a datagram, gives one up, or forgets the partner.
	next *clock.Timer

	served  servedMemory
	reading *reading
}

type datagram struct {
	// compose is called once, outside the routing of the message that caused it.
	compose func() []byte
	data    []byte
	// on is the one link to send it on, if any.
	on    *link.Link
	tries int
	// refused, if set, is called if the datagram is rejected for good.
	refused func()
}

func (n *Node) partner(id olcb.NodeID) *partner {
	p := n.partners[id]
	if p == nil {
		p = &partner{node: n, id: id}
		p.next = n.clock.NewTimer(p.proceed)
		n.partners[id] = p
	}
	return p
}

// hasRoomFor reports whether a reply to a node can be queued.
func (n *Node) hasRoomFor(id olcb.NodeID) bool {
	if p := n.partners[id]; p != nil {
		return len(p.queue) < repliesWaiting
	}
	return len(n.partners) < limits.MemoryReaders
}

func (p *partner) send(d *datagram) {
	p.queue = append(p.queue, d)
	if len(p.queue) == 1 {
		p.next.Start(0)
	}
}

func (p *partner) proceed() {
	switch {
	case p.sent:
		p.finishFirst()
	case len(p.queue) > 0:
		p.sendFirst()
	case p.reading != nil:
		p.next.Start(limits.Answer)
	default:
		delete(p.node.partners, p.id)
	}
}

func (p *partner) sendFirst() {
	d, network := p.queue[0], p.node.network
	if d.data == nil {
		d.data = d.compose()
	}
	d.tries++
	p.sent = true
	p.next.Start(limits.Answer)
	message := olcb.Message{MTI: olcb.Datagram, Source: network.Self().ID, Destination: p.id, Data: d.data}
	if d.on != nil {
		network.Tell(d.on, message)
	} else {
		network.Say(message)
	}
}

func (p *partner) finishFirst() {
	p.queue, p.sent = p.queue[1:], false
	if len(p.queue) > 0 {
		p.next.Start(0)
	} else {
		p.next.Start(limits.Answer)
	}
}

// accepted takes Datagram Received OK. The partner is nil if nothing was sent to its sender.
func (p *partner) accepted() {
	if p != nil && p.sent {
		p.finishFirst()
	}
}

// rejected takes Datagram Rejected. The partner is nil if nothing was sent to its sender.
func (p *partner) rejected(code olcb.ErrorCode) {
	if p == nil || !p.sent {
		return
	}
	d := p.queue[0]
	if code.Temporary() && d.tries < sendTries {
		p.sent = false
		p.next.Start(resendDelay)
		return
	}
	p.finishFirst()
	if !code.Temporary() && d.refused != nil {
		d.refused()
	}
}
