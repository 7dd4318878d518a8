package router

import (
	"slices"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

const (
	// A probe is a global Verify Node ID for a random ID under probePrefix. No node has such an ID
	// (Unique Identifiers reserves 0xFF), and gateways know each other's probes by it.
	probePrefix = 0xFF4C
	probeLife   = 30 * time.Second
	checkLife   = time.Second
	suspectGap  = time.Second
	// A gateway that finds a loop together with another leaves it to that one, this often.
	deferrals     = 3
	deferralDelay = 100 * time.Millisecond
)

// probeKey is a probe's random ID, or the header of the last Check ID frame for the own alias.
// That frame serves as a probe before the gateway has an alias to send a real one with.
type probeKey uint64

type probe struct {
	key probeKey
	// left lists the links that it left by. It is empty if it went to all.
	left    []*Link
	expires time.Time
	// blocks is how many links had been blocked by then. A later block may have cut its loop.
	blocks uint64
}

type loops struct {
	probes map[probeKey]*probe
	byAge  []*probe
	// rival is the lowest probe of another gateway's seen lately.
	rival     probeKey
	rivalSeen time.Time
	// evidence is when there was last a sign that a loop may have been open.
	evidence time.Time
	blocked  []*Link
	review   *timer
	reviewed time.Time
}

// probe sends a probe on one link, or on all if that is nil.
func (r *Router) probe(l *Link) {
	id := olcb.NodeID(probePrefix)<<32 | olcb.NodeID(r.random.Uint32())
	r.expect(probeKey(id), l, probeLife)
	if l == nil {
		r.say(r.verify(id))
	} else {
		r.tell(l, r.verify(id))
	}
}

// expectCheck notes a Check ID frame that goes to one wire, or to a segment's clients if that is nil.
func (r *Router) expectCheck(frame can.Frame, l *Link) { r.expect(probeKey(frame.ID), l, checkLife) }

func (r *Router) expect(key probeKey, l *Link, life time.Duration) {
	ls := &r.loops
	for len(ls.byAge) > 0 && (len(ls.byAge) >= limits.LoopProbes || r.now.After(ls.byAge[0].expires)) {
		if oldest := ls.byAge[0]; ls.probes[oldest.key] == oldest {
			delete(ls.probes, oldest.key)
		}
		ls.byAge = ls.byAge[1:]
	}
	if p := r.awaited(key); p != nil && p.blocks == r.counters.Loops {
		if len(p.left) > 0 && l != nil {
			p.left = append(p.left, l)
		}
		return
	}
	p := &probe{key: key, expires: r.now.Add(life), blocks: r.counters.Loops}
	if l != nil {
		p.left = []*Link{l}
	}
	ls.probes[key] = p
	ls.byAge = append(ls.byAge, p)
}

func (r *Router) awaited(key probeKey) *probe {
	if p := r.loops.probes[key]; p != nil && !r.now.After(p.expires) {
		return p
	}
	return nil
}

func probeIn(data []byte) (probeKey, bool) {
	id, present := olcb.ReadNodeID(data)
	return probeKey(id), present && id>>32 == probePrefix
}

// interceptProbe takes the data of a global Verify Node ID, and reports whether it is our probe.
func (r *Router) interceptProbe(l *Link, data []byte) bool {
	key, isProbe := probeIn(data)
	if !isProbe {
		return false
	}
	ls := &r.loops
	ls.evidence = r.now
	p := r.awaited(key)
	if p == nil {
		l.relays = true
		if key < ls.rival || r.now.Sub(ls.rivalSeen) > suspectGap {
			ls.rival, ls.rivalSeen = key, r.now
		}
		return false
	}
	switch {
	case l.loop.blocked:
		l.loop.confirmed = r.now
	case len(p.left) == 0:
		r.suspectLoop(l)
	case !p.left[0].open():
	case p.blocks != r.counters.Loops:
		r.probeAgain(p.left[0])
	default:
		r.probeReturned(key, p.left[0], l)
	}
	return true
}

func (r *Router) probeReturned(key probeKey, left, came *Link) {
	ls := &r.loops
	// Two gateways that both get their probes back have each passed on the other's. A probe that
	// comes back where it left shows a loop further off, which a gateway on it may yet break.
	yields := left == came || (ls.rival < key && r.now.Sub(ls.rivalSeen) <= suspectGap)
	if r.now.Sub(left.loop.deferredAt) > suspectGap {
		left.loop.deferred = 0
	}
	if yields && left.loop.deferred < deferrals {
		r.probeAgain(left)
		return
	}
	r.block(left, came)
}

func (r *Router) probeAgain(l *Link) {
	if !l.loop.again.pending() {
		l.loop.deferred++
		l.loop.deferredAt = r.now
		l.loop.again = r.after(deferralDelay, func() { r.probe(l) })
	}
}

// interceptCheck reports whether a Check ID frame is our own, come back by a loop.
func (r *Router) interceptCheck(l *Link, frame *can.Frame) bool {
	if !frames.IsLastCheckID(frame) {
		return false
	}
	p := r.awaited(probeKey(frame.ID))
	if p == nil {
		return false
	}
	left := l
	if other := slices.IndexFunc(p.left, func(left *Link) bool { return left != l && left.open() }); other >= 0 {
		left = p.left[other]
	} else if len(p.left) > 0 {
		// This may as well be a gateway with the same node ID that has picked the same alias.
		return false
	}
	r.loops.evidence = r.now
	if l.open() && p.blocks == r.counters.Loops {
		r.block(left, l)
	}
	return true
}

// suspectLoop probes a link on which something has come in that belongs elsewhere.
func (r *Router) suspectLoop(l *Link) {
	if r.now.Sub(l.loop.suspected) >= suspectGap {
		l.loop.suspected = r.now
		// The caller may be in the middle of a frame that must be dealt with first.
		r.after(0, func() { r.probe(l) })
	}
}
