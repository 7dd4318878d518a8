package loop

import (
	"slices"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

const (
	// helloKey is no probe. It answers one on a bus, so that its sender knows of this gateway too.
	helloKey   = gatewayproto.ProbeBase
	probeLife  = 30 * time.Second
	checkLife  = time.Second
	suspectGap = time.Second
	// A gateway leaves a loop to another this often. One further off gets farLoopDelay each time.
	deferrals    = 3
	farLoopDelay = 100 * time.Millisecond
	// slack is added to a probe's round trip, for the time that gateways take to act.
	slack = time.Millisecond
)

// probeKey is a probe's random ID, or the header of the last Check ID frame for the own alias.
// That frame serves as a probe before the gateway has an alias to send a real one with.
type probeKey uint64

// probe is a global Verify Node ID for a random ID above gatewayproto.ProbeBase.
type probe struct {
	key probeKey
	// left lists the links that it was sent on singly, and everywhere is set if it went to all.
	left       []*link.Link
	everywhere bool
	sent       time.Time
	life       time.Duration
	// blocks is how many links had been blocked by then. A later block may have cut its loop.
	blocks uint64
}

// foreignProbe is one of another gateway's.
type foreignProbe struct {
	key  probeKey
	seen time.Time
}

type probes struct {
	byKey map[probeKey]*probe
	byAge []*probe
	// foreign has the newest first.
	foreign [64]foreignProbe
}

// probe sends a probe on one link, or on all if that is nil.
func (g *Guard) probe(l *link.Link) {
	id := helloKey + olcb.NodeID(max(g.random.Uint32(), 1))
	g.expect(probeKey(id), l, probeLife)
	if l == nil {
		g.routes.Say(g.routes.Self().Verify(id))
	} else {
		g.routes.Tell(l, g.routes.Self().Verify(id))
	}
}

func (g *Guard) expect(key probeKey, l *link.Link, life time.Duration) {
	ps, now := &g.probes, g.clock.Now()
	for len(ps.byAge) > 0 && (len(ps.byAge) >= limits.LoopProbes || g.clock.Since(ps.byAge[0].sent) > ps.byAge[0].life) {
		if oldest := ps.byAge[0]; ps.byKey[oldest.key] == oldest {
			delete(ps.byKey, oldest.key)
		}
		ps.byAge = ps.byAge[1:]
	}
	p := g.awaited(key)
	if p == nil || p.blocks != g.blocks.count {
		p = &probe{key: key, sent: now, life: life, blocks: g.blocks.count}
		ps.byKey[key] = p
		ps.byAge = append(ps.byAge, p)
	}
	if l == nil {
		p.everywhere = true
	} else if !slices.Contains(p.left, l) {
		p.left = append(p.left, l)
	}
}

func (g *Guard) awaited(key probeKey) *probe {
	if p := g.probes.byKey[key]; p != nil && g.clock.Since(p.sent) <= p.life {
		return p
	}
	return nil
}

func probeIn(mti olcb.MTI, data []byte) (probeKey, bool) {
	if mti != olcb.VerifyNodeIDGlobal {
		return 0, false
	}
	id, present := olcb.ReadNodeID(data)
	return probeKey(id), present && gatewayproto.IsProbeID(id)
}

// takeProbe says PassOn for another gateway's probe that comes in for the first time.
func (g *Guard) takeProbe(l *link.Link, key probeKey) Verdict {
	if key == probeKey(helloKey) {
		l.ToGateway = true
		return Drop
	}
	p := g.awaited(key)
	if p == nil {
		g.lastForeign = g.clock.Now()
		return g.relayProbe(l, key)
	}
	g.lastSign = g.clock.Now()
	switch {
	case l.Blocked:
		g.links[l].confirmed = g.clock.Now()
	case p.everywhere:
		g.suspectLoop(l)
	case !p.left[0].Open():
	case p.blocks != g.blocks.count:
		g.probeAgain(p.left[0], slack)
	default:
		g.probeReturned(p, l)
	}
	return Drop
}

// relayProbe passes another gateway's probe on once, as the own node's question. Under its sender's
// name it would have to wait for a proxy alias, while the loop fills with traffic.
func (g *Guard) relayProbe(l *link.Link, key probeKey) Verdict {
	foreign := g.probes.foreign[:]
	l.ToGateway = true
	if l.Blocked || slices.ContainsFunc(foreign, func(other foreignProbe) bool { return other.key == key }) {
		return Drop
	}
	copy(foreign[1:], foreign)
	foreign[0] = foreignProbe{key, g.clock.Now()}
	g.routes.SayBeyond(l, g.routes.Self().Verify(olcb.NodeID(key)))
	if l.IsBus() {
		g.routes.Tell(l, g.routes.Self().Verify(helloKey))
	}
	return PassOn
}

// probeReturned blocks a loop, unless another gateway is about to. Traffic circles meanwhile, so the
// wait is no longer than that one needs.
func (g *Guard) probeReturned(p *probe, came *link.Link) {
	left, roundTrip := p.left[0], g.clock.Since(p.sent)+slack
	state := g.links[left]
	if g.clock.Since(state.deferredAt) > suspectGap {
		state.deferred = 0
	}
	// Two gateways that both get their probes back have each just passed on the other's.
	outranks := func(other foreignProbe) bool { return other.key < p.key && g.clock.Since(other.seen) <= 2*roundTrip }
	switch {
	case state.deferred < deferrals && left == came:
		g.probeAgain(left, farLoopDelay)
	case state.deferred < deferrals && slices.ContainsFunc(g.probes.foreign[:], outranks):
		g.probeAgain(left, roundTrip)
	default:
		g.block(chooseToBlock(left, came))
	}
}

func (g *Guard) probeAgain(l *link.Link, delay time.Duration) {
	if state := g.links[l]; !state.again.Pending() {
		state.deferred++
		state.deferredAt = g.clock.Now()
		state.again = g.clock.After(delay, func() { g.probe(l) })
	}
}

// takeCheck reports whether a Check ID frame is our own, come back by a loop.
func (g *Guard) takeCheck(l *link.Link, frame *can.Frame) (isOurs bool) {
	if !frames.IsLastCheckID(frame) {
		return false
	}
	p := g.awaited(probeKey(frame.ID))
	if p == nil {
		return false
	}
	others := slices.DeleteFunc(slices.Clone(p.left), func(left *link.Link) bool { return left == l || !left.Open() })
	if len(others) == 0 && !p.everywhere {
		// This may as well be a gateway with the same node ID that has picked the same alias.
		return false
	}
	g.lastSign = g.clock.Now()
	switch {
	case !l.Open() || p.blocks != g.blocks.count:
	case len(others) == 0:
		g.block(l, l)
	case len(others) == 1 && !p.everywhere && others[0].Segment != l.Segment:
		g.block(chooseToBlock(others[0], l))
	default:
		// Only the link that it came by is sure to be on the loop.
		g.block(l, others[len(others)-1])
	}
	return true
}

// suspectLoop probes a link on which something has come in that belongs elsewhere.
func (g *Guard) suspectLoop(l *link.Link) {
	if state := g.links[l]; g.clock.Since(state.suspected) >= suspectGap {
		state.suspected = g.clock.Now()
		// The caller may be in the middle of a frame that must be dealt with first.
		g.clock.After(0, func() { g.probe(l) })
	}
}
