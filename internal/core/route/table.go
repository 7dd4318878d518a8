// Package route moves whole messages among segments, OpenLCB-TCP connections and the gateway's own
// node. It keeps one table: the link that each node was last heard on. A global message goes to all
// but where it came from, unless a filter shows that no one there needs it. An addressed message goes
// where its destination was heard, and waits while an unknown one is looked for. Aliases and frames
// are the segments' business, and the place that a node speaks from is only compared and shown.
package route

import (
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/core/segment"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

// Upper is what the table reports to.
type Upper interface {
	// Spoke takes each message of a node before it is routed. An echo is not routed.
	Spoke(n *Node, message olcb.Message, echo bool)
	// Notice takes all other news.
	Notice(Notice)
}

// Notice is news from the table. Its kind says which of the other fields are set.
type Notice struct {
	Kind NoticeKind
	Node *Node
	Link *link.Link
	ID   olcb.NodeID
}

// NoticeKind says what has happened.
type NoticeKind uint8

// The kinds of news.
const (
	// NodeAdded has a Node that is new or no longer silent, and NodeRemoved one that has left.
	NodeAdded NoticeKind = iota
	NodeRemoved
	// NodeAsked has a Node that has been sent something which it must answer. NodeCalledOut is that for a
	// global Verify Node ID with its ID, and AllAsked for one without.
	NodeAsked
	NodeCalledOut
	AllAsked
	// AllWanted says that a tool has asked for every alias.
	AllWanted
	// NodeRestarted has a Node that has sent Initialization Complete.
	NodeRestarted
	// NodeMoved has a Node that has spoken from a new place, and the Link of its old one.
	NodeMoved
	// IDClaimed has a Node that answers to the ID of another, or of the gateway.
	IDClaimed
	// OwnIDUsed has a Link on which a message came with the gateway's ID as its source.
	OwnIDUsed
	// UplinkJoined has the Link of an OpenLCB-TCP uplink on which the own node has just been announced.
	UplinkJoined
	// TrafficBlocked says that a message was withheld because of a loop.
	TrafficBlocked
)

// Table is the nodes and links of one gateway.
type Table struct {
	clock  *clock.Clock
	report *report.Recorder
	upper  Upper
	self   responder.Node

	nodes    map[olcb.NodeID]*Node
	paths    map[*link.Link]*path
	segments []*Segment
	// tcp has the OpenLCB-TCP connections, and connected those that are up.
	tcp         group
	connected   []*path
	lookups     lookups
	introducing *clock.Timer
	// exchanges has the end of each node's exchange, which lasts through its restart into a bootloader.
	exchanges map[olcb.NodeID]*clock.Timer
	// encoded is the current message in OpenLCB-TCP form.
	encoded []byte
}

// New returns a table with no segment and no link. The caller gives it an Upper before it adds one.
func New(self responder.Node, c *clock.Clock, recorder *report.Recorder) *Table {
	t := &Table{
		clock: c, report: recorder, self: self,
		nodes: map[olcb.NodeID]*Node{}, paths: map[*link.Link]*path{}, exchanges: map[olcb.NodeID]*clock.Timer{},
		lookups: lookups{byNode: map[olcb.NodeID]*lookup{}, byLink: map[*link.Link]int{}},
	}
	t.introducing = c.NewTimer(t.introduce)
	return t
}

// ReportTo sets the layer above, which needs the table to be made.
func (t *Table) ReportTo(upper Upper) { t.upper = upper }

// Envelope is a message on its way through the gateway.
type Envelope = segment.Envelope

// Place is where a node speaks from.
type Place = segment.Place

// AddSizes counts the entries of the table.
func (t *Table) AddSizes(sizes report.Sizes) {
	sizes["nodes"] += len(t.nodes) + t.tcp.nodes
	sizes["lookups"] += len(t.lookups.byNode) + len(t.lookups.byLink) + t.lookups.bytes
	for _, s := range t.segments {
		sizes["nodes"] += s.nodes
		sizes["consumed events"] += s.consumed.size() + len(s.census.pending) + len(s.census.toAsk)
	}
	for _, p := range t.paths {
		sizes["nodes"] += p.nodes.Len() + p.simple.simple + p.simple.full + p.simple.unknown
		sizes["events of interest"] += p.interests.size()
	}
}
