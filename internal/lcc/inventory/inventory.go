// Package inventory has the plain values that a gateway remembers from one run to the next. The core
// makes and takes them, and the state file keeps them. They hold no time of day, since a Raspberry Pi
// has no clock that outlasts its power.
package inventory

import (
	"slices"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Inventory is all that a gateway remembers, in an order that does not change by itself.
type Inventory struct {
	Boards   []Board
	Gateways []Gateway
	Proxies  []Proxy
	// Visitors are the nodes that have shown themselves to be throttles, trains or tools.
	Visitors []olcb.NodeID
}

// Board is a node that belongs to the layout, on one of the gateway's own ports.
type Board struct {
	ID    olcb.NodeID
	Info  olcb.NodeInfo
	Kind  status.NodeKind
	Place Place
	// AbsentFor is how long the gateway has run since the board was last there.
	AbsentFor time.Duration
	// Listed is set if Events is all that the board produces and consumes.
	Listed bool
	Events Events
}

// Place is a port of a segment. Link is a client's address without its port number, which differs each time.
type Place struct {
	Segment string
	Kind    status.LinkKind
	Link    string
}

// Events are those of one node, each list in rising order. A range is as it is encoded in a message.
type Events struct {
	Produces, Consumes, ProducesRanges, ConsumesRanges []olcb.EventID
}

// Count returns how many events and ranges there are.
func (e Events) Count() int {
	return len(e.Produces) + len(e.Consumes) + len(e.ProducesRanges) + len(e.ConsumesRanges)
}

// Equal reports whether two nodes have the same events.
func (e Events) Equal(other Events) bool {
	return slices.Equal(e.Produces, other.Produces) && slices.Equal(e.Consumes, other.Consumes) &&
		slices.Equal(e.ProducesRanges, other.ProducesRanges) && slices.Equal(e.ConsumesRanges, other.ConsumesRanges)
}

// Gateway is another gateway that has joined this one.
type Gateway struct {
	ID   olcb.NodeID
	Name string
	// Page is the address of its status page, or empty.
	Page string
}

// Proxy is the alias under which the gateway stands in for a node on a segment.
type Proxy struct {
	Segment string
	Node    olcb.NodeID
	Alias   aliasmap.Alias
}

// Equal reports whether two inventories hold the same.
func (all Inventory) Equal(other Inventory) bool {
	return slices.EqualFunc(all.Boards, other.Boards, Board.equal) && slices.Equal(all.Gateways, other.Gateways) &&
		slices.Equal(all.Proxies, other.Proxies) && slices.Equal(all.Visitors, other.Visitors)
}

func (b Board) equal(other Board) bool {
	return b.ID == other.ID && b.Info == other.Info && b.Kind == other.Kind && b.Place == other.Place &&
		b.AbsentFor == other.AbsentFor && b.Listed == other.Listed && b.Events.Equal(other.Events)
}
