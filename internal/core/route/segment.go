package route

import (
	"slices"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/route/eventset"
	"lcbgwd/internal/core/segment"
	"lcbgwd/internal/core/segment/ours"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Segment is the table's side of one segment, and that segment's Upper.
type Segment struct {
	group
	table *Table
	lower *segment.Segment

	filters  Filters
	listing  eventListing
	consumed eventset.Set
}

// AddSegment adds the segment that build makes, which reports to the value that it is given.
func (t *Table) AddSegment(build func(*Segment) *segment.Segment) *Segment {
	s := &Segment{table: t}
	s.lower = build(s)
	s.listing = eventListing{segment: s, review: t.clock.NewTimer(s.listing.reviewNow)}
	t.segments = append(t.segments, s)
	return s
}

// Close routes nothing more to or from the segment.
func (s *Segment) Close() {
	s.lower.Ours.Close()
	s.SetFilters(Filters{})
}

// Remove takes away a segment that is closed and has no ports.
func (s *Segment) Remove() {
	s.table.segments = slices.DeleteFunc(s.table.segments, func(other *Segment) bool { return other == s })
}

// Status describes the segment, but for its links.
func (s *Segment) Status() status.Segment {
	st := s.lower.Ours.Status()
	for _, p := range s.paths {
		st.Nodes += s.table.NodesOn(p.link)
	}
	st.EventFilter = s.eventFilterState()
	st.AnnouncementFilter = s.filterState(s.filters.Announcements, true)
	return st
}

// send passes a message down, unless the event filter keeps it out.
func (s *Segment) send(e *Envelope) {
	if e.MTI == olcb.IdentifyEventsGlobal && e.From.Link != nil {
		s.listing.askedByAnother()
	}
	if s.withholdsEvent(&e.Message) {
		s.table.report.Withhold(status.FilterEvent, 1)
		return
	}
	s.lower.Ours.Send(e)
}

// Heard implements segment.Upper.
func (s *Segment) Heard(id olcb.NodeID, at Place) bool { return s.table.locate(id, at) != nil }

// Receive implements segment.Upper.
func (s *Segment) Receive(e *Envelope) { s.table.receive(e) }

// Overhear implements segment.Upper.
func (s *Segment) Overhear(m olcb.Message) { s.table.noteAddressed(&m) }

// Route implements segment.Upper.
func (s *Segment) Route(e Envelope) { s.table.route(&e) }

// Locate implements segment.Upper.
func (s *Segment) Locate(id olcb.NodeID) ours.Whereabouts {
	switch n := s.table.nodes[id]; {
	case n == nil:
		return ours.Nowhere
	case n.path.segment == s:
		return ours.Here
	case n.Silent:
		return ours.SilentBeyond
	default:
		return ours.Beyond
	}
}

// Knows implements segment.Upper.
func (s *Segment) Knows(id olcb.NodeID) bool { return s.table.nodes[id] != nil }

// NodeReachable implements segment.Upper.
func (s *Segment) NodeReachable(id olcb.NodeID) { s.table.found(id) }

// NodeLeft implements segment.Upper.
func (s *Segment) NodeLeft(id olcb.NodeID) {
	if s.Locate(id) == ours.Here {
		s.table.RemoveNode(s.table.nodes[id])
	}
}

// NodeAsked implements segment.Upper.
func (s *Segment) NodeAsked(id olcb.NodeID) { s.table.noteQuestion(s.table.nodes[id]) }

// NodesAsked implements segment.Upper.
func (s *Segment) NodesAsked(l *link.Link) {
	for n := range s.table.paths[l].eachNode {
		s.table.noteQuestion(n)
	}
}

// NodeWanted looks for a node beyond the segment. If it answers, it gets a proxy.
func (s *Segment) NodeWanted(id olcb.NodeID, asker *link.Link) {
	s.table.SayBeyond(asker, s.table.self.Verify(id))
}

// AllWanted implements segment.Upper.
func (s *Segment) AllWanted() {
	s.representAll()
	s.table.upper.AllWanted()
}

// UnidentifiedChanged implements segment.Upper.
func (s *Segment) UnidentifiedChanged(l *link.Link) { s.table.paths[l].reviewSimpleFilter() }

// Joined implements segment.Upper.
func (s *Segment) Joined(l *link.Link) {
	t := s.table
	t.signs.Joined(l)
	s.listing.expectAll(t.paths[l])
	// Other gateways may have stopped answering for the nodes while the bus was lost.
	for n := range t.paths[l].eachNode {
		n.introduced = false
		t.introduceSoon()
	}
}
