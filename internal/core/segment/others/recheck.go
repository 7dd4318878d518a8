package others

import (
	"time"

	"lcbgwd/olcb"
)

// CrossingTime covers a definition and a reset that cross on their ways.
const CrossingTime = 250 * time.Millisecond

// Recheck says that tools' tables may lack a node, or have a wrong alias for it. Only the node may
// define its alias, so it is asked to in a moment, if it is here then.
func (t *Table) Recheck(id olcb.NodeID) { t.recheck(id, true) }

// recheck is not certain for a node that speaks from a new alias, which it may define by itself.
func (t *Table) recheck(id olcb.NodeID, certain bool) {
	was, pending := t.rechecks[id]
	t.rechecks[id] = was || certain
	if pending {
		return
	}
	t.clock.After(CrossingTime, func() {
		n, certain := t.nodes[id], t.rechecks[id]
		delete(t.rechecks, id)
		if n == nil || (!certain && n.defined.Alias == n.alias) {
			return
		}
		// Once is enough for a node that does not answer enquiries.
		n.defined = t.PlaceOf(id)
		sent := t.gateway.EnquireBehind(id, n.defined.Link)
		if !sent {
			t.Recheck(id)
		}
	})
}
