package route

import (
	"lcbgwd/internal/core/link"
	"lcbgwd/olcb"
)

// Upper takes the table's news of nodes.
type Upper interface {
	// Spoke takes each message of a node before it is routed.
	Spoke(n *Node, message olcb.Message)
	// NodeAdded takes a node that is new or no longer silent, and NodeRemoved one that has left.
	NodeAdded(*Node)
	NodeRemoved(*Node)
	// NodeRestarted takes a node that has sent Initialization Complete.
	NodeRestarted(*Node)
	// NodeAsked takes a node that has been sent something which it must answer. NodeCalledOut is that
	// for a global Verify Node ID with its ID, and AllAsked for one without.
	NodeAsked(*Node)
	NodeCalledOut(*Node)
	AllAsked()
	// AllWanted says that a tool has asked for every alias.
	AllWanted()
	// EventsAsked takes a node that a filter has asked for all its events.
	EventsAsked(*Node)
}

// LoopSigns takes what may show a loop, or two nodes with one ID.
type LoopSigns interface {
	// Spoke is called for each message of a node, also for one that a loop has brought again.
	Spoke(*Node)
	NodeRestarted(*Node)
	// NodeMoved takes a node that has spoken from a new place, and the link of its old one.
	NodeMoved(n *Node, from *link.Link)
	// IDClaimed takes a node that answers to the ID of another, or of the gateway.
	IDClaimed(n *Node, id olcb.NodeID)
	// OwnIDUsed takes a link on which someone else has used the gateway's ID.
	OwnIDUsed(*link.Link)
	// Joined takes a link on which the own node has just been announced.
	Joined(*link.Link)
	// TrafficBlocked says that a message was withheld because of a loop.
	TrafficBlocked()
}
