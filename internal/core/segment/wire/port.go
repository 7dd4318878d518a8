package wire

import (
	"slices"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/busqueue"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/gridconnect"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Reservations are the gateway's aliases on a bus or an uplink, where each is reserved separately.
type Reservations interface {
	busqueue.Port
	// Usable reports whether an alias has been defined for a node on the port.
	Usable(aliasmap.Alias, olcb.NodeID) bool
}

// Port is one link of a segment.
type Port struct {
	Link *link.Link
	// Queue is what waits for a bus, or for an alias on an uplink. A client has none.
	Queue *busqueue.Queue
	// A port's frames leave by a Bus or by an outbox.
	Bus    *busqueue.Bus
	outbox *outbox.Outbox

	wire         *Wire
	reservations Reservations
	// gate is set while the port's announcements are filtered.
	gate     *announcementGate
	flushing bool
}

// AddClient adds the port of a GridConnect client, which is down.
func (w *Wire) AddClient(l *link.Link, out *outbox.Outbox) *Port {
	p := &Port{wire: w, Link: l, outbox: out}
	w.ports[l] = p
	return p
}

// AddUplink adds the port of a GridConnect connection that the gateway dials, which is down.
func (w *Wire) AddUplink(l *link.Link, out *outbox.Outbox, reservations Reservations) *Port {
	p := w.AddClient(l, out)
	p.reservations = reservations
	p.Queue = busqueue.NewQueue(w.clock, l, func(item *busqueue.Item) bool {
		return item.Node == 0 || reservations.Usable(item.Header.Source, item.Node)
	})
	w.opened = append(w.opened, p)
	return p
}

// AddBus adds a CAN or serial port, which is down. outputReady asks for a call of the bus's Transmit.
func (w *Wire) AddBus(l *link.Link, outputReady func(), reservations Reservations) *Port {
	p := w.AddUplink(l, nil, reservations)
	p.Bus = busqueue.NewBus(p.Queue, w.report, reservations, outputReady)
	return p
}

// Up takes the port into the traffic, once its link is up.
func (p *Port) Up() {
	if w := p.wire; p.Queue == nil {
		w.endRun()
		w.clients = append(w.clients, p)
	}
}

// Down takes the port out of the traffic.
func (p *Port) Down() { p.wire.clients = p.outOf(p.wire.clients) }

// Close gives up what waits for a port that has gone down or been blocked. A bus that is down keeps
// its recent frames, in case it comes right back.
func (p *Port) Close() {
	switch {
	case p.Queue == nil:
	case p.Link.Blocked && p.Link.Up:
		p.wire.report.Withhold(status.FilterLoop, p.Queue.Clear())
	case p.Bus == nil:
		p.wire.report.Discard(status.DiscardBusUnavailable, p.Queue.Clear())
	}
	if p.Bus != nil {
		p.Bus.Close()
	}
}

// Remove takes away a port that is down.
func (p *Port) Remove() {
	w := p.wire
	delete(w.ports, p.Link)
	if p.Queue != nil {
		w.report.Discard(status.DiscardBusUnavailable, p.Queue.Clear())
		w.opened = p.outOf(w.opened)
	}
}

func (p *Port) outOf(ports []*Port) []*Port {
	return slices.DeleteFunc(ports, func(other *Port) bool { return other == p })
}

// Drained reports whether nothing waits for the port that it could take.
func (p *Port) Drained() bool {
	if p.Bus != nil {
		return p.Bus.Drained()
	}
	return p.wire.run.frames+p.outbox.Backlog() == 0 && (p.Queue == nil || p.Queue.Len() == 0)
}

// Queues reports whether a frame would go through the port's Queue.
func (p *Port) Queues(f *Frame) bool {
	return p.Bus != nil || (p.Queue != nil && f.Node != 0 && (p.Queue.Len() > 0 || !p.reservations.Usable(f.Header.Source, f.Node)))
}

// offer gives a frame to a bus or an uplink, unless it is of no use there.
func (p *Port) offer(f *Frame) {
	w, h := p.wire, &f.Header
	if h.Kind == frames.Message {
		elsewhere := p.Bus != nil && h.MTI.Addressed() && w.upper.Elsewhere(h.Destination, p.Link)
		if reason := p.Link.Withholds(h.MTI, elsewhere); reason != link.Passes {
			w.withhold(reason, h.MTI, 1)
			return
		}
		passes := p.gate == nil || p.passGate(f)
		if !passes {
			return
		}
	} else if p.Link.Blocked {
		return
	}
	switch {
	case p.Bus == nil && !p.Link.Up:
	case p.Queues(f):
		p.push(f)
	default:
		w.text = gridconnect.Append(w.text[:0], f.Frame)
		p.outbox.Write(w.text, f.From, eventproto.IsAnnouncement(h.MTI))
	}
}

// push queues a frame, unless the bus is overloaded.
func (p *Port) push(f *Frame) {
	item := busqueue.Item{Frame: gridconnect.Plain(f.Frame), Header: f.Header, Origin: f.From, Node: f.Node}
	admitted := p.Bus == nil || p.Bus.Admit(&item)
	if admitted {
		flow := order.Flow(f.Owner)
		if f.Lookup {
			flow = busqueue.Questions
		}
		p.Queue.Push(item, flow)
		p.Flush()
	}
}

// Flush moves what is ready in the Queue into an uplink's outbox, or tells a bus that there is work.
func (p *Port) Flush() {
	if p.Bus != nil {
		p.Bus.Wake()
		return
	}
	if p.flushing || !p.Link.Up {
		return
	}
	p.flushing = true
	for next := p.Queue.Next(); next != nil; next = p.Queue.Next() {
		item := p.Queue.Pop(next)
		p.wire.text = gridconnect.Append(p.wire.text[:0], item.Frame)
		p.outbox.Write(p.wire.text, nil, false)
		p.reservations.Taken(item)
		if item.Header.Kind == frames.CheckID {
			p.reservations.CheckDeparted(item.Frame, false)
		}
	}
	p.flushing = false
}
