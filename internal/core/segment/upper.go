package segment

import (
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/segment/others"
	"lcbgwd/internal/core/segment/ours"
	"lcbgwd/internal/core/segment/wire"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/olcb"
)

// Upper is the routing table as a segment sees it.
type Upper interface {
	others.Upper
	ours.Upper
	// Demand says whether the nodes on a bus need an announcement of some events.
	Demand(*link.Link, eventproto.Range) wire.Demand
	// NodeAsked takes a node that another here has asked for its alias, and NodesAsked a link whose
	// nodes have all been asked.
	NodeAsked(olcb.NodeID)
	NodesAsked(*link.Link)
	// Joined takes a bus or uplink on which the own node has just been announced.
	Joined(*link.Link)
}

// LoopSigns takes what may show a loop, or the end of one.
type LoopSigns interface {
	ours.LoopSigns
	// OwnIDUsed takes a link on which someone has defined an alias for the gateway's node ID.
	OwnIDUsed(*link.Link)
	// TrafficBlocked says that a message was kept from a blocked link.
	TrafficBlocked()
}
