// Package simnode plays the nodes of a layout for the demo and the simulation. Like the router it
// has no I/O and no clock. It shares none of the router's alias logic, so each checks the other.
package simnode

import (
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

// Node is a board that identifies itself and its events.
type Node struct {
	responder.Node
	Produces, Consumes []olcb.EventID
	// Valid, if set, gives the state of each event that it produces.
	Valid func(olcb.EventID) bool
	// Heard, if set, gets each message that is global or for this node, and then the node accepts
	// datagrams. The source is zero if the node does not know the sender's alias.
	Heard func(olcb.Message)
}

// start returns what a node says once it is on the network (Event Transport §6.2).
func (n *Node) start(say func(olcb.Message)) {
	say(n.Initialized())
	n.identifyEvents(say)
}

func (n *Node) identifyEvents(say func(olcb.Message)) {
	for _, event := range n.Produces {
		say(olcb.Message{MTI: n.producerIdentified(event), Source: n.ID, Data: event.Append(nil)})
	}
	for _, event := range n.Consumes {
		say(olcb.Message{MTI: olcb.ConsumerIdentifiedUnknown, Source: n.ID, Data: event.Append(nil)})
	}
}

func (n *Node) producerIdentified(event olcb.EventID) olcb.MTI {
	switch {
	case n.Valid == nil:
		return olcb.ProducerIdentifiedUnknown
	case n.Valid(event):
		return eventproto.ProducerIdentifiedValid
	}
	return eventproto.ProducerIdentifiedInvalid
}

func (n *Node) take(m olcb.Message, say func(olcb.Message)) {
	if n.Heard != nil {
		n.Heard(m)
	}
	switch {
	case eventproto.IsAnnouncement(m.MTI):
	case m.MTI == olcb.IdentifyEventsGlobal, m.MTI == olcb.IdentifyEventsAddressed:
		n.identifyEvents(say)
	case m.MTI == olcb.Datagram && n.Heard != nil:
		say(olcb.Message{MTI: olcb.DatagramReceivedOK, Source: n.ID, Destination: m.Source})
	default:
		if reply, due := n.Answer(m); due {
			say(reply)
		}
	}
}

// Report returns the node's report of an event.
func (n *Node) Report(event olcb.EventID) olcb.Message {
	return olcb.Message{MTI: olcb.EventReport, Source: n.ID, Data: event.Append(nil)}
}
