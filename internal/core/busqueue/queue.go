// Package busqueue keeps the frames that wait for one port. A Queue puts them in order, and pauses
// a sender that is far ahead. A Bus hands them to a CAN or serial port a few at a time, so that an
// urgent one can still overtake, and leaves gaps in which any node gets the bus. It decides what to
// give up in an overload, and tells a bus that is full from one that is dead. The package knows
// neither where nodes are nor how aliases are won: it asks its port whether a frame may go yet.
package busqueue

import (
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/core/tally"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// Item is one waiting frame.
type Item struct {
	Frame  can.Frame
	Header frames.Header
	class  order.Class
	// Origin is the link that the frame is charged to, and nil for the gateway itself.
	Origin *link.Link
	// Node is set if the frame may only be sent once the gateway has defined its alias for that node.
	Node   olcb.NodeID
	queued time.Duration
}

// A node's frames are the flow of its ID. The other flows lie above all IDs.
const (
	// Checks, Definitions and Questions are the gateway's, and do not wait for each other.
	Checks order.Flow = 1<<48 + iota
	Definitions
	Questions
	commandDefinitions
	defences
	// An alias whose node is not known has the flow firstAliasFlow plus itself.
	firstAliasFlow
)

// Queue is the frames that wait for a port, counted in each way that a decision needs.
type Queue struct {
	clock   *clock.Clock
	waiting *order.Queue[Item]
	link    *link.Link
	// trainsMoved is the uptime at which a train command last left, or began to wait alone.
	trainsMoved time.Duration

	// fromBuses leaves out announcements and stream data, which have other bounds.
	fromBuses int
	resets    int
	forNode   map[olcb.NodeID]int
	aliases   [frames.AliasCount]aliasCounts
	urgent    map[can.Frame]int
}

type aliasCounts struct {
	// from counts all frames with the alias as their source, of which passed are others' and
	// announcements are those. to counts the gateway's frames for it.
	from, passed, announcements, to int32
	// revocable counts the housekeeping from it that is of no use once it is given up.
	revocable int32
	// flow is the one that the passed frames wait in.
	flow order.Flow
}

// NewQueue returns a queue that holds back a node's frames while ready refuses the first.
func NewQueue(c *clock.Clock, l *link.Link, ready func(*Item) bool) *Queue {
	return &Queue{clock: c, link: l, waiting: order.NewQueue(ready), forNode: map[olcb.NodeID]int{}, urgent: map[can.Frame]int{}}
}

// Len counts the waiting frames.
func (q *Queue) Len() int { return q.waiting.Len() }

// Own counts the frames that no link is charged for.
func (q *Queue) Own() int { return q.waiting.BacklogOf(nil).Pressing }

// HasFor reports whether a frame waits that the gateway sends for a node.
func (q *Queue) HasFor(node olcb.NodeID) bool { return q.forNode[node] > 0 }

// HasFrom reports whether a frame from an alias waits.
func (q *Queue) HasFrom(alias aliasmap.Alias) bool { return q.aliases[alias].from > 0 }

// Moving reports whether what is queued can be expected to leave. No one is paused for it otherwise.
func (q *Queue) Moving() bool { return q.link.Open() && !q.link.Stalled }

// Wake says that frames which were not ready may be so now.
func (q *Queue) Wake() { q.waiting.Wake() }

// Push queues a frame in a flow, and pauses its sender if that is far ahead. A frame that is only
// passed on may have the flow zero, if its node is not known.
func (q *Queue) Push(item Item, flow order.Flow) {
	item.class = order.ClassifyFrame(&item.Frame, &item.Header)
	if item.class.IsForTrain() && q.waiting.Backlog().ForTrains == 0 {
		q.trainsMoved = q.clock.Uptime()
	}
	if isPassed(&item) {
		flow = q.passedFlow(item.Header.Source, flow)
	}
	q.push(item, flow, item.Header.Part.Continued())
	if item.Origin != nil && (q.isAhead(item.Origin, 0, limits.BusFairShare) || q.floodsTrains(item.Origin, 0)) {
		item.Origin.PauseFor(q)
	}
}

// passedFlow keeps in order the frames of one alias, and those of one node under any alias.
func (q *Queue) passedFlow(alias aliasmap.Alias, node order.Flow) order.Flow {
	counts := &q.aliases[alias]
	if counts.passed == 0 {
		counts.flow = firstAliasFlow + order.Flow(alias)
	}
	if node != 0 && node != counts.flow {
		q.waiting.Merge(counts.flow, node)
		counts.flow = node
	}
	return counts.flow
}

// isAhead reports whether the queue is within slack of full, and a sender has more than a share of it.
func (q *Queue) isAhead(sender *link.Link, slack, share int) bool {
	all := q.waiting.Backlog()
	full, fullOfAnnouncements := all.Pressing > limits.BusReadAhead-slack, all.Announcements > limits.AnnouncementReadAhead-slack
	if !q.Moving() || (!full && !fullOfAnnouncements) {
		return false
	}
	its := q.waiting.BacklogOf(sender)
	return (full && its.Pressing > share) || (fullOfAnnouncements && its.Announcements > share)
}

// floodsTrains reports whether a sender is within slack of flooding with train commands, which no other
// sender's may pass. It is not paused while they do not leave: that would help no one, and would keep
// it from the other ports.
func (q *Queue) floodsTrains(sender *link.Link, slack int) bool {
	const standstill = 50 * time.Millisecond
	most := limits.BusFairShare - slack
	return q.waiting.Backlog().ForTrains > most && q.waiting.BacklogOf(sender).ForTrains > most &&
		q.Moving() && q.clock.Uptime()-q.trainsMoved < standstill
}

// Holds implements link.Bottleneck.
func (q *Queue) Holds(sender *link.Link) bool {
	const slack = 64 // so that a sender is not woken for every frame
	return q.isAhead(sender, slack, limits.BusFairShare/2) || q.floodsTrains(sender, limits.BusFairShare/4)
}

// PushOwn queues a frame of a reservation. If it is joined, the flow's next frame follows at once.
func (q *Queue) PushOwn(flow order.Flow, frame can.Frame, joined bool) {
	q.push(Item{Frame: frame, Header: frames.Parse(&frame)}, flow, joined)
}

// PushDefinition queues the Alias Map Definition of an alias for which a command waits. It goes
// ahead of other definitions, unless one of those may have to come first.
func (q *Queue) PushDefinition(frame can.Frame) {
	item := Item{Frame: frame, Header: frames.Parse(&frame), class: order.Report}
	if q.HasFrom(item.Header.Source) || q.resets > 0 {
		q.PushOwn(Definitions, frame, false)
	} else {
		q.push(item, commandDefinitions, false)
	}
}

// PushUrgent queues a frame of a reservation ahead of all others, unless the same waits there already.
func (q *Queue) PushUrgent(frame can.Frame) {
	if q.urgent[frame] == 0 {
		q.push(Item{Frame: frame, Header: frames.Parse(&frame), class: order.Urgent}, defences, false)
	}
}

func (q *Queue) push(item Item, flow order.Flow, joined bool) {
	item.queued = q.clock.Uptime()
	q.count(&item, +1)
	q.waiting.Push(order.Ticket{Flow: flow, From: item.Origin, Class: item.class, Joined: joined}, item)
}

// Next returns the frame that is to go next, or nil. It stays in the queue until Pop.
func (q *Queue) Next() *Item { return q.waiting.Next() }

// Pop removes and returns the frame that Next has just returned.
func (q *Queue) Pop(next *Item) Item {
	item := *next
	q.waiting.Pop()
	q.count(&item, -1)
	if item.class.IsForTrain() {
		q.trainsMoved = q.clock.Uptime()
	}
	return item
}

// isPassed reports whether a frame is another's, which the gateway only passes on.
func isPassed(item *Item) bool { return item.Node == 0 && item.Origin != nil }

// IsHousekeeping reports whether a frame is the gateway's, and carries no node's message.
func IsHousekeeping(item *Item) bool {
	if item.Node == 0 {
		return item.Origin == nil
	}
	return item.Header.Kind != frames.Message
}

func (q *Queue) count(item *Item, change int) {
	source := &q.aliases[item.Header.Source]
	source.from += int32(change)
	switch {
	case item.class == order.Announcement:
		source.announcements += int32(change)
	case item.class == order.Urgent:
		tally.Add(q.urgent, item.Frame, change)
	case item.Origin != nil && item.Origin.IsBus() && item.Header.MTI != olcb.StreamData:
		q.fromBuses += change
	}
	if item.Header.Kind == frames.MapReset {
		q.resets += change
	}
	if isRevocable(item) {
		source.revocable += int32(change)
	}
	if isPassed(item) {
		source.passed += int32(change)
	} else if item.Node != 0 {
		q.aliases[item.Header.Destination].to += int32(change)
		tally.Add(q.forNode, item.Node, change)
	}
}

// Size counts the entries of the queue's tables.
func (q *Queue) Size() int { return q.waiting.Size() + len(q.forNode) + len(q.urgent) + q.fromBuses }
