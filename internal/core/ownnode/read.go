package ownnode

import (
	"errors"
	"slices"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// The ways in which a read fails.
var (
	ErrNoAnswer = errors.New("the node does not answer")
	ErrNoMemory = errors.New("the node rejects Memory Configuration")
	ErrFailed   = errors.New("the node has no such memory")
)

// Range is some bytes of another node's memory.
type Range struct {
	Space   Space
	Address uint32
	Length  int
}

// reading is a Range that is being read, a datagram at a time.
type reading struct {
	Range
	on      *link.Link
	got     []byte
	timeout *clock.Timer
	done    func([]byte, error)
}

// Read reads from a node, asking on one link alone. It calls done once, later, and never while a
// message is being routed. A read from that node that is still under way ends with ErrNoAnswer.
func (n *Node) Read(on *link.Link, from olcb.NodeID, wanted Range, done func([]byte, error)) {
	p := n.partner(from)
	p.endReading(p.reading, ErrNoAnswer)
	r := &reading{Range: wanted, on: on, done: done}
	r.timeout = n.clock.NewTimer(func() { p.endReading(r, ErrNoAnswer) })
	p.reading = r
	p.readOn()
}

func (r *reading) next() access {
	return access{space: r.Space, address: r.Address + uint32(len(r.got))}
}

func (p *partner) readOn() {
	r := p.reading
	if len(r.got) == r.Length {
		p.endReading(r, nil)
		return
	}
	// The question may have to wait for a reply of ours to be given up.
	r.timeout.Start(2 * limits.Answer)
	question := r.next().datagram(read, []byte{byte(min(r.Length-len(r.got), MaxRead))})
	p.send(&datagram{data: question, on: r.on, refused: func() { p.endReading(r, ErrNoMemory) }})
}

// takeReply takes a read reply. The partner is nil if its sender was asked nothing.
func (p *partner) takeReply(a access, data []byte, failed bool) {
	if p == nil || p.reading == nil || a != p.reading.next() {
		return
	}
	r := p.reading
	// Only the end of a space makes a reply short (§4.5).
	if failed || len(data) != min(r.Length-len(r.got), MaxRead) {
		p.endReading(r, ErrFailed)
		return
	}
	r.got = append(r.got, data...)
	p.readOn()
}

// endReading does nothing for a read that has ended already.
func (p *partner) endReading(r *reading, err error) {
	if r == nil || r != p.reading {
		return
	}
	p.reading = nil
	r.timeout.Stop()
	p.node.clock.After(0, func() { r.done(slices.Clip(r.got), err) })
}
