package segment

import (
	"go.einride.tech/can"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/core/tally"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// waiting is the messages from beyond that cannot go yet: their source has no alias here, or they
// must stay behind one whose source has none.
type waiting struct {
	queue *order.Queue[waitingMessage]
	// framesFrom counts, for each link, the frames that its messages other than announcements will make.
	framesFrom map[*link.Link]int
}

// waitingMessage is a message from beyond, or else a frame that is passed from one port to the others.
type waitingMessage struct {
	Envelope
	passed *outgoing
	since  clock.Moment
}

func (s *Segment) newWaiting() waiting {
	return waiting{
		queue: order.NewQueue(func(e *waitingMessage) bool {
			p := s.proxies[e.Source]
			return e.passed != nil || (p != nil && p.defined)
		}),
		framesFrom: map[*link.Link]int{},
	}
}

func ticketFor(e *Envelope) order.Ticket {
	return order.Ticket{Flow: order.Flow(e.Source), From: e.From.Link, Class: order.Classify(e.MTI, e.Data)}
}

// mayPass reports whether a message whose source has an alias need not wait for any other.
func (w *waiting) mayPass(e *Envelope) bool {
	return w.queue.Len() == 0 || w.queue.MayPass(ticketFor(e))
}

// has reports whether a message from a node waits.
func (w *waiting) has(node olcb.NodeID) bool { return w.since(node) != 0 }

// since returns when a node's first waiting message began to wait, and zero if it has none.
func (w *waiting) since(node olcb.NodeID) clock.Moment {
	if first := w.queue.First(order.Flow(node)); first != nil {
		return first.since
	}
	return 0
}

// isFull reports whether a link has more than a part of what may wait from it.
func (w *waiting) isFull(from *link.Link, part float64) bool {
	return float64(w.framesFrom[from]) >= part*limits.AwaitingAlias ||
		float64(w.queue.BacklogOf(from).Announcements) >= part*limits.AnnouncementsAwaitingAlias
}

// count adds or takes away about as many frames as a message makes.
func (w *waiting) count(e *Envelope, sign int) {
	if !eventproto.IsAnnouncement(e.MTI) {
		tally.Add(w.framesFrom, e.From.Link, sign*(1+len(e.Data)/(can.MaxDataLength+1)))
	}
}

// wait keeps a message until it can go. The proxy is nil if its source has none yet.
func (s *Segment) wait(p *proxy, e *Envelope) {
	w, from, source := &s.waiting, e.From.Link, s.upper.Locate(e.Source)
	pausable := from != nil && from.Pausable()
	// A source that has moved here since it spoke gets no proxy, which would look like a duplicate of it.
	if (p == nil && source == Here) || (!pausable && w.isFull(from, 1)) {
		s.report.Discard(status.DiscardNoAlias, 1)
		return
	}
	ticket := ticketFor(e)
	w.queue.Push(ticket, waitingMessage{Envelope: e.Kept(), since: s.clock.Moment()})
	w.count(e, +1)
	if pausable && w.isFull(from, 1) {
		from.PauseFor(w)
	}
	isNew := p == nil
	if isNew {
		p = s.addProxy(e.Source)
		if source == Nowhere {
			s.retire(p)
		}
	}
	hurries := ticket.Class.IsCommand() && !p.defined && s.takesAnyAlias(p) && len(s.supply.stock) > 0
	if hurries {
		s.hurry(p)
	}
	if isNew || hurries {
		s.supplyAliases()
	}
}

// holdBack keeps a frame that is passed between ports, if it must not overtake a command that waits
// for an alias. It reports whether it has.
func (s *Segment) holdBack(out *outgoing) bool {
	const firstAliasFlow = 1 << 48
	w, h := &s.waiting, &out.header
	ticket := order.Ticket{Flow: firstAliasFlow + order.Flow(h.Source), From: out.from, Class: order.ClassifyFrame(&out.frame, h)}
	if h.Kind != frames.Message || w.queue.MayPass(ticket) || w.isFull(out.from, 1) {
		return false
	}
	kept := *out
	held := waitingMessage{Envelope{Message: olcb.Message{MTI: h.MTI}, From: Place{Link: out.from}}, &kept, s.clock.Moment()}
	w.queue.Push(ticket, held)
	w.count(&held.Envelope, +1)
	return true
}

// Holds implements link.Bottleneck.
func (w *waiting) Holds(sender *link.Link) bool { return w.isFull(sender, 0.5) }

// sendWaiting sends all that can go now.
func (s *Segment) sendWaiting() {
	w := &s.waiting
	for next := w.queue.Next(); next != nil; next = w.queue.Next() {
		e := *next
		w.queue.Pop()
		w.count(&e.Envelope, -1)
		if e.passed != nil {
			s.fanOut(e.passed)
		} else {
			s.emit(s.proxies[e.Source], &e.Envelope)
		}
	}
}

func (s *Segment) discardWaiting(p *proxy) {
	w := &s.waiting
	if !w.has(p.node) {
		return
	}
	removed := w.queue.RemoveIn(order.Flow(p.node), func(e *waitingMessage) bool {
		w.count(&e.Envelope, -1)
		return true
	})
	s.report.Discard(status.DiscardNoAlias, removed)
	s.sendWaiting()
}
