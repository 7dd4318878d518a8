package others

import (
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/tally"
	"lcbgwd/olcb"
)

// aliasEntry is an alias that someone else uses, with the link that it was last heard on.
type aliasEntry struct {
	link.Place
	table *Table
	// node is nil while the alias is unidentified. After an empty Alias Mapping Enquiry it is void: it is
	// only a hint until the node has confirmed it (CAN Frame Transfer §6.2.3).
	node *nodeEntry
	void bool
	// expiry forgets an alias that was checked and never reserved.
	expiry *clock.Timer
	// held are its frames for the layer above while question asks who it is.
	held     []heldFrame
	question *clock.Timer
	// unknownSender is set while it is unidentified and has sent a message, and warned once that was logged.
	unknownSender, warned bool
}

// entryAt returns the entry of an alias that has just been used on a link.
func (t *Table) entryAt(from *link.Link, alias aliasmap.Alias) *aliasEntry {
	a := t.aliases[alias]
	switch {
	case a == nil:
		a = &aliasEntry{Place: link.Place{Link: from, Alias: alias}, table: t}
		t.aliases[alias] = a
		t.gateway.AliasInUse(alias)
		t.countUnidentified(from, +1)
	case a.Link != from:
		if a.node == nil {
			t.countUnidentified(a.Link, -1)
			t.countUnidentified(from, +1)
			t.gateway.AliasMisplaced(from)
		}
		a.Link = from
	}
	a.expiry.Stop()
	return a
}

func (t *Table) countUnidentified(l *link.Link, change int) {
	tally.Add(t.unidentified, l, change)
	t.upper.UnidentifiedChanged(l)
}

// Unidentified counts the aliases behind a link whose nodes are not known.
func (t *Table) Unidentified(l *link.Link) int { return t.unidentified[l] }

func (a *aliasEntry) forget() {
	t := a.table
	a.unbind()
	a.discardHeld()
	a.setUnknownSender(false)
	a.expiry.Stop()
	t.countUnidentified(a.Link, -1)
	t.dropPartials(a.Alias)
	t.aliases[a.Alias] = nil
	t.gateway.AliasFree(a.Alias)
}

func (a *aliasEntry) setUnknownSender(unknown bool) {
	switch {
	case unknown && !a.unknownSender:
		a.table.unknownSenders++
	case !unknown && a.unknownSender:
		a.table.unknownSenders--
	}
	a.unknownSender = unknown
}

// HasUnknownSenders reports whether an alias has sent a message and not said who it is.
func (t *Table) HasUnknownSenders() bool { return t.unknownSenders > 0 }

// reset takes an Alias Map Reset.
func (t *Table) reset(alias aliasmap.Alias, id olcb.NodeID) {
	a := t.aliases[alias]
	if a == nil {
		t.gateway.AliasFree(alias)
		return
	}
	if len(a.held) > 0 {
		a.identify(id)
	}
	n := a.node
	left := n != nil && n.alias == alias && (id == 0 || id == n.id)
	a.forget()
	if left {
		t.upper.NodeLeft(n.id)
	}
}

// voidAllBut takes an empty Alias Mapping Enquiry. Its sender stays known: it has just used its alias,
// and will not answer its own enquiry.
func (t *Table) voidAllBut(asker *aliasEntry) {
	for _, a := range &t.aliases {
		if a != nil && a != asker {
			a.void = a.node != nil
		}
	}
	if asker.node != nil && !asker.void {
		asker.speaks()
	}
	t.Recheck(t.NodeAt(asker.Alias))
}

// ForgetLink forgets the aliases that were last heard on a link.
func (t *Table) ForgetLink(l *link.Link) {
	if l.Traffic.In == 0 {
		return
	}
	for _, a := range &t.aliases {
		if a == nil || a.Link != l {
			continue
		}
		if a.node != nil && len(a.held) > 0 && !l.Blocked {
			a.identify(a.node.id)
		}
		a.forget()
	}
}

// ForgetQuietest frees an alias on a segment where none is free. Most of them belong to nodes that
// are long gone, and an owner that is not will object to its reservation.
func (t *Table) ForgetQuietest() {
	var quietest *aliasEntry
	for _, a := range &t.aliases {
		if a != nil && (quietest == nil || a.lastHeard().Before(quietest.lastHeard())) {
			quietest = a
		}
	}
	quietest.forget()
}

func (a *aliasEntry) lastHeard() time.Time {
	if a.node == nil {
		return time.Time{}
	}
	return a.node.heard
}

// NodeAt returns the node that has an alias, or zero.
func (t *Table) NodeAt(alias aliasmap.Alias) olcb.NodeID {
	if a := t.aliases[alias]; a != nil && a.node != nil {
		return a.node.id
	}
	return 0
}

// LinkOf returns the link that an alias was last heard on, and whether its node is known for sure.
func (t *Table) LinkOf(alias aliasmap.Alias) (l *link.Link, known bool) {
	if a := t.aliases[alias]; a != nil {
		return a.Link, a.node != nil && !a.void
	}
	return nil, false
}
