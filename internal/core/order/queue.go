package order

import (
	"cmp"
	"maps"
	"slices"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/limits"
)

// Flow names what stays in order in any case, which is mostly all from one node.
type Flow uint64

// stops is the flow in which a flow's stops wait apart, so that nothing can hold them up.
func (f Flow) stops() Flow { return f | 1<<63 }

// Ticket is what the queue must know of a value.
type Ticket struct {
	Flow Flow
	// From is the link that the value is charged to, and nil for the gateway itself.
	From  *link.Link
	Class Class
	// Joined keeps the turn for the flow's next value.
	Joined bool
}

// Queue holds the values that wait for one exit.
type Queue[Value any] struct {
	ready   func(*Value) bool
	flows   map[Flow]*flow[Value]
	senders map[*link.Link]*sender[Value]
	// length counts all values, and announcements those of that class.
	length, announcements int
	arrivals              clock.Moment

	turns[Value]
	spareEntries spares[entry[Value]]
	spareFlows   spares[flow[Value]]
	spareSenders spares[sender[Value]]
}

type entry[Value any] struct {
	value Value
	flow  *flow[Value]
	from  *sender[Value]
	// next is the flow's next entry. The commands of one sender form a second list.
	next, earlierCommand, laterCommand *entry[Value]
	arrival                            clock.Moment
	class                              Class
	joined                             bool
}

type flow[Value any] struct {
	name        Flow
	first, last *entry[Value]
	// pressing counts the entries that are no announcements.
	pressing int
	linePlace[Value]
}

// sender is a link that has something waiting.
type sender[Value any] struct {
	link                  *link.Link
	length, announcements int
	// flooding is set from when the link has more than its share waiting until it has nothing.
	flooding    bool
	lastCommand *entry[Value]
	senderTurns[Value]
}

// NewQueue returns a queue that holds back a flow while ready refuses its first value.
func NewQueue[Value any](ready func(*Value) bool) *Queue[Value] {
	return &Queue[Value]{ready: ready, flows: map[Flow]*flow[Value]{}, senders: map[*link.Link]*sender[Value]{}}
}

// Backlog counts what waits, with the announcements apart, since a power-up makes so many.
type Backlog struct{ Pressing, Announcements int }

// Len counts the waiting values.
func (q *Queue[Value]) Len() int { return q.length }

// Backlog counts all that waits.
func (q *Queue[Value]) Backlog() Backlog { return Backlog{q.length - q.announcements, q.announcements} }

// BacklogOf counts what waits from one link.
func (q *Queue[Value]) BacklogOf(from *link.Link) Backlog {
	if s := q.senders[from]; s != nil {
		return Backlog{s.length - s.announcements, s.announcements}
	}
	return Backlog{}
}

// Has reports whether something waits in a flow.
func (q *Queue[Value]) Has(name Flow) bool {
	return q.flows[name] != nil || q.flows[name.stops()] != nil
}

// First returns the oldest value of a flow, or nil.
func (q *Queue[Value]) First(name Flow) *Value {
	f, stops := q.flows[name], q.flows[name.stops()]
	if f == nil || (stops != nil && stops.first.arrival < f.first.arrival) {
		f = stops
	}
	if f == nil {
		return nil
	}
	return &f.first.value
}

// MayPass reports whether a value may go past the queue, where nothing that waits is ready.
func (q *Queue[Value]) MayPass(t Ticket) bool {
	s := q.senders[t.From]
	return t.Class == Stop || (!q.Has(t.Flow) && (!t.Class.IsCommand() || s == nil || s.lastCommand == nil))
}

// Moment returns one that is later than all that have arrived, and earlier than all that will.
func (q *Queue[Value]) Moment() clock.Moment {
	q.arrivals++
	return q.arrivals
}

// Push adds a value.
func (q *Queue[Value]) Push(t Ticket, value Value) {
	if t.Class == Stop {
		t.Flow = t.Flow.stops()
	}
	f, s := q.flows[t.Flow], q.senders[t.From]
	if f == nil {
		f = q.spareFlows.take()
		f.name, q.flows[t.Flow] = t.Flow, f
	}
	if s == nil {
		s = q.spareSenders.take()
		s.link, q.senders[t.From] = t.From, s
	}
	e := q.spareEntries.take()
	*e = entry[Value]{value: value, from: s, arrival: q.Moment(), class: t.Class, joined: t.Joined}
	if t.Class.IsCommand() {
		if s.lastCommand != nil {
			s.lastCommand.laterCommand = e
		}
		e.earlierCommand, s.lastCommand = s.lastCommand, e
	}
	f.append(e)
	q.count(e, +1)
	s.flooding = s.flooding || s.length > limits.BusFairShare
	// A flow of announcements alone is in another line.
	if f.first == e || (f.pressing == 1 && t.Class != Announcement) {
		q.place(f)
	}
}

func (f *flow[Value]) append(e *entry[Value]) {
	if f.first == nil {
		f.first = e
	} else {
		f.last.next = e
	}
	f.last, e.flow, e.next = e, f, nil
	if e.class != Announcement {
		f.pressing++
	}
}

func (q *Queue[Value]) count(e *entry[Value], change int) {
	q.length += change
	e.from.length += change
	if e.class == Announcement {
		q.announcements += change
		e.from.announcements += change
	}
}

// Next returns the value that is to go next, or nil. It stays in the queue until Pop.
func (q *Queue[Value]) Next() *Value {
	q.chosen = q.choose()
	if q.chosen == nil {
		return nil
	}
	return &q.chosen.first.value
}

// Pop removes the value that Next has just returned. It returns the order in which that arrived.
func (q *Queue[Value]) Pop() clock.Moment {
	f := q.chosen
	e := f.first
	arrival := e.arrival
	q.noteTurn(f)
	f.first = e.next
	if e.class != Announcement {
		f.pressing--
	}
	q.place(f)
	q.forget(e)
	return arrival
}

// forget takes an entry that is out of its flow out of all else.
func (q *Queue[Value]) forget(e *entry[Value]) {
	s, earlier, later := e.from, e.earlierCommand, e.laterCommand
	if earlier != nil {
		earlier.laterCommand = later
	}
	if s.lastCommand == e {
		s.lastCommand = earlier
	}
	if later != nil {
		later.earlierCommand = earlier
		if earlier == nil && later.flow.first == later {
			q.place(later.flow)
		}
	}
	q.count(e, -1)
	if s.length == 0 {
		delete(q.senders, s.link)
		q.leaveRound(s)
		q.spareSenders.give(s)
	}
	q.spareEntries.give(e)
}

// Remove takes out the values that match, and returns how many. match sees each flow's values in
// order, and may change them.
func (q *Queue[Value]) Remove(match func(*Value) bool) int {
	return q.remove(slices.Collect(maps.Values(q.flows)), match)
}

// RemovePressing is Remove without a look at the flows that have only announcements.
func (q *Queue[Value]) RemovePressing(match func(*Value) bool) int {
	return q.remove(slices.DeleteFunc(slices.Collect(maps.Values(q.flows)), func(f *flow[Value]) bool { return f.pressing == 0 }), match)
}

// RemoveIn is Remove for some flows, and takes no longer for what waits in others.
func (q *Queue[Value]) RemoveIn(names []Flow, match func(*Value) bool) int {
	var flows []*flow[Value]
	for _, name := range names {
		flows = append(flows, q.flows[name], q.flows[name.stops()])
	}
	return q.remove(slices.DeleteFunc(flows, func(f *flow[Value]) bool { return f == nil }), match)
}

func (q *Queue[Value]) remove(flows []*flow[Value], match func(*Value) bool) int {
	var removed []*entry[Value]
	// Sorted, so that the same input always gives the same output.
	slices.SortFunc(flows, func(a, b *flow[Value]) int { return cmp.Compare(a.first.arrival, b.first.arrival) })
	for _, f := range flows {
		before := len(removed)
		for e := f.takeAll(); e != nil; {
			next := e.next
			if match(&e.value) {
				removed = append(removed, e)
			} else {
				f.append(e)
			}
			e = next
		}
		if len(removed) > before {
			q.endTurnOf(f)
		}
		if len(removed) > before || f.line == &q.parked {
			q.place(f)
		}
	}
	for _, e := range removed {
		q.forget(e)
	}
	return len(removed)
}

func (f *flow[Value]) takeAll() (first *entry[Value]) {
	first = f.first
	f.first, f.last, f.pressing = nil, nil, 0
	return first
}

// Merge makes one flow a part of another, when they turn out to be the same node's.
func (q *Queue[Value]) Merge(from, into Flow) {
	old, f := q.flows[from], q.flows[into]
	if old == nil || old == f {
		return
	}
	if f == nil {
		delete(q.flows, from)
		old.name, q.flows[into] = into, old
		return
	}
	for a, b := old.takeAll(), f.takeAll(); a != nil || b != nil; {
		if a == nil || (b != nil && b.arrival < a.arrival) {
			a, b = b, a
		}
		next := a.next
		f.append(a)
		a = next
	}
	q.endTurnOf(f)
	q.place(old)
	q.place(f)
}

// Size counts the entries of the queue's tables.
func (q *Queue[Value]) Size() int { return q.length + len(q.flows) + len(q.senders) }

// spares keeps a few values, so that steady traffic allocates nothing.
type spares[T any] []*T

func (s *spares[T]) take() *T {
	last := len(*s) - 1
	if last < 0 {
		return new(T)
	}
	spare := (*s)[last]
	*s = (*s)[:last]
	return spare
}

func (s *spares[T]) give(spare *T) {
	const most = 256
	var zero T
	*spare = zero
	if len(*s) < most {
		*s = append(*s, spare)
	}
}
