package router

import (
	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/canlink"
	"lcbgwd/internal/fairqueue"
	"lcbgwd/internal/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// A node's frames are the flow of its ID. The other flows lie above all IDs.
const (
	checksFlow fairqueue.Flow = 1<<48 + iota
	definitionsFlow
	searchFlow
	firstPortFlow
)

// backlog is the frames that wait for a wire, counted in each way that a decision needs.
type backlog struct {
	queue      *fairqueue.Queue
	byOrigin   map[fairqueue.Origin]int
	queuedFor  map[olcb.NodeID]int
	queuedFrom [aliasCount]int32
	// addressed counts the gateway's frames by destination.
	addressed [aliasCount]int32
}

func newBacklog(ready func(*fairqueue.Item) bool) backlog {
	return backlog{queue: fairqueue.New(ready), byOrigin: map[fairqueue.Origin]int{}, queuedFor: map[olcb.NodeID]int{}}
}

func (b *backlog) count(item *fairqueue.Item, change int) {
	b.queuedFrom[item.Header.Source] += int32(change)
	tally(b.byOrigin, item.Origin, change)
	if item.Node != 0 {
		b.addressed[item.Header.Destination] += int32(change)
		tally(b.queuedFor, item.Node, change)
	}
}

func tally[Key comparable](counts map[Key]int, key Key, change int) {
	if counts[key] += change; counts[key] == 0 {
		delete(counts, key)
	}
}

func (b *backlog) pushUrgent(item fairqueue.Item) {
	b.count(&item, +1)
	b.queue.PushUrgent(item)
}

// remove takes out the frames that match, and returns how many.
func (b *backlog) remove(match func(*fairqueue.Item) bool) (removed uint64) {
	b.queue.Filter(func(item *fairqueue.Item) bool {
		if !match(item) {
			return true
		}
		removed++
		b.count(item, -1)
		return false
	})
	return removed
}

// clear reports whether a frame of the gateway's can skip the queue.
func (w *wire) clear(out *outgoing) bool {
	return w.queue.Len() == 0 && w.usableBy[out.header.Source] == out.node
}

// push queues a node's frame, and pauses its sender if that is far ahead.
func (w *wire) push(out *outgoing) {
	item := fairqueue.Item{
		Frame: out.frame, Header: out.header, Joined: out.header.Part.Continued(),
		Node: out.node, Queued: w.link.router.now,
	}
	if out.from != nil {
		item.Origin = out.from.origin
	}
	flow := fairqueue.Flow(out.node)
	if out.search {
		flow = searchFlow
	} else if out.node == 0 {
		flow = firstPortFlow + fairqueue.Flow(item.Origin)
	}
	if isEmergency(out) && w.queuedFrom[out.header.Source] == 0 && w.queuedFor[out.node] == 0 {
		w.pushUrgent(item)
	} else {
		w.count(&item, +1)
		w.queue.Push(flow, item)
	}
	if out.from != nil && w.queue.Len() > limits.BusReadAhead && w.byOrigin[item.Origin] > limits.BusFairShare && w.moving() {
		out.from.brakeFor(w)
	}
	w.flush()
}

// holds implements brake.
func (w *wire) holds(sender *Link) bool {
	const slack = 64 // so that a sender is not woken for every frame
	return w.moving() && w.queue.Len() > limits.BusReadAhead-slack && w.byOrigin[sender.origin] > limits.BusFairShare/2
}

// isEmergency recognises the well-known events that stop or power off a layout, and the emergency
// stop of one train. They overtake other sources, however many those are.
func isEmergency(out *outgoing) bool {
	const (
		emergencyOff, emergencyStop = 0x0100_0000_0000_FFFF, 0x0100_0000_0000_FFFD
		trainCommand                = 0x05EB
		trainEmergencyStop          = 0x02
	)
	switch out.header.MTI {
	case olcb.EventReport:
		event := out.frame.Data.PackBigEndian()
		return event == emergencyOff || event == emergencyStop
	case trainCommand:
		return out.header.Part == frames.Only && out.frame.Length > 2 && out.frame.Data[2]&0x7F == trainEmergencyStop
	default:
		return false
	}
}

// pushOwn queues a frame of a reservation.
func (w *wire) pushOwn(flow fairqueue.Flow, frame can.Frame, joined bool) {
	item := fairqueue.Item{Frame: frame, Header: frames.Parse(&frame), Joined: joined, Queued: w.link.router.now}
	w.count(&item, +1)
	w.queue.Push(flow, item)
}

// next offers the next frame to send, and returns it if that takes it.
func (w *wire) next(send func(*fairqueue.Item) bool) (fairqueue.Item, bool) {
	item, sent := w.queue.Send(send)
	if sent {
		w.count(&item, -1)
		w.sent(&item)
	}
	return item, sent
}

// flush moves what is ready into an uplink's stream, or tells a bus's edge that there is work.
func (w *wire) flush() {
	l := w.link
	if l.bus != nil {
		l.bus.wake()
		return
	}
	if w.flushing || !l.up {
		return
	}
	w.flushing = true
	for {
		item, sent := w.next(func(*fairqueue.Item) bool { return true })
		if !sent {
			break
		}
		w.text = canlink.AppendGridConnect(w.text[:0], item.Frame)
		l.stream.write(w.text, nil)
		if item.Header.Kind == frames.CheckID {
			w.departed(&item.Frame, item.Header.Source, false)
		}
	}
	w.flushing = false
}

// relabel moves a node's queued messages to its new alias after a collision. What is left of a
// message that had begun is of no use.
func (w *wire) relabel(node olcb.NodeID, alias aliasmap.Alias) {
	begun := true
	w.link.router.counters.Discards[status.DiscardDamaged] += w.remove(func(item *fairqueue.Item) bool {
		if item.Node != node {
			return false
		}
		if begun = begun && item.Header.Part.Continues(); !begun {
			w.count(item, -1)
			item.Frame, item.Header.Source = frames.WithSource(item.Frame, alias), alias
			w.count(item, +1)
		}
		return begun
	})
}

func (w *wire) discardFor(node olcb.NodeID) {
	if w.queuedFor[node] > 0 {
		w.discard(func(item *fairqueue.Item) bool { return item.Node == node })
	}
}

// discard gives up frames that the wire will not take in time.
func (w *wire) discard(match func(*fairqueue.Item) bool) {
	w.link.router.counters.Discards[status.DiscardBusUnavailable] += w.remove(match)
}
