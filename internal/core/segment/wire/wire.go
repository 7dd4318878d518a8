// Package wire makes the ports of one segment behave as one CAN bus: a frame goes to every port but
// the one that it came from. It spares a port only what is known to be of no use there. Each port has
// its own way out, which is an outbox for a TCP peer and a paced queue for a bus. The package does
// not know whose an alias is, and asks where that matters.
package wire

import (
	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Upper is what a wire asks, and reports to.
type Upper interface {
	// Elsewhere reports whether an alias is known to be somewhere other than behind a link.
	Elsewhere(aliasmap.Alias, *link.Link) bool
	// SenderOf returns where a node's frames come from. That has no link for a proxy, and no alias for
	// a node that has none.
	SenderOf(olcb.NodeID) link.Place
	// Demand says whether the nodes on a bus need an announcement of some events.
	Demand(*link.Link, eventproto.Range) Demand
	// TrafficBlocked says that a message was kept from a link that is blocked because of a loop.
	TrafficBlocked()
}

// Wire is the ports of one segment.
type Wire struct {
	name   string
	clock  *clock.Clock
	report *report.Recorder
	upper  Upper

	ports map[*link.Link]*Port
	// clients are those that are up. opened are the buses and uplinks, which the gateway opens itself.
	clients, opened []*Port
	run             clientRun
	// text is the frame being written to an uplink.
	text []byte
}

// New returns a wire without ports. The log is for what its clients get.
func New(name string, c *clock.Clock, recorder *report.Recorder, log *outbox.Log, upper Upper) *Wire {
	w := &Wire{name: name, clock: c, report: recorder, upper: upper, ports: map[*link.Link]*Port{}}
	w.run = clientRun{log: log, end: c.NewTimer(w.endRun)}
	return w
}

// Name returns the name that the owner has given the segment.
func (w *Wire) Name() string { return w.name }

// Frame is a frame on its way to the ports.
type Frame struct {
	can.Frame
	Header frames.Header
	// From is the link that caused the frame, if any. Only is the one link to get it, if any.
	From, Only *link.Link
	// Node is whom the gateway sends the frame for, and zero for a frame that it passes on.
	Node olcb.NodeID
	// Owner is the node whose other frames it must stay in order with, if that is known.
	Owner olcb.NodeID
	// Lookup marks a question of the gateway's that must not delay the own node's other frames.
	Lookup bool
	// NotToBuses leaves out the buses other than From.
	NotToBuses bool
}

// For returns a frame that the gateway sends for a node.
func For(node olcb.NodeID, frame can.Frame) Frame {
	return Frame{Frame: frame, Header: frames.Parse(&frame), Node: node, Owner: node}
}

// cameBy is false for the gateway's answer to a port, which that port has caused and gets too.
func (f *Frame) cameBy(p *Port) bool { return p.Link == f.From && f.Node == 0 }

// Send gives a frame to every port that should have it.
func (w *Wire) Send(f *Frame) {
	if f.Node == 0 {
		w.report.ShowFrame(w.name, f.From, &f.Frame)
	} else {
		w.report.ShowFrame(w.name, nil, &f.Frame)
	}
	w.toClients(f)
	for _, p := range w.opened {
		leftOut := f.NotToBuses && p.Bus != nil && p.Link != f.From
		if !f.cameBy(p) && !leftOut && (f.Only == nil || f.Only == p.Link) {
			p.offer(f)
		}
	}
}

// TellClients sends a frame to the clients alone. It is for reservations, which take their own course
// on each bus and uplink.
func (w *Wire) TellClients(frame can.Frame) {
	w.report.ShowFrame(w.name, nil, &frame)
	w.toClients(&Frame{Frame: frame, Header: frames.Parse(&frame)})
}

func (w *Wire) withhold(reason status.Filter, mti olcb.MTI, count int) {
	w.report.Withhold(reason, count)
	if reason == status.FilterLoop && mti != olcb.VerifyNodeIDGlobal {
		w.upper.TrafficBlocked()
	}
}

// DiscardTo gives up the gateway's queued messages for an alias that has been reset (CAN Frame
// Transfer §6.2.4).
func (w *Wire) DiscardTo(alias aliasmap.Alias) {
	for _, p := range w.opened {
		w.report.Discard(status.DiscardUnknownDestination, p.Queue.RemoveTo(alias))
	}
}

// Ports visits the clients that are up, and all other ports.
func (w *Wire) Ports(yield func(*Port) bool) {
	for _, ports := range [...][]*Port{w.clients, w.opened} {
		for _, p := range ports {
			if !yield(p) {
				return
			}
		}
	}
}

// Port returns the port of a link, or nil.
func (w *Wire) Port(l *link.Link) *Port { return w.ports[l] }

// OnlySimple reports whether there are ports, and all of them have only simple nodes.
func (w *Wire) OnlySimple() bool {
	for l := range w.ports {
		if !l.OnlySimple {
			return false
		}
	}
	return len(w.ports) > 0
}
