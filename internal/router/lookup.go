package router

import (
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// envelopeBytes is what a waiting message costs beside its data.
const envelopeBytes = 96

// lookup is the search for one destination, with the messages that wait for it.
type lookup struct {
	asker   *Link
	waiting []envelope
	bytes   int
	timer   *timer
}

type lookups struct {
	byNode map[olcb.NodeID]*lookup
	bytes  int
}

// search holds a message while its destination is looked for.
func (r *Router) search(e *envelope) {
	id := e.Destination
	search, known := r.lookups.byNode[id]
	size := envelopeBytes + len(e.Data)
	withinShare := len(e.Data) <= limits.CANMessageBytes && (!known || len(search.waiting) < limits.LookupShare)
	switch {
	case id == 0:
		r.discard(status.DiscardUnknownDestination)
		return
	case r.lookups.bytes+size > limits.LookupBytes && !withinShare,
		!known && len(r.lookups.byNode) >= limits.Lookups,
		!known && e.from != nil && e.from.lookups >= limits.LookupsPerLink:
		r.discard(status.DiscardLimit)
		return
	case !known:
		search = &lookup{asker: e.from, timer: r.after(limits.Answer, func() { r.giveUp(id) })}
		r.lookups.byNode[id] = search
		if e.from != nil {
			e.from.lookups++
		}
		for _, s := range r.segments {
			s.enquire(id, nil)
		}
		r.route(&envelope{Message: r.verify(id), search: true})
	}
	search.waiting = append(search.waiting, e.kept())
	search.bytes += size
	r.lookups.bytes += size
}

// found sends what waits for a node that has just been heard.
func (r *Router) found(m *member) {
	if len(r.lookups.byNode) == 0 {
		return
	}
	waiting := r.endSearch(m.id)
	for i := range waiting {
		r.routeAddressed(&waiting[i])
	}
}

func (r *Router) giveUp(id olcb.NodeID) {
	waiting := r.endSearch(id)
	r.counters.Discards[status.DiscardUnknownDestination] += uint64(len(waiting))
	r.log.Info("messages for a node that does not answer were discarded",
		"node", id.String(), "sender", waiting[0].Source.String(), "messages", len(waiting),
		"advice", "Check that the node has power and is connected.")
	if m := r.members[id]; m != nil && !m.reachable() {
		r.removeMember(m)
	}
}

func (r *Router) endSearch(id olcb.NodeID) []envelope {
	search := r.lookups.byNode[id]
	if search == nil {
		return nil
	}
	delete(r.lookups.byNode, id)
	search.timer.stop()
	r.lookups.bytes -= search.bytes
	if search.asker != nil {
		search.asker.lookups--
	}
	return search.waiting
}
