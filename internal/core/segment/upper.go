package segment

import (
	"fmt"
	"slices"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/olcb"
)

// Upper is what a segment reports to.
type Upper interface {
	// Heard says that a node speaks at a place here. It returns false if there is no room for the node.
	Heard(id olcb.NodeID, at Place) bool
	// Receive takes a whole message from a node here that is global, or for a node beyond.
	Receive(*Envelope)
	// Overhear takes an addressed message between two nodes here, without its data.
	Overhear(olcb.Message)
	// Route takes a message that the segment has made, or that it was given and cannot deliver.
	Route(Envelope)
	// Locate says where a node was last heard.
	Locate(olcb.NodeID) Whereabouts
	// Demand says whether the nodes on a bus need an announcement of some events.
	Demand(*link.Link, eventproto.Range) Demand
	// Notice takes all other news.
	Notice(Notice)
}

// Whereabouts is where a node is, as seen from a segment.
type Whereabouts uint8

// The answers of Locate.
const (
	Nowhere Whereabouts = iota
	Here
	Beyond
	// SilentBeyond is Beyond for a node that has stopped answering.
	SilentBeyond
)

// Place is a link, and on a segment also an alias.
type Place struct {
	Link  *link.Link
	Alias aliasmap.Alias
}

func (p Place) String() string {
	if p.Alias == 0 {
		return "the " + p.Link.String()
	}
	return fmt.Sprintf("the %v (alias %v)", p.Link, p.Alias)
}

// Envelope is a message on its way through the gateway.
type Envelope struct {
	olcb.Message
	// From has no link for what the gateway says itself.
	From Place
	// Only keeps the message to one link.
	Only *link.Link
	// Answered is set if the own node has replied already, and Routed once the message is counted.
	Answered, Routed bool
	// Lookup marks the questions for an unknown node, which must not delay the own node's other messages.
	Lookup bool

	// toAlias stands in for a destination whose node ID is not known.
	toAlias aliasmap.Alias
}

// Kept returns a copy that outlives the buffer that the message was read into.
func (e *Envelope) Kept() Envelope {
	kept := *e
	kept.Data = slices.Clone(e.Data)
	return kept
}

// Notice is news from a segment. Its kind says which of the other fields are set.
type Notice struct {
	Kind  NoticeKind
	Node  olcb.NodeID
	Link  *link.Link
	Frame can.Frame
}

// NoticeKind says what has happened.
type NoticeKind uint8

// The kinds of news.
const (
	// NodeReachable has a Node that can be addressed now.
	NodeReachable NoticeKind = iota
	// NodeLeft has a Node that has given up its alias, or lost it to another.
	NodeLeft
	// NodeAsked has a Node to which another here has sent something that it must answer.
	NodeAsked
	// NodesAsked is the same for all nodes on a Link.
	NodesAsked
	// AliasesWanted has the Link of a node that has asked for the alias of a Node which is nowhere, or
	// for every alias if that is zero.
	AliasesWanted
	// UnidentifiedChanged has a Link whose port counts its unidentified aliases anew.
	UnidentifiedChanged
	// PortJoined has a Link on which the own node has just been announced.
	PortJoined
	// PortStalled has the Link of a bus that has stopped taking frames.
	PortStalled
	// AliasMisplaced has a Link on which an alias was heard that belongs elsewhere.
	AliasMisplaced
	// OwnIDClaimed has a Link on which someone has defined an alias for the gateway's node ID.
	OwnIDClaimed
	// OwnCheckSent has the last Check ID Frame for the own alias, and its Link unless it went to clients.
	OwnCheckSent
	// TrafficBlocked says that a message was kept from a blocked link.
	TrafficBlocked
)
