// Package eventtable learns, by listening alone, which nodes produce and consume which events, how
// often each event was reported, and which state its producers last announced.
//
// It keeps what it hears in the form that is cheapest to keep: each node's claims as sorted IDs, and
// the reports in a hash table. Whoever wants them by event copies both in small pieces and joins
// them, away from the router's lock. Like the rest of the core it is not safe for concurrent use.
package eventtable

import (
	"time"

	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// answering is how long a node that is new to the table counts as answering a global Identify
// Events. The answers of a large layout take that long to cross a bus.
const answering = time.Minute

// Role is what a node does with an event, or with a range of them.
type Role uint8

// The roles.
const (
	Produces Role = iota
	Consumes
	ProducesRange
	ConsumesRange
	roles
)

// Table is what has been heard of events.
type Table struct {
	nodes   map[olcb.NodeID]*node
	nodeIDs set[olcb.NodeID]
	// speaker is the source of the last message, and most often of the next.
	speaker *node
	reports reports
	steady  status.SteadyClock

	// version changes with the claims.
	version uint64
	claims  int
	// round counts the global Identify Events. listed counts the nodes that are known to have been
	// asked for all their events, and refusing those for whose claims there was no room.
	round            uint64
	askedAt          time.Time
	listed, refusing int
}

type node struct {
	id     olcb.NodeID
	claims [roles]set[olcb.EventID]
	states map[olcb.EventID]packedState
	// round is the table's when the node came. It has been asked since, if that has moved on.
	round            uint64
	listed, refusing bool
	// version is the table's from when the node last changed its list. changed is the time of that, or of a question.
	version uint64
	changed time.Time
	// recalled is set while its claims are from before it was out of hearing, and askedAgain by a question since.
	recalled, askedAgain bool
}

// New returns an empty table. The seed keeps anyone from choosing IDs that collide in it.
func New(seed uint64) *Table {
	t := &Table{nodes: map[olcb.NodeID]*node{}}
	t.reports = reports{seed: seed, steady: &t.steady}
	return t
}

// Hear takes a whole message from a node that was added.
func (t *Table) Hear(message *olcb.Message, now time.Time) {
	if t.speaker == nil || t.speaker.id != message.Source {
		t.speaker = t.nodes[message.Source]
	}
	n := t.speaker
	if n == nil {
		return
	}
	event, hasEvent := message.Event()
	if hasEvent && eventproto.IsReport(message.MTI) {
		// A report has room for one producer, so an earlier one becomes a claim.
		if earlier := t.reports.add(event, n.id, now); earlier != n.id && earlier != 0 {
			t.claim(t.nodes[earlier], Produces, event)
		}
		return
	}
	switch role, identifies := roleIn(message.MTI); {
	case hasEvent && identifies:
		if t.relists(n, now) {
			t.dropClaims(n)
			t.list(n)
		}
		if !t.isListed(n) && t.round > 0 && now.Sub(t.askedAt) < answering {
			t.list(n)
		}
		if t.claim(n, role, event) {
			n.version, n.changed = t.version, now
		}
		if role == Produces {
			t.noteState(n, message.MTI, event, now)
		}
	case responder.IsInitialized(message.MTI):
		// A node that starts identifies all its events (Event Transport §6.2), and they may have changed.
		t.dropClaims(n)
		t.list(n)
		n.version, n.changed = t.version, now
	case message.MTI == olcb.IdentifyEventsAddressed:
		t.Asked(message.Destination, now)
	case message.MTI == olcb.IdentifyEventsGlobal:
		t.round, t.askedAt, t.listed = t.round+1, now, len(t.nodes)
	}
}

// Asked takes a node that someone has asked for all its events, with an addressed Identify Events.
func (t *Table) Asked(id olcb.NodeID, now time.Time) {
	if n := t.nodes[id]; n != nil {
		t.list(n)
		n.askedAgain, n.changed = true, now
	}
}

func roleIn(mti olcb.MTI) (role Role, identifies bool) {
	switch mti {
	case eventproto.ProducerIdentifiedValid, eventproto.ProducerIdentifiedInvalid, olcb.ProducerIdentifiedUnknown:
		return Produces, true
	case olcb.ConsumerIdentifiedValid, olcb.ConsumerIdentifiedInvalid, olcb.ConsumerIdentifiedUnknown:
		return Consumes, true
	case eventproto.ProducerRangeIdentified:
		return ProducesRange, true
	case olcb.ConsumerRangeIdentified:
		return ConsumesRange, true
	default:
		return 0, false
	}
}

// Add takes a node that has come. The caller bounds their number.
func (t *Table) Add(id olcb.NodeID) {
	if t.nodes[id] == nil {
		t.nodes[id] = &node{id: id, round: t.round}
		t.nodeIDs.add(id)
	}
}

// Forget takes a node that has left. The counts of what it reported stay.
func (t *Table) Forget(id olcb.NodeID) {
	n := t.nodes[id]
	if n == nil {
		return
	}
	t.dropClaims(n)
	if t.isListed(n) {
		t.listed--
	}
	delete(t.nodes, id)
	t.nodeIDs.remove(id)
	t.speaker = nil
}

func (t *Table) isListed(n *node) bool { return n.listed || n.round < t.round }

func (t *Table) list(n *node) {
	if !t.isListed(n) {
		n.listed = true
		t.listed++
	}
}

func (t *Table) claim(n *node, role Role, event olcb.EventID) (added bool) {
	switch {
	case n == nil || n.claims[role].has(event):
	case t.claims < limits.IdentifiedEvents:
		n.claims[role].add(event)
		t.claims++
		t.version++
		return true
	case !n.refusing:
		n.refusing = true
		t.refusing++
	}
	return false
}

func (t *Table) dropClaims(n *node) {
	for role := range n.claims {
		t.claims -= n.claims[role].size
	}
	if n.refusing {
		t.refusing--
	}
	n.claims, n.states, n.refusing, n.recalled = [roles]set[olcb.EventID]{}, nil, false, false
	t.version++
}

// Knowledge says how complete a table is.
type Knowledge struct {
	// Of Nodes, Listed have started or were asked for their events in the table's hearing, or in an earlier run's.
	Nodes, Listed int
	// Full is set while a node's claims are missing for lack of room.
	Full bool
	// Forgotten counts the reported events for which there was no room, or that have made room for others.
	Forgotten uint64
}

// Knowledge takes constant time.
func (t *Table) Knowledge() Knowledge {
	return Knowledge{Nodes: len(t.nodes), Listed: t.listed, Full: t.refusing > 0, Forgotten: t.reports.forgotten}
}
