package ours

import (
	"go.einride.tech/can"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/core/segment/wire"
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
	link.Envelope
	passed *wire.Frame
	since  clock.Moment
}

func (a *Aliases) newWaiting() waiting {
	return waiting{
		queue: order.NewQueue(func(e *waitingMessage) bool {
			p := a.proxies[e.Source]
			return e.passed != nil || (p != nil && p.defined)
		}),
		framesFrom: map[*link.Link]int{},
	}
}

func ticketFor(e *link.Envelope) order.Ticket {
	return order.Ticket{Flow: order.Flow(e.Source), From: e.From.Link, Class: order.Classify(e.MTI, e.Data)}
}

// mayPass reports whether a message whose source has an alias need not wait for any other.
func (w *waiting) mayPass(e *link.Envelope) bool {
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
func (w *waiting) count(e *link.Envelope, sign int) {
	if !eventproto.IsAnnouncement(e.MTI) {
		tally.Add(w.framesFrom, e.From.Link, sign*(1+len(e.Data)/(can.MaxDataLength+1)))
	}
}

// wait keeps a message until it can go. The proxy is nil if its source has none yet.
func (a *Aliases) wait(p *proxy, e *link.Envelope) {
	w, from, source := &a.waiting, e.From.Link, a.upper.Locate(e.Source)
	pausable := from != nil && from.Pausable()
	// A source that has moved here since it spoke gets no proxy, which would look like a duplicate of it.
	if (p == nil && source == Here) || (!pausable && w.isFull(from, 1)) {
		a.report.Discard(status.DiscardNoAlias, 1)
		return
	}
	ticket := ticketFor(e)
	w.push(ticket, waitingMessage{Envelope: e.Kept(), since: a.clock.Moment()})
	if pausable && w.isFull(from, 1) {
		from.PauseFor(w)
	}
	isNew := p == nil
	if isNew {
		p = a.addProxy(e.Source)
		if source == Nowhere {
			a.retire(p)
		}
	}
	fromStock := ticket.Class.IsCommand() && !p.defined && a.takesAnyAlias(p) && len(a.stock.ready) > 0
	if fromStock {
		a.defineForCommand(p)
	}
	if isNew || fromStock {
		a.provide()
	}
}

// PassOn gives a frame from one port to the others. It waits if it must not overtake a command whose
// source has no alias yet.
func (a *Aliases) PassOn(f *wire.Frame) {
	const firstAliasFlow = 1 << 48
	w, h := &a.waiting, &f.Header
	if w.queue.Len() > 0 && h.Kind == frames.Message {
		ticket := order.Ticket{Flow: firstAliasFlow + order.Flow(h.Source), From: f.From, Class: order.ClassifyFrame(&f.Frame, h)}
		if !w.queue.MayPass(ticket) && !w.isFull(f.From, 1) {
			kept := *f
			w.push(ticket, waitingMessage{link.Envelope{Message: olcb.Message{MTI: h.MTI}, From: link.Place{Link: f.From}}, &kept, a.clock.Moment()})
			return
		}
	}
	a.wire.Send(f)
}

func (w *waiting) push(ticket order.Ticket, m waitingMessage) {
	w.queue.Push(ticket, m)
	w.count(&m.Envelope, +1)
}

// Holds implements link.Bottleneck.
func (w *waiting) Holds(sender *link.Link) bool { return w.isFull(sender, 0.5) }

// sendWaiting sends all that can go now.
func (a *Aliases) sendWaiting() {
	w := &a.waiting
	for next := w.queue.Next(); next != nil; next = w.queue.Next() {
		e := *next
		w.queue.Pop()
		w.count(&e.Envelope, -1)
		if e.passed != nil {
			a.wire.Send(e.passed)
		} else {
			a.emit(a.proxies[e.Source], &e.Envelope)
		}
	}
}

func (a *Aliases) discardWaiting(p *proxy) {
	w := &a.waiting
	if !w.has(p.node) {
		return
	}
	removed := w.queue.RemoveIn(order.Flow(p.node), func(e *waitingMessage) bool {
		w.count(&e.Envelope, -1)
		return true
	})
	a.report.Discard(status.DiscardNoAlias, removed)
	a.sendWaiting()
}
