// Package route moves whole messages among segments, OpenLCB-TCP connections and the gateway's own
// node. It keeps one table: the link that each node was last heard on. A global message goes to all
// but where it came from, unless a filter shows that no one there needs it. An addressed message goes
// where its destination was heard, and waits while an unknown one is looked for. Aliases and frames
// are the segments' business, and the place that a node speaks from is only compared and shown.
package route

import (
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

// Table is the nodes and links of one gateway.
type Table struct {
	clock   *clock.Clock
	report  *report.Recorder
	signs   LoopSigns
	upper   Upper
	self    responder.Node
	service Service

	nodes    map[olcb.NodeID]*Node
	paths    map[*link.Link]*path
	segments []*Segment
	// tcp has the OpenLCB-TCP connections, and connected those that are up.
	tcp         group
	connected   []*path
	lookups     lookups
	redials     redials
	introducing *clock.Timer
	// exchanges has the end of each node's exchange, which lasts through its restart into a bootloader.
	exchanges map[olcb.NodeID]*clock.Timer
	// encoded is the current message in OpenLCB-TCP form.
	encoded []byte
}

// New returns a table with no segment and no link. The caller gives it the layers above before it adds one.
func New(self responder.Node, c *clock.Clock, recorder *report.Recorder) *Table {
	t := &Table{
		clock: c, report: recorder, self: self,
		nodes: map[olcb.NodeID]*Node{}, paths: map[*link.Link]*path{}, exchanges: map[olcb.NodeID]*clock.Timer{},
		lookups: lookups{byNode: map[olcb.NodeID]*lookup{}, byLink: map[*link.Link]int{}},
	}
	t.redials = redials{cutOff: map[olcb.NodeID]time.Time{}, expiry: c.NewTimer(t.expireCutOffs)}
	t.introducing = c.NewTimer(t.introduce)
	return t
}

// ReportTo sets the layers above, which need the table to be made.
func (t *Table) ReportTo(signs LoopSigns, upper Upper) { t.signs, t.upper = signs, upper }

// Envelope is a message on its way through the gateway.
type Envelope = link.Envelope

// Place is where a node speaks from.
type Place = link.Place

// AddSizes counts the entries of the table.
func (t *Table) AddSizes(sizes report.Sizes) {
	sizes["nodes"] += len(t.nodes) + len(t.redials.cutOff) + t.tcp.nodes
	sizes["lookups"] += len(t.lookups.byNode) + len(t.lookups.byLink) + t.lookups.bytes
	for _, s := range t.segments {
		sizes["nodes"] += s.nodes
		sizes["consumed events"] += s.consumed.Size() + len(s.listing.pending) + len(s.listing.toAsk)
	}
	for _, p := range t.paths {
		sizes["nodes"] += p.nodes.Len() + p.simple.simple + p.simple.full + p.simple.unknown
		sizes["events of interest"] += p.interests.Size()
	}
}
