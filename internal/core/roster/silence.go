package roster

import (
	"slices"
	"time"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/limits"
)

// recallGap is how often a tool's enquiry has a silent node asked for again.
const recallGap = 3 * time.Second

func (r *Roster) silence(e *entry) {
	if !e.node.Present() || e.node.Silent {
		return
	}
	l := e.node.Place.Link
	r.dropNames(e)
	// OpenLCB-TCP does not say when a node leaves a hub or gateway in good order, and JMRI never does.
	behindHub := l.Segment == "" && (l.ToGateway || l.IsUplink())
	e.beyondGateway = l.ToGateway
	e.missed = !behindHub && e.names.info.Manufacturer != "JMRI"
	e.silentSince, e.silentPlace = r.clock.Now(), r.silent.PushBack(e)
	r.routes.SetSilent(e.node, true)
	if e.missed {
		r.lastDeath = e.goneBy()
		r.report.Log.Warn("a node has fallen silent", "node", r.Label(e.node.ID), "link", l.String(), "advice", oneSilentAdvice)
	}
	if !e.question.toAll {
		r.tellGateways(e, l)
	}
	r.dropLongSilent()
}

// tellGateways has those that saw no question go unanswered see one, since OpenLCB-TCP has no other
// way to make them stop answering for a node.
func (r *Roster) tellGateways(e *entry, except *link.Link) {
	for l := range r.routes.Links() {
		if l.Segment == "" && l.ToGateway && l != except {
			r.routes.Tell(l, r.routes.Self().Verify(e.node.ID))
		}
	}
}

// AllWanted asks for the silent nodes of this gateway's own links. One whose cable has been plugged
// in again would answer a tool through a hub.
func (r *Roster) AllWanted() {
	for _, e := range r.silentEntries() {
		if l := e.node.Place.Link; (l.IsBus() || !l.ToGateway) && !l.Stalled && r.clock.Since(e.question.asked) >= recallGap {
			e.question.asked = r.clock.Now()
			r.callOut(e)
		}
	}
}

// endSilence takes an entry whose node is back, or is to be forgotten.
func (r *Roster) endSilence(e *entry) {
	r.silent.Remove(e.silentPlace)
	e.silentPlace = nil
}

// dropLongSilent forgets the nodes that must have been removed for good. It needs no timer, since it
// only matters to whoever looks.
func (r *Roster) dropLongSilent() {
	for r.silent.Len() > 0 {
		e := r.silent.Front().Value.(*entry)
		if r.silent.Len() <= limits.SilentNodes && r.clock.Since(e.silentSince) < limits.SilentShown {
			return
		}
		if e.node.Present() {
			r.routes.RemoveNode(e.node)
		} else {
			r.forget(e)
		}
	}
}

func (r *Roster) silentEntries() (entries []*entry) {
	for place := r.silent.Front(); place != nil; place = place.Next() {
		entries = append(entries, place.Value.(*entry))
	}
	return entries
}

// Vanished takes a client that is about to be disconnected because it has stopped without a word,
// as a board on WiFi does when it loses power.
func (r *Roster) Vanished(l *link.Link) {
	for _, n := range slices.Collect(r.routes.Nodes()) {
		if n.Place.Link == l {
			r.silence(r.entries[n.ID])
		}
	}
	for _, e := range r.silentEntries() {
		e.vanished = e.vanished || e.node.Place.Link == l
	}
}

// Removed takes a link that is gone for good. Its nodes have left with it, unless it has vanished.
func (r *Roster) Removed(l *link.Link) {
	for _, e := range r.silentEntries() {
		if e.node.Place.Link == l && !e.vanished {
			r.forget(e)
		}
	}
}
