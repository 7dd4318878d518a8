package segment

import (
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

// doubtDelay covers a definition and a reset that cross on their ways.
const doubtDelay = 250 * time.Millisecond

// doubtCause is why tables may lack a node, or have a wrong alias for it.
type doubtCause uint8

const (
	// Some stacks forget a node on Alias Map Reset, whichever of its aliases that is for.
	// resetSent is one that has left for a port, and resetHeard another's for a node with a second alias.
	resetSent doubtCause = 1 << iota
	resetHeard
	// undefinedAlias is a node that speaks from another alias than it last defined.
	undefinedAlias
	// crossedDefinitions are two from different ports, which each port may have got in another order.
	crossedDefinitions
	// ownEnquiry is a node that has emptied all tables, and does not answer itself.
	ownEnquiry
)

// doubt has a node defined again in a moment, if tables may be wrong about it then.
func (s *Segment) doubt(id olcb.NodeID, cause doubtCause) {
	if id == 0 || s.closed {
		return
	}
	if s.doubts[id] == 0 {
		s.clock.After(doubtDelay, func() { s.settleDoubt(id) })
	}
	s.doubts[id] |= cause
}

func (s *Segment) settleDoubt(id olcb.NodeID) {
	cause, r, p := s.doubts[id], s.residents[id], s.proxies[id]
	delete(s.doubts, id)
	if r != nil && r.defined.Alias == r.alias {
		cause &^= undefinedAlias
	}
	switch {
	case p != nil && r == nil:
		if cause&resetHeard != 0 {
			s.redefine(p, nil)
		}
	case r == nil:
		if cause&resetHeard != 0 {
			s.Enquire(id)
		}
	case cause != 0:
		// Once is enough for a node that does not answer enquiries.
		r.defined = s.peers[r.alias].place()
		if s.own.defined {
			// As a part of the node's own traffic, it stays behind whatever has put the tables wrong.
			frame := frames.Control(frames.MapEnquiry, s.own.alias, id)
			s.fanOut(&outgoing{frame: frame, header: frames.Parse(&frame), only: r.defined.Link, node: s.own.node, owner: id})
		}
	}
}

// ownIDClaim is the last time that someone else defined an alias for the gateway's node ID.
type ownIDClaim struct {
	alias    aliasmap.Alias
	answer   *clock.Timer
	answered time.Time
}

// reclaimOwnID defines the own alias again, once the loop that has brought our ID back is blocked. A
// second gateway with the ID does the same, and is not answered twice in a row.
func (s *Segment) reclaimOwnID(alias aliasmap.Alias) {
	const delay = 1500 * time.Millisecond
	c := &s.ownIDClaim
	if alias == c.alias && s.clock.Since(c.answered) < 2*delay {
		return
	}
	c.alias = alias
	c.answer.Stop()
	c.answer = s.clock.After(delay, func() {
		c.answered = s.clock.Now()
		s.redefine(s.own, nil)
	})
}
