package route

import (
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/tally"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// envelopeBytes is what a waiting message costs beside its data.
const envelopeBytes = 96

// lookup is the search for one destination, with the messages that wait for it.
type lookup struct {
	asker   *link.Link
	waiting []waitingMessage
	asked   time.Time
	timer   *clock.Timer
}

type waitingMessage struct {
	Envelope
	// until is the uptime at which it is given up.
	until time.Duration
}

func size(e *Envelope) int { return envelopeBytes + len(e.Data) }

type lookups struct {
	byNode map[olcb.NodeID]*lookup
	byLink map[*link.Link]int
	bytes  int
}

// lookUp holds a message while its destination is looked for.
func (t *Table) lookUp(e *Envelope) {
	id, from := e.Destination, e.From.Link
	search, known := t.lookups.byNode[id]
	withinShare := len(e.Data) <= limits.CANMessageBytes && (!known || len(search.waiting) < limits.LookupShare)
	switch {
	case id == 0:
		t.report.Discard(status.DiscardUnknownDestination, 1)
		return
	case t.lookups.bytes+size(e) > limits.LookupBytes && !withinShare,
		!known && len(t.lookups.byNode) >= limits.Lookups,
		!known && from != nil && t.lookups.byLink[from] >= limits.LookupsPerLink:
		t.report.Discard(status.DiscardLimit, 1)
		return
	case !known:
		search = &lookup{asker: from, timer: t.clock.After(t.patience(id), func() { t.giveUp(id) })}
		t.lookups.byNode[id] = search
		t.lookups.byLink[from]++
	}
	search.waiting = append(search.waiting, waitingMessage{e.Kept(), t.clock.Uptime() + t.patience(id)})
	t.lookups.bytes += size(e)
	// The node may have come back since it was asked for an earlier message.
	if t.clock.Since(search.asked) >= responder.ReplyTime {
		search.asked = t.clock.Now()
		for _, s := range t.segments {
			s.lower.Ours.Enquire(id, nil)
		}
		t.route(&Envelope{Message: t.self.Verify(id), Lookup: true})
	}
}

// found sends what waits for a node that has just been heard.
func (t *Table) found(id olcb.NodeID) {
	if len(t.lookups.byNode) == 0 {
		return
	}
	waiting := t.endLookup(id)
	for i := range waiting {
		t.routeAddressed(&waiting[i].Envelope)
	}
}

// giveUp discards the messages that have waited their time.
func (t *Table) giveUp(id olcb.NodeID) {
	search, now := t.lookups.byNode[id], t.clock.Uptime()
	// The question or its answer may be standing in a queue.
	if now-search.waiting[0].until < limits.DelayedAnswer-limits.Answer && t.AnyDelayed() {
		search.timer.Start(responder.ReplyTime)
		return
	}
	sender, count := search.waiting[0].Source, len(search.waiting)
	for len(search.waiting) > 0 && search.waiting[0].until <= now {
		t.lookups.bytes -= size(&search.waiting[0].Envelope)
		search.waiting = search.waiting[1:]
	}
	count -= len(search.waiting)
	t.report.Discard(status.DiscardUnknownDestination, count)
	t.report.Log.Info("messages for a node that does not answer were discarded",
		"node", id.String(), "sender", sender.String(), "messages", count,
		"advice", "Check that the node has power and is connected.")
	if len(search.waiting) > 0 {
		search.timer.Start(search.waiting[0].until - now)
		return
	}
	t.endLookup(id)
}

func (t *Table) endLookup(id olcb.NodeID) []waitingMessage {
	search := t.lookups.byNode[id]
	if search == nil {
		return nil
	}
	delete(t.lookups.byNode, id)
	search.timer.Stop()
	for i := range search.waiting {
		t.lookups.bytes -= size(&search.waiting[i].Envelope)
	}
	tally.Add(t.lookups.byLink, search.asker, -1)
	return search.waiting
}
