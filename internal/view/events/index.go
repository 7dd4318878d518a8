package events

import (
	"cmp"
	"math"
	"slices"

	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/view/pace"
	"lcbgwd/olcb"
)

// Index says who produces and consumes each event. It does not change once it is made.
type Index struct{ producers, consumers claims }

// claims are those of one side, sorted by event and node. A range is as Range.Encoded gives it.
type claims struct {
	singles, ranges []claim
	// widths are those that the ranges have.
	widths []uint8
}

type claim struct {
	event olcb.EventID
	node  olcb.NodeID
}

func (x *Index) add(c eventtable.Claim) {
	side := &x.producers
	if c.Role == eventtable.Consumes || c.Role == eventtable.ConsumesRange {
		side = &x.consumers
	}
	if c.Role == eventtable.Produces || c.Role == eventtable.Consumes {
		side.singles = append(side.singles, claim{c.Event, c.Node})
		return
	}
	side.ranges = append(side.ranges, claim{cmp.Or(c.Event, math.MaxUint64), c.Node})
	if width := eventproto.Decode(c.Event).Width; !slices.Contains(side.widths, width) {
		side.widths = append(side.widths, width)
	}
}

func (x *Index) sort(pacer *pace.Pacer) {
	for _, list := range [][]claim{x.producers.singles, x.producers.ranges, x.consumers.singles, x.consumers.ranges} {
		slices.SortFunc(list, func(a, b claim) int {
			pacer.Step()
			return cmp.Or(cmp.Compare(a.event, b.event), cmp.Compare(a.node, b.node))
		})
	}
}

// Consumers returns, in order, the nodes that consume an event by itself or by a range.
func (x *Index) Consumers(event olcb.EventID) []olcb.NodeID {
	return x.consumers.nodes(nil, eventproto.Range{First: event})
}

// nodes adds those that claim all of a range to a list, which it leaves sorted.
func (c *claims) nodes(nodes []olcb.NodeID, events eventproto.Range) []olcb.NodeID {
	if events.Width == 0 {
		nodes = appendNodes(nodes, c.singles, events.First)
	}
	for _, width := range c.widths {
		if width >= events.Width {
			nodes = appendNodes(nodes, c.ranges, eventproto.Around(events.First, width).Encoded())
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

func appendNodes(nodes []olcb.NodeID, list []claim, event olcb.EventID) []olcb.NodeID {
	i, _ := slices.BinarySearchFunc(list, event, func(c claim, event olcb.EventID) int { return cmp.Compare(c.event, event) })
	for ; i < len(list) && list[i].event == event; i++ {
		nodes = append(nodes, list[i].node)
	}
	return nodes
}
