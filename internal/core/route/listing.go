package route

import (
	"slices"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/olcb"
)

const (
	listingReview = 250 * time.Millisecond
	// A node that starts gets askDelay to announce its events unasked: the time in which it must answer.
	askDelay = 750 * time.Millisecond
	// All have answered once none has announced an event for twice that.
	settleTime = 2 * askDelay
)

// eventListing sees to it that the nodes of a segment have all announced their events, for the filters
// that depend on those. A node does so by itself when it starts (Event Transport §6), so only one
// that was running before, or that starts without a word, is asked.
type eventListing struct {
	segment *Segment
	// pending has the nodes that have not finished announcing, and toAsk those that have not begun.
	pending map[*Node]*listingEntry
	toAsk   []*Node
	// askAll is set while there may be nodes that the gateway has not heard of, which were there at allSince.
	askAll             bool
	allSince, lastNews time.Time
	review             *clock.Timer
}

type listingEntry struct {
	since time.Time
	// prompted is set if the node has reason to announce all its events without our question, and
	// begun by an announcement after that or by our question.
	prompted, begun bool
}

// unsettled reports whether nodes may still be about to announce events.
func (c *eventListing) unsettled() bool {
	return c.review.Pending() || c.segment.lower.Others.HasUnknownSenders()
}

// expect takes a node whose events are not known.
func (c *eventListing) expect(n *Node, restarted bool) {
	if !c.segment.filtersBy(n.path) {
		return
	}
	if e := c.pending[n]; e == nil || e.begun {
		c.toAsk = append(c.toAsk, n)
	}
	c.lastNews = c.segment.table.clock.Now()
	c.pending[n] = &listingEntry{since: c.lastNews, prompted: restarted}
	c.review.StartIfIdle(listingReview)
}

// expectAll is for a filter that is turned on, or a port on which anything may have changed.
func (c *eventListing) expectAll(paths ...*path) {
	for _, p := range paths {
		if !c.segment.filtersBy(p) {
			continue
		}
		for n := range p.eachNode {
			if c.pending[n] == nil {
				c.expect(n, false)
			}
		}
		c.askAll, c.allSince = true, c.segment.table.clock.Now()
		c.lastNews = c.allSince
		c.review.StartIfIdle(listingReview)
	}
}

// announced takes each announcement of a node on the segment.
func (c *eventListing) announced(n *Node) {
	if e := c.pending[n]; e != nil {
		e.begun = e.begun || e.prompted
		c.lastNews = c.segment.table.clock.Now()
	}
}

// askedByAnother takes a global Identify Events, whose answers serve as well as those to our own.
func (c *eventListing) askedByAnother() {
	for _, e := range c.pending {
		e.prompted = true
	}
}

func (c *eventListing) reviewNow() {
	s, now := c.segment, c.segment.table.clock.Now()
	// On a full bus, a node's announcements and our questions may wait for long.
	if s.lower.Ours.OwnMessagesWait() || slices.ContainsFunc(s.paths, func(p *path) bool { return s.filtersBy(p) && p.link.Delayed() }) {
		c.lastNews = now
	}
	if c.askAll && s.table.clock.Since(c.allSince) >= askDelay {
		c.askEveryone()
	}
	quiet := s.table.clock.Since(c.lastNews) >= askDelay
	c.toAsk = slices.DeleteFunc(c.toAsk, func(n *Node) bool {
		e := c.pending[n]
		if e != nil && !e.begun && !c.askAll && !s.table.InExchange(n.ID) && s.table.clock.Since(e.since) >= askDelay && (quiet || !e.prompted) {
			e.begun, c.lastNews = true, now
			s.table.upper.EventsAsked(n)
			s.table.Say(olcb.Message{MTI: olcb.IdentifyEventsAddressed, Source: s.table.self.ID, Destination: n.ID})
		}
		return e == nil || e.begun
	})
	if c.askAll || len(c.toAsk) > 0 || s.table.clock.Since(c.lastNews) < settleTime {
		c.review.Start(listingReview)
		return
	}
	clear(c.pending)
	s.settled()
}

// askEveryone asks with one message, unless that would make a node repeat itself. The others are
// then known from the enquiry on joining, and are asked singly.
func (c *eventListing) askEveryone() {
	s := c.segment
	c.askAll = false
	for _, e := range c.pending {
		if e.prompted {
			return
		}
	}
	for n, e := range c.pending {
		e.begun = true
		s.table.upper.EventsAsked(n)
	}
	c.lastNews = s.table.clock.Now()
	question := olcb.Message{MTI: olcb.IdentifyEventsGlobal, Source: s.table.self.ID}
	if s.filters.Events {
		s.lower.Ours.Send(&Envelope{Message: question})
		return
	}
	for _, p := range s.paths {
		if s.filtersBy(p) {
			s.table.Tell(p.link, question)
		}
	}
}
