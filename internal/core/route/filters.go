package route

import (
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/route/eventset"
	"lcbgwd/internal/core/segment/wire"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Every node may use the events of these ranges without announcing them: those that are routed
// automatically, and the other well-known ones, such as the fast clocks' (Event Identifiers §5.2, §5.3).
var (
	automaticallyRouted = eventproto.Range{First: 0x0100 << 48, Width: 48}
	wellKnown           = eventproto.Range{First: 0x0101_0000 << 32, Width: 32}
)

// Filters says what is kept from a segment.
type Filters struct {
	// Simple keeps from a port with only simple nodes what they do not need.
	Simple bool
	// Events keeps out the event reports that no node here consumes (Event Transport §6.1).
	Events bool
	// Announcements keeps off each bus the announcements of events that mean nothing to its nodes.
	Announcements bool
}

// SetFilters turns the segment's filters on or off.
func (s *Segment) SetFilters(filters Filters) {
	before := s.filters
	s.filters = filters
	s.setSimpleFilter(filters.Simple)
	if !filters.Events {
		s.consumed = eventset.Set{}
	}
	for _, p := range s.paths {
		p.port.FilterAnnouncements(filters.Announcements)
		if !filters.Announcements {
			p.interests = eventset.Set{}
		}
	}
	turnedOn := (filters.Events && !before.Events) || (filters.Announcements && !before.Announcements)
	if turnedOn || (!filters.Events && !filters.Announcements) {
		s.listing.review.Stop()
		s.listing = eventListing{segment: s, pending: map[*Node]*listingEntry{}, review: s.listing.review}
		s.listing.expectAll(s.paths...)
	}
}

// filtersBy reports whether a filter depends on the events of a port's nodes.
func (s *Segment) filtersBy(p *path) bool {
	return s.filters.Events || (s.filters.Announcements && p.link.IsBus())
}

func (s *Segment) eventFilterState() status.FilterState {
	return s.filterState(s.filters.Events, s.consumed.Complete() && s.nodes > 0)
}

func (s *Segment) filterState(on, complete bool) status.FilterState {
	switch {
	case !on:
		return status.FilterOff
	case !complete || s.listing.unsettled():
		return status.FilterUnsure
	default:
		return status.FilterOn
	}
}

// withholdsEvent passes everything while it is unsure.
func (s *Segment) withholdsEvent(message *olcb.Message) bool {
	if !s.filters.Events || !eventproto.IsReport(message.MTI) {
		return false
	}
	event, present := message.Event()
	one := eventproto.Range{First: event}
	return present && !automaticallyRouted.Overlaps(one) && s.eventFilterState() == status.FilterOn && !s.consumed.Overlaps(one)
}

// Demand implements segment.Upper.
func (s *Segment) Demand(l *link.Link, events eventproto.Range) wire.Demand {
	interests := &s.table.paths[l].interests
	switch {
	case l.ToGateway, !interests.Complete(), automaticallyRouted.Overlaps(events), wellKnown.Overlaps(events), interests.Overlaps(events):
		return wire.Wanted
	case s.listing.unsettled():
		return wire.Undecided
	default:
		return wire.Unwanted
	}
}

// settled is called once all nodes have announced their events.
func (s *Segment) settled() {
	for _, p := range s.paths {
		if p.link.ToGateway || !p.interests.Complete() {
			p.port.ReleaseAnnouncements(eventproto.All)
		}
		if !s.lower.Others.HasUnknownSenders() {
			p.port.DropAnnouncements()
		}
	}
}

// learnEvents takes each message of a node on the segment.
func (s *Segment) learnEvents(n *Node, message *olcb.Message) {
	p, mti := n.path, message.MTI
	if mti == olcb.IdentifyEventsGlobal {
		s.listing.askedByAnother()
	}
	if !s.filtersBy(p) {
		return
	}
	event, present := message.Event()
	if !present {
		return
	}
	events := eventproto.Named(mti, event)
	if eventproto.IsAnnouncement(mti) {
		s.listing.announced(n)
	}
	if s.filters.Events && eventproto.AnnouncesConsumer(mti) {
		s.consumed.Add(n.ID, events)
	}
	// An announcement, a question and a report each show that the event means something here.
	if s.filters.Announcements && p.link.IsBus() && (!eventproto.IsReport(mti) || !p.interests.Overlaps(events)) {
		isNew := p.interests.Add(n.ID, events)
		if isNew {
			p.port.ReleaseAnnouncements(events)
		}
	}
}

// forgetEvents takes a node that has left, moved or started anew.
func (s *Segment) forgetEvents(id olcb.NodeID) {
	s.consumed.RemoveNode(id)
	if s.filters.Announcements {
		for _, p := range s.paths {
			p.interests.RemoveNode(id)
		}
	}
}
