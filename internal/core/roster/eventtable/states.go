package eventtable

import (
	"time"

	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/olcb"
)

// State is what a producer last said of an event in a Producer Identified (Event Transport §4).
type State struct {
	Producer olcb.NodeID
	// Valid says whether what the event reports was so at the time.
	Valid bool
	At    time.Time
}

// packedState has the nanoseconds of Table.steady, with validBit in place of the last of them.
type packedState int64

const validBit packedState = 1

// noteState takes a Producer Identified. A state is kept only beside a claim, which bounds their number.
func (t *Table) noteState(n *node, mti olcb.MTI, event olcb.EventID, now time.Time) {
	if mti == olcb.ProducerIdentifiedUnknown || !n.claims[Produces].has(event) {
		delete(n.states, event)
		return
	}
	state := packedState(t.steady.Nanoseconds(now)) &^ validBit
	if mti == eventproto.ProducerIdentifiedValid {
		state |= validBit
	}
	if n.states == nil {
		n.states = map[olcb.EventID]packedState{}
	}
	n.states[event] = state
}

// State returns the newest state that one of some producers has announced for an event, if any has.
func (t *Table) State(event olcb.EventID, producers []olcb.NodeID) (newest State, found bool) {
	for _, id := range producers {
		n := t.nodes[id]
		if n == nil {
			continue
		}
		packed, announced := n.states[event]
		if at := time.Unix(0, int64(packed&^validBit)); announced && (!found || at.After(newest.At)) {
			newest, found = State{id, packed&validBit != 0, at}, true
		}
	}
	return newest, found
}

// Origin returns the time from which those of reports and states are counted. If the system's clock
// has been set since then, they are wrong by as much as it is.
func (t *Table) Origin() time.Time { return t.steady.Origin }
