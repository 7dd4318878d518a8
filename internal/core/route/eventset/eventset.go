// Package eventset keeps the events and ranges that nodes have named, for the filters to ask about.
package eventset

import (
	"lcbgwd/internal/core/tally"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// blockStep is the difference in width between one size of block and the next.
const blockStep = 8

// Set is the events and ranges that some nodes have named, kept by node so that each can leave.
// The zero value is empty.
type Set struct {
	byNode map[olcb.NodeID]map[eventproto.Range]struct{}
	// named counts the nodes for each range, and widths the entries for each width. A block is a range
	// whose width is a multiple of blockStep. blocks counts, for each that holds any entry, the
	// entries that fit in no smaller block and the blocks of the next smaller size that are in use.
	named, blocks map[eventproto.Range]int
	widths        map[uint8]int
	entries       int
	// overflowed has the nodes for which there was no room, and which may therefore want anything.
	overflowed map[olcb.NodeID]bool
}

// Add reports whether the events are new for the node.
func (s *Set) Add(node olcb.NodeID, events eventproto.Range) (isNew bool) {
	if s.byNode == nil {
		*s = Set{
			byNode: map[olcb.NodeID]map[eventproto.Range]struct{}{}, named: map[eventproto.Range]int{},
			blocks: map[eventproto.Range]int{}, widths: map[uint8]int{}, overflowed: map[olcb.NodeID]bool{},
		}
	}
	_, known := s.byNode[node][events]
	switch {
	case known:
	case s.entries >= limits.FilterEvents:
		s.overflowed[node] = true
	default:
		if s.byNode[node] == nil {
			s.byNode[node] = map[eventproto.Range]struct{}{}
		}
		s.byNode[node][events] = struct{}{}
		s.count(events, +1)
	}
	return !known
}

func (s *Set) count(events eventproto.Range, change int) {
	s.entries += change
	tally.Add(s.named, events, change)
	tally.Add(s.widths, events.Width, change)
	for width := uint8(blockStep); width <= eventproto.All.Width; width += blockStep {
		if width < events.Width {
			continue
		}
		block := eventproto.Around(events.First, width)
		tally.Add(s.blocks, block, change)
		if left := s.blocks[block]; left != 0 && left != change {
			return // The block was in use and still is, so nothing changes for the wider ones.
		}
	}
}

// RemoveNode takes out what a node has named.
func (s *Set) RemoveNode(node olcb.NodeID) {
	for events := range s.byNode[node] {
		s.count(events, -1)
	}
	delete(s.byNode, node)
	delete(s.overflowed, node)
}

// Complete reports whether there has been room for all that was added.
func (s *Set) Complete() bool { return len(s.overflowed) == 0 }

// Overlaps reports whether any of some events is in the set. Its time does not grow with the set.
func (s *Set) Overlaps(events eventproto.Range) bool {
	blockWidth := events.Width - events.Width%blockStep
	if blockWidth > 0 && hasPart(s.blocks, events, blockWidth) {
		return true
	}
	for width := range s.widths {
		inBlocks := blockWidth > 0 && width <= blockWidth
		if !inBlocks && hasPart(s.named, eventproto.Around(events.First, max(width, events.Width)), width) {
			return true
		}
	}
	return false
}

// hasPart reports whether any part of a range that has a width is counted.
func hasPart(counts map[eventproto.Range]int, whole eventproto.Range, width uint8) bool {
	for part := range olcb.EventID(1) << (whole.Width - width) {
		if counts[eventproto.Range{First: whole.First + part<<width, Width: width}] > 0 {
			return true
		}
	}
	return false
}

// Size counts the entries of the set's tables.
func (s *Set) Size() int {
	return s.entries + len(s.byNode) + len(s.named) + len(s.blocks) + len(s.overflowed)
}
