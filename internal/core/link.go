package core

import (
	"slices"

	"go.einride.tech/can"

	"lcbgwd/internal/core/busqueue"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/core/segment"
	"lcbgwd/internal/status"
)

// Edge is the I/O side of a link. Its methods must return at once, and must not call the router.
type Edge interface {
	// OutputReady asks for a call of Output, or of Transmit on a CAN or serial port.
	OutputReady()
	// Resume says that the link is no longer Paused.
	Resume()
	// Hangup says that the router has ended the connection.
	Hangup()
}

// linkSet is the ports of a segment, or the OpenLCB-TCP connections.
type linkSet struct {
	links []*Link
	// past is the traffic of the links that have been removed.
	past link.Traffic
}

// Link is an edge's handle on a port of a segment or an OpenLCB-TCP connection, and has that link's
// part of each layer.
type Link struct {
	router *Router
	set    *linkSet
	edge   Edge
	state  *link.Link
	// detail says why the link is down, and downAdvice what to do then if the usual advice does not fit.
	detail, downAdvice string

	// segment and port are set for a port of a segment.
	segment *segment.Segment
	port    *segment.Port
	// What goes out waits for a TCP peer in an outbox, and for a CAN or serial port in a bus.
	outbox   *outbox.Outbox
	bus      *busqueue.Bus
	describe func(*status.Bus) []status.Problem
}

// AddLink adds a link that is down. The segment is nil for the two OpenLCB-TCP kinds.
func (r *Router) AddLink(kind status.LinkKind, name string, s *Segment) *Link {
	l := &Link{router: r, set: &r.tcp}
	segmentName := ""
	if s != nil {
		l.set, l.segment, segmentName = &s.linkSet, s.linkLayer, s.linkLayer.Wire.Name()
	}
	l.state = r.senders.NewLink(kind, name, segmentName, func() { l.edge.Resume() })
	if !l.state.IsBus() {
		l.outbox = r.outboxes.New(l.state, connection{l})
	}
	switch {
	case s == nil:
		r.routes.AddConnection(l.state, l.outbox)
	case l.state.IsBus():
		l.port = l.segment.AddBus(l.state, connection{l}.OutputReady)
		l.bus = l.port.Bus
		s.routing.AddPort(l.state, l.port)
	default:
		l.port = l.segment.AddConnection(l.state, l.outbox)
		s.routing.AddPort(l.state, l.port)
	}
	r.loops.Add(l.state)
	l.set.links = append(l.set.links, l)
	return l
}

// connection is a link as its outbox sees it.
type connection struct{ link *Link }

func (c connection) OutputReady() { c.link.edge.OutputReady() }

func (c connection) Drop(reason status.Disconnect, detail string) {
	c.link.Disconnected(reason, detail)
	c.link.edge.Hangup()
}

// Up starts traffic on a link that is down.
func (l *Link) Up(edge Edge) {
	l.edge, l.detail = edge, ""
	l.state.Up, l.state.Since = true, l.router.clock.Now()
	if l.outbox != nil {
		l.outbox.Open()
	}
	l.router.routes.Up(l.state)
}

// Down ends traffic on a link and forgets its nodes. For a link that is down already, it only
// changes the reason shown.
func (l *Link) Down(detail string) {
	l.detail = detail
	if !l.state.Up {
		return
	}
	r := l.router
	l.state.Up, l.state.Since = false, r.clock.Now()
	r.routes.Down(l.state)
	if l.outbox != nil {
		l.outbox.Close()
	}
	l.state.ForgetPause()
	r.roster.Down(l.state)
	r.loops.Down(l.state)
	r.gateways.Down(l.state)
}

// SignOff is for a link that is about to be removed on purpose. It releases the gateway's aliases on a
// port, and tells a gateway at the other end.
func (l *Link) SignOff() {
	l.router.gateways.Part(l.state)
	if l.port != nil {
		l.port.SignOff()
	}
}

// Remove takes a link away for good.
func (l *Link) Remove() {
	i := slices.Index(l.set.links, l)
	if i < 0 {
		return
	}
	l.Down("removed")
	l.router.routes.Remove(l.state)
	l.router.loops.Remove(l.state)
	l.router.roster.Removed(l.state)
	l.set.links = slices.Delete(l.set.links, i, i+1)
	l.set.past.Add(l.state.Traffic)
}

// String names the link for its owner, such as "CAN interface can0 on segment main".
func (l *Link) String() string { return l.state.String() }

// Drained reports whether nothing waits for the link that it could take.
func (l *Link) Drained() bool {
	switch {
	case !l.state.Open():
		return true
	case l.port != nil:
		return l.port.Drained()
	default:
		return l.outbox.Backlog() == 0
	}
}

// Output returns the bytes to write to a TCP connection, which stay valid until Wrote has counted
// them all. After it has returned none, OutputReady announces more.
func (l *Link) Output() []byte { return l.outbox.Output() }

// Wrote says how much of Output the connection took, which may be nothing.
func (l *Link) Wrote(count int) {
	if l.state.Up {
		l.outbox.Wrote(count)
	}
}

// BusFacts are what only the edge knows of a CAN or serial port. Until it says otherwise, the bus has
// 125 kbit/s, and only a CAN port confirms that a frame is on it.
type BusFacts = busqueue.Facts

// SetBus says how a CAN or serial port is to be paced.
func (l *Link) SetBus(facts BusFacts) { l.bus.SetFacts(facts) }

// Transmit offers a CAN or serial port its next frames, until send refuses one or enough are in
// flight. The edge calls it after OutputReady, and again a moment after a refusal.
func (l *Link) Transmit(send func(can.Frame) bool) { l.bus.Transmit(send) }

// Confirm says that a frame from Transmit is on the bus, or as near to it as BusFacts say.
func (l *Link) Confirm(frame can.Frame) {
	if l.state.Open() {
		l.bus.Confirm(frame)
	}
}
