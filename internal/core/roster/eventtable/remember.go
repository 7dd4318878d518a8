package eventtable

import (
	"slices"
	"time"

	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/olcb"
)

// Listing is how far a node has come with its list of events.
type Listing struct {
	// Listed is set once it has started or has been asked, and Empty while it has no claims.
	Listed, Empty bool
	// Version changes with its claims. Changed is when it last added to them or was given reason to.
	Version uint64
	Changed time.Time
}

// Listing takes a node that was added.
func (t *Table) Listing(id olcb.NodeID) Listing {
	n := t.nodes[id]
	listing := Listing{Listed: t.isListed(n), Version: n.version, Changed: n.changed}
	listing.Empty = !slices.ContainsFunc(n.claims[:], func(s set[olcb.EventID]) bool { return s.size > 0 })
	if n.round < t.round && t.askedAt.After(n.changed) {
		listing.Changed = t.askedAt
	}
	return listing
}

// EventsOf returns a copy of the claims of a node that was added.
func (t *Table) EventsOf(id olcb.NodeID) inventory.Events {
	of := func(role Role) []olcb.EventID { return slices.Concat(t.nodes[id].claims[role].runs...) }
	return inventory.Events{Produces: of(Produces), Consumes: of(Consumes), ProducesRanges: of(ProducesRange), ConsumesRanges: of(ConsumesRange)}
}

// Restore adds a node with the claims that it made in an earlier run.
func (t *Table) Restore(id olcb.NodeID, events inventory.Events, listed bool) {
	t.Add(id)
	byRole := [roles][]olcb.EventID{
		Produces: events.Produces, Consumes: events.Consumes, ProducesRange: events.ProducesRanges, ConsumesRange: events.ConsumesRanges,
	}
	for role, list := range byRole {
		for _, event := range list {
			t.claim(t.nodes[id], Role(role), event)
		}
	}
	t.Recall(id, listed)
}

// Recall takes a node that has been out of hearing, and so has heard no question either. It may have
// been given other events meanwhile, so its next whole list replaces its claims.
func (t *Table) Recall(id olcb.NodeID, listed bool) {
	n := t.nodes[id]
	if t.isListed(n) {
		t.listed--
	}
	n.listed, n.round, n.recalled, n.askedAgain = false, t.round, true, false
	if listed {
		t.list(n)
	}
}

// relists reports whether an announcement starts the first whole list of a node that was recalled.
func (t *Table) relists(n *node, now time.Time) bool {
	return n.recalled && ((n.askedAgain && now.Sub(n.changed) < answering) || (n.round < t.round && now.Sub(t.askedAt) < answering))
}
