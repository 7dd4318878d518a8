package route

import (
	"slices"

	"lcbgwd/internal/core/segment"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Segment is the table's side of one segment, and that segment's Upper.
type Segment struct {
	group
	table *Table
	lower *segment.Segment

	filters  Filters
	census   census
	consumed eventSet
}

// AddSegment adds the segment that build makes, which reports to the value that it is given.
func (t *Table) AddSegment(build func(*Segment) *segment.Segment) *Segment {
	s := &Segment{table: t}
	s.lower = build(s)
	s.census = census{segment: s, review: t.clock.NewTimer(s.census.reviewNow)}
	t.segments = append(t.segments, s)
	return s
}

// Close routes nothing more to or from the segment.
func (s *Segment) Close() {
	s.lower.Close()
	s.SetFilters(Filters{})
}

// Remove takes away a segment that is closed and has no ports.
func (s *Segment) Remove() {
	s.table.segments = slices.DeleteFunc(s.table.segments, func(other *Segment) bool { return other == s })
}

// Status describes the segment, but for its links.
func (s *Segment) Status() status.Segment {
	st := s.lower.Status()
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
		s.census.askedByAnother()
	}
	if s.withholdsEvent(&e.Message) {
		s.table.report.Withhold(status.FilterEvent, 1)
		return
	}
	s.lower.Send(e)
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
func (s *Segment) Locate(id olcb.NodeID) segment.Whereabouts {
	switch n := s.table.nodes[id]; {
	case n == nil:
		return segment.Nowhere
	case n.path.segment == s:
		return segment.Here
	case n.Silent:
		return segment.SilentBeyond
	default:
		return segment.Beyond
	}
}

// Notice implements segment.Upper.
func (s *Segment) Notice(notice segment.Notice) {
	t := s.table
	switch notice.Kind {
	case segment.NodeReachable:
		t.found(notice.Node)
	case segment.NodeLeft:
		if n := t.nodes[notice.Node]; n != nil && n.path.segment == s {
			t.RemoveNode(n)
		}
	case segment.NodeAsked:
		t.noteQuestion(t.nodes[notice.Node])
	case segment.NodesAsked:
		for n := range t.paths[notice.Link].eachNode {
			t.noteQuestion(n)
		}
	case segment.AliasesWanted:
		if notice.Node != 0 {
			// If it answers, it gets a proxy.
			t.SayBeyond(notice.Link, t.self.Verify(notice.Node))
			return
		}
		s.representAll()
		t.upper.AllWanted()
	case segment.UnidentifiedChanged:
		t.paths[notice.Link].reviewSimpleFilter()
	case segment.PortJoined:
		s.census.expectAll(t.paths[notice.Link])
		// Other gateways may have stopped answering for the nodes while the bus was lost.
		for n := range t.paths[notice.Link].eachNode {
			n.introduced = false
			t.introduceSoon()
		}
	default:
	}
}
