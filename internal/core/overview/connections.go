package overview

import (
	"slices"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/olcb"
)

// On OpenLCB-TCP each message names the gateway that sends it. GridConnect has nothing like that, so
// two gateways greet each other there. A greeting looks like a loop probe, and is not passed on.
const (
	// acceptedGreeting answers the first probe of a client, and dialledGreeting answers that on an uplink.
	acceptedGreeting = gatewayproto.ProbeBase | 1
	dialledGreeting  = gatewayproto.ProbeBase | 2
)

// connection is a client or an uplink, with the node at its other end.
type connection struct {
	link *link.Link
	// farEnd returns that node, or zero while its alias is not known.
	farEnd func() olcb.NodeID
	id     olcb.NodeID
	// direct is set once it is sure that no bus lies between.
	direct bool
	// shared is set if several gateways send on it, as through a hub of another make.
	shared bool
	// leaving is set once either end has said farewell.
	leaving bool
}

// neighbour returns the node at the other end if that may be a gateway, and else zero.
func (o *Overview) neighbour(c *connection) olcb.NodeID {
	if c.id == 0 {
		o.identify(c)
	}
	if c.shared || c.leaving || c.id == o.OwnID || (c.link.IsClient() && !c.link.ToGateway) {
		return 0
	}
	return c.id
}

// carries reports whether messages for the node at the other end go by the connection. In a loop they may not.
func (o *Overview) carries(c *connection) bool {
	return c.link.Open() && o.Network.LinkOf(c.id) == c.link
}

func (o *Overview) connect(l *link.Link, farEnd func() olcb.NodeID) *connection {
	c := o.connectionOn[l]
	if c == nil {
		c = &connection{link: l}
		o.connections, o.connectionOn[l] = append(o.connections, c), c
	}
	c.farEnd, l.Gateway = farEnd, ""
	o.identify(c)
	o.reviewTwice()
	return c
}

func (o *Overview) identify(c *connection) {
	c.id = c.farEnd()
	o.dropFarewell(c.id)
}

// Sender takes the sending gateway of an OpenLCB-TCP message, at least whenever that is another than before.
func (o *Overview) Sender(l *link.Link, id olcb.NodeID) {
	switch c := o.connectionOn[l]; {
	case !l.Up:
	case c == nil:
		c = o.connect(l, func() olcb.NodeID { return id })
		c.direct = true
	case id != c.id && !c.shared:
		c.shared, l.Gateway = true, ""
		o.reviewSoon()
	}
}

// Probed takes the content of each global Verify Node ID that comes in, and reports whether it is a
// greeting, which must go no further. On a segment, sender returns the node that has the frame's alias.
func (o *Overview) Probed(l *link.Link, data []byte, sender func() olcb.NodeID) (isGreeting bool) {
	wanted, _ := olcb.ReadNodeID(data)
	if !gatewayproto.IsProbeID(wanted) {
		return false
	}
	isGreeting = wanted == acceptedGreeting || wanted == dialledGreeting
	switch c := o.connectionOn[l]; {
	case l.IsBus() || l.Segment == "" || (c != nil && c.direct):
	case l.IsUplink() && wanted == acceptedGreeting:
		c = o.connect(l, sender)
		c.direct = true
		o.tell(l, olcb.VerifyNodeIDGlobal, 0, dialledGreeting.Append(nil))
	case l.IsClient() && wanted == dialledGreeting && c != nil:
		c = o.connect(l, sender)
		c.direct = true
	case l.IsClient() && !isGreeting && c == nil:
		// An older release never answers. It is then named, and not read.
		o.connect(l, sender)
		o.tell(l, olcb.VerifyNodeIDGlobal, 0, acceptedGreeting.Append(nil))
	}
	return isGreeting
}

// Down takes a link that has just gone down.
func (o *Overview) Down(l *link.Link) {
	if c := o.connectionOn[l]; c != nil {
		l.GatewayWatches = false
		delete(o.connectionOn, l)
		o.connections = slices.DeleteFunc(o.connections, func(other *connection) bool { return other == c })
		o.reviewSoon()
	}
}
