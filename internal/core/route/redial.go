package route

import (
	"maps"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// A hub sends everything to a new connection at once. The gateway must first hear who is there, and
// sees to it that no message is lost by that.

// redials is what is known of the nodes that may be behind a new connection without having said so.
type redials struct {
	// cutOff has the time at which each node's link ended, for ProxyAfterLink.
	cutOff map[olcb.NodeID]time.Time
	expiry *clock.Timer
	lastUp time.Time
}

func (t *Table) noteCutOff(id olcb.NodeID) {
	if r := &t.redials; len(r.cutOff) < limits.NodesPerLink {
		r.cutOff[id] = t.clock.Now()
		r.expiry.StartIfIdle(limits.ProxyAfterLink)
	}
}

func (t *Table) expireCutOffs() {
	r := &t.redials
	maps.DeleteFunc(r.cutOff, func(_ olcb.NodeID, at time.Time) bool { return t.clock.Since(at) >= limits.ProxyAfterLink })
	if len(r.cutOff) > 0 {
		r.expiry.Start(limits.Answer)
	}
}

// noteRedial takes a node that has moved between links. If both are OpenLCB-TCP, its peer may have
// dialled again and left the older connection half open. The other nodes there are then looked up
// before they are sent anything.
func noteRedial(from, to *path) {
	if from.segment != nil || to.segment != nil || !to.link.Since.After(from.link.Since) || to.succeeds == from.link {
		return
	}
	to.succeeds = from.link
	for n := range from.eachNode {
		n.mayHaveMoved = n.Heard.Before(to.link.Since)
	}
}

// patience returns how long a message waits for a node to be found. One that may be back behind a new
// connection gets as long as a network may stall, since a hub would deliver the message then.
func (t *Table) patience(id olcb.NodeID) time.Duration {
	cutOff, known := t.redials.cutOff[id]
	if n := t.nodes[id]; (n != nil && n.mayHaveMoved) || (known && !t.redials.lastUp.Before(cutOff)) {
		return limits.AnswerAfterRedial
	}
	return limits.Answer
}
