package judge

import (
	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

// habit is how a node keeps others' aliases. Each is written from the behaviour of a real program.
type habit string

const (
	// openMRN learns from definitions and answers, forgets on a reset or an empty enquiry, and looks up
	// what it lacks.
	openMRN habit = "OpenMRN"
	// java learns and forgets much the same, but neither sends to nor answers a node that it does not know.
	java habit = "OpenLCB_Java"
	// python forgets only on a reset, and cannot send to a node that it does not know.
	python habit = "python-openlcb"
	// stubborn ignores Alias Map Reset, and keeps the alias of a node that it has once sent to.
	stubborn habit = "OpenLcbJSLib"
	// noAliases is a node on OpenLCB-TCP. On the plain wire it is a CAN node that knows every alias.
	noAliases habit = "OpenLCB-TCP"
)

type aliasTable struct {
	habit   habit
	nodeAt  map[aliasmap.Alias]olcb.NodeID
	aliasOf map[olcb.NodeID]aliasmap.Alias
	kept    map[olcb.NodeID]aliasmap.Alias
}

func newAliasTable(h habit) aliasTable {
	return aliasTable{h, map[aliasmap.Alias]olcb.NodeID{}, map[olcb.NodeID]aliasmap.Alias{}, map[olcb.NodeID]aliasmap.Alias{}}
}

// update takes a frame's header and the node ID that it carries, and reports whether it taught an alias.
func (t *aliasTable) update(h frames.Header, id olcb.NodeID) (learned bool) {
	switch {
	case id != 0 && t.learnsFrom(h):
		t.forget(h.Source)
		t.nodeAt[h.Source], t.aliasOf[id] = id, h.Source
		return true
	case t.habit == stubborn:
	case h.Kind == frames.MapReset:
		t.forget(h.Source)
		if t.habit != java {
			t.forget(t.aliasOf[id])
		}
	case h.Kind == frames.MapEnquiry && id == 0 && t.habit != python:
		clear(t.nodeAt)
		clear(t.aliasOf)
	}
	return false
}

func (t *aliasTable) learnsFrom(h frames.Header) bool {
	switch {
	case h.Kind == frames.MapDefinition:
		return true
	case h.MTI == olcb.VerifiedNodeID:
		return t.habit != python || t.nodeAt[h.Source] == 0
	default:
		return h.MTI == olcb.InitializationComplete && (t.habit == java || t.habit == stubborn)
	}
}

func (t *aliasTable) forget(alias aliasmap.Alias) {
	if id := t.nodeAt[alias]; t.aliasOf[id] == alias {
		delete(t.aliasOf, id)
	}
	delete(t.nodeAt, alias)
}

// use returns the alias to which the node sends a message for another, or zero.
func (t *aliasTable) use(id olcb.NodeID) aliasmap.Alias {
	if t.habit != stubborn {
		return t.aliasOf[id]
	}
	if t.kept[id] == 0 {
		t.kept[id] = t.aliasOf[id]
	}
	return t.kept[id]
}
