package others

import (
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/link"
	"lcbgwd/olcb"
)

// nodeEntry is a node that has an alias of its own on the segment. One that claims the gateway's ID
// stays out of the table, and has no alias noted.
type nodeEntry struct {
	id olcb.NodeID
	// alias is the one that it last used. secondAlias stays valid too, since two nodes may have the
	// same ID.
	alias, secondAlias aliasmap.Alias
	// defined is where its last Alias Map Definition came from, and so has the alias in all tables.
	defined link.Place
	// The layer above was last told that the node was at this place at this time.
	place link.Place
	heard time.Time
}

// define takes the alias's Alias Map Definition.
func (a *aliasEntry) define(id olcb.NodeID) {
	a.identify(id)
	if n := a.node; n != nil && n.id == id {
		// Each port may have got two definitions from different ports in another order.
		if before := n.defined; before.Link != nil && before.Link != a.Link && before.Alias != a.Alias {
			a.table.Recheck(id)
		}
		n.defined = a.Place
	}
}

// identify binds the alias to a node, and releases what waited for that.
func (a *aliasEntry) identify(id olcb.NodeID) {
	t := a.table
	if id == 0 {
		return
	}
	if old := a.node; old != nil && old.id != id {
		t.dropPartials(a.Alias)
		a.unbind()
		if old.id != t.ownID && old.alias == 0 {
			t.upper.NodeLeft(old.id)
		}
	}
	n := t.admit(id, a.Place)
	if n == nil {
		return
	}
	a.void = false
	if a.node == nil {
		a.node = n
		a.setUnknownSender(false)
		t.countUnidentified(a.Link, -1)
	}
	a.speaks()
	a.releaseHeld()
	if id != t.ownID {
		t.upper.NodeReachable(id)
	}
}

// admit returns the entry of a node, or nil if the layer above has no room for a new one.
func (t *Table) admit(id olcb.NodeID, at link.Place) *nodeEntry {
	if id == t.ownID {
		t.gateway.OwnIDClaimed(at)
		return &nodeEntry{id: id}
	}
	admitted := t.upper.Heard(id, at)
	if !admitted {
		return nil
	}
	n := t.nodes[id]
	if n == nil {
		n = &nodeEntry{id: id}
		t.nodes[id] = n
	}
	n.place, n.heard = at, t.clock.Now()
	return n
}

// speaks notes that the alias's node was heard under it, on its link.
func (a *aliasEntry) speaks() {
	t, n := a.table, a.node
	if n.id == t.ownID {
		return
	}
	// Frames come in batches with one time, of which the layer above need hear only once.
	if now := t.clock.Now(); n.place != a.Place || !n.heard.Equal(now) {
		n.place, n.heard = a.Place, now
		t.upper.Heard(n.id, n.place)
	}
	if n.alias == a.Alias {
		return
	}
	if n.secondAlias != a.Alias {
		t.forgetOwner(n.secondAlias)
	}
	n.alias, n.secondAlias = a.Alias, n.alias
	t.recheck(n.id, false)
}

// unbind makes the alias unidentified.
func (a *aliasEntry) unbind() {
	n := a.node
	if n == nil {
		return
	}
	if n.alias == a.Alias {
		n.alias, n.secondAlias = n.secondAlias, 0
	} else if n.secondAlias == a.Alias {
		n.secondAlias = 0
	}
	if n.alias == 0 {
		delete(a.table.nodes, n.id)
	}
	a.node, a.void = nil, false
	a.table.countUnidentified(a.Link, +1)
}

// forgetOwner forgets whose an alias is, and the alias too unless frames from it wait.
func (t *Table) forgetOwner(alias aliasmap.Alias) {
	if a := t.aliases[alias]; a != nil && len(a.held) == 0 {
		a.forget()
	} else if a != nil {
		a.unbind()
	}
}

// ForgetNode forgets the aliases of a node that is no longer here.
func (t *Table) ForgetNode(id olcb.NodeID) {
	if n := t.nodes[id]; n != nil {
		t.forgetOwner(n.secondAlias)
		t.forgetOwner(n.alias)
	}
}

// PlaceOf returns the alias that a node here last used, and its link. It is zero for any other node.
func (t *Table) PlaceOf(id olcb.NodeID) link.Place {
	if n := t.nodes[id]; n != nil {
		return t.aliases[n.alias].Place
	}
	return link.Place{}
}

// HasOtherAlias reports whether a node here has an alias other than a certain one.
func (t *Table) HasOtherAlias(id olcb.NodeID, alias aliasmap.Alias) bool {
	n := t.nodes[id]
	return n != nil && (n.alias != alias || n.secondAlias != 0)
}

// Nodes visits the nodes with their places.
func (t *Table) Nodes(yield func(olcb.NodeID, link.Place) bool) {
	for _, a := range &t.aliases {
		if a != nil && a.node != nil && a.node.alias == a.Alias && !yield(a.node.id, a.Place) {
			return
		}
	}
}
