package order

import (
	"maps"
	"slices"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/limits"
)

// Flow names what stays in order in any case, which is mostly all from one node.
type Flow uint64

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
	ready               func(*Value) bool
	flows               map[Flow]*flow[Value]
	senders             map[*link.Link]*sender[Value]
	emergencies, trains sharedChain[Value]
	backlog             Backlog
	arrivals            uint32

	turns[Value]
	spareEntries spares[entry[Value]]
	spareFlows   spares[flow[Value]]
	spareSenders spares[sender[Value]]
}

type flow[Value any] struct {
	name Flow
	chain[Value]
	// pressing counts the entries that are no announcements.
	pressing int
	linePlace[Value]
}

// sender is a link that has something waiting.
type sender[Value any] struct {
	link    *link.Link
	backlog Backlog
	// flooding is set from when the link has more than its share waiting until it has nothing.
	flooding bool
	commands chain[Value]
	senderTurns[Value]
}

// NewQueue returns a queue that holds back a flow while ready refuses its first value.
func NewQueue[Value any](ready func(*Value) bool) *Queue[Value] {
	return &Queue[Value]{ready: ready, flows: map[Flow]*flow[Value]{}, senders: map[*link.Link]*sender[Value]{}}
}

// Backlog counts what waits. Announcements are apart, since a power-up makes so many, and all else
// is Pressing. ForTrains is the part of that which is train commands.
type Backlog struct{ Pressing, Announcements, ForTrains int }

func (b *Backlog) add(class Class, change int) {
	if class == Announcement {
		b.Announcements += change
	} else {
		b.Pressing += change
	}
	if class.IsForTrain() {
		b.ForTrains += change
	}
}

func (b *Backlog) total() int { return b.Pressing + b.Announcements }

// Len counts the waiting values.
func (q *Queue[Value]) Len() int { return q.backlog.total() }

// Backlog counts all that waits.
func (q *Queue[Value]) Backlog() Backlog { return q.backlog }

// BacklogOf counts what waits from one link.
func (q *Queue[Value]) BacklogOf(from *link.Link) Backlog {
	if s := q.senders[from]; s != nil {
		return s.backlog
	}
	return Backlog{}
}

// First returns the oldest value of a flow, or nil.
func (q *Queue[Value]) First(name Flow) *Value {
	if f := q.flows[name]; f != nil {
		return &f.front.value
	}
	return nil
}

// MayPass reports whether a value may go past the queue, where nothing that waits is ready.
func (q *Queue[Value]) MayPass(t Ticket) bool {
	if shared := q.sharedChainOf(t.Class); shared != nil && shared.front != nil {
		return false
	}
	s := q.senders[t.From]
	return t.Class.IsStop() || (q.flows[t.Flow] == nil && (!t.Class.IsCommand() || s == nil || s.commands.front == nil))
}

// Push adds a value.
func (q *Queue[Value]) Push(t Ticket, value Value) {
	f, s := q.flows[t.Flow], q.senders[t.From]
	if f == nil {
		f = q.spareFlows.take()
		f.name, q.flows[t.Flow] = t.Flow, f
	}
	if s == nil {
		s = q.spareSenders.take()
		s.link, q.senders[t.From] = t.From, s
	}
	q.arrivals++
	e := q.spareEntries.take()
	*e = entry[Value]{value: value, flow: f, from: s, arrival: q.arrivals, class: t.Class, joined: t.Joined}
	f.add(ofFlow, e)
	if t.Class.IsCommand() {
		s.commands.add(ofLink, e)
	}
	if shared := q.sharedChainOf(t.Class); shared != nil {
		shared.add(ofAll, e)
	}
	q.count(e, +1)
	// A flow of announcements alone may be in another line.
	if f.front == e || (f.pressing == 1 && t.Class != Announcement) {
		q.place(f)
	}
	if !s.flooding && s.backlog.total() > limits.BusFairShare {
		q.startFlood(s)
	}
}

func (q *Queue[Value]) count(e *entry[Value], change int) {
	q.backlog.add(e.class, change)
	e.from.backlog.add(e.class, change)
	if e.class != Announcement {
		e.flow.pressing += change
	}
	if e.class.IsStop() {
		q.sharedChainOf(e.class).stops += change
	}
}

// Next returns the value that is to go next, or nil. It stays in the queue until Pop.
func (q *Queue[Value]) Next() *Value {
	q.chosen = q.choose()
	if q.chosen == nil {
		return nil
	}
	return &q.chosen.value
}

// Pop removes the value that Next has just returned.
func (q *Queue[Value]) Pop() {
	q.noteTurn(q.chosen)
	q.take(q.chosen)
}

// take removes an entry, and lets those that waited for it have their turns.
func (q *Queue[Value]) take(e *entry[Value]) {
	s := e.from
	e.flow.remove(ofFlow, e)
	if e.class.IsCommand() {
		s.commands.remove(ofLink, e)
	}
	if shared := q.sharedChainOf(e.class); shared != nil {
		shared.remove(ofAll, e)
	}
	q.count(e, -1)
	q.place(e.flow)
	for _, n := range e.neighbours[ofLink:] {
		if n.ahead == nil && n.behind != nil && n.behind.flow.line == nil {
			q.place(n.behind.flow)
		}
	}
	if s.backlog.total() == 0 {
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

// RemoveIn is Remove for one flow, and takes no longer for what waits in others.
func (q *Queue[Value]) RemoveIn(name Flow, match func(*Value) bool) int {
	if f := q.flows[name]; f != nil {
		return q.remove([]*flow[Value]{f}, match)
	}
	return 0
}

func (q *Queue[Value]) remove(flows []*flow[Value], match func(*Value) bool) (removed int) {
	// Sorted, so that the same input always gives the same output.
	slices.SortFunc(flows, func(a, b *flow[Value]) int { return int(int32(a.front.arrival - b.front.arrival)) })
	for _, f := range flows {
		// A changed value may be ready.
		if f.line == &q.parked {
			q.place(f)
		}
		for e := f.front; e != nil; {
			next := e.neighbours[ofFlow].behind
			if match(&e.value) {
				q.endTurnOf(f)
				q.take(e)
				removed++
			}
			e = next
		}
	}
	return removed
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
	a, b := old.front, f.front
	old.chain, f.chain, f.pressing = chain[Value]{}, chain[Value]{}, f.pressing+old.pressing
	for a != nil || b != nil {
		if a == nil || (b != nil && b.before(a)) {
			a, b = b, a
		}
		next := a.neighbours[ofFlow].behind
		a.flow = f
		f.add(ofFlow, a)
		a = next
	}
	q.endTurnOf(f)
	q.place(old)
	q.place(f)
}

// Size counts the entries of the queue's tables.
func (q *Queue[Value]) Size() int { return q.Len() + len(q.flows) + len(q.senders) }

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
