package loop

import (
	"fmt"
	"slices"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/status"
)

const (
	reviewGap  = 2 * time.Second
	reviewWait = time.Second
	// A link opens after this many probes in a row have not come back by it. The number doubles,
	// up to mostMisses, each time that opening it proves wrong.
	fewestMisses = 2
	mostMisses   = 32
	// relearnDelay lets a link that was opened join, or be blocked again, before all nodes are asked.
	relearnDelay = 600 * time.Millisecond
	// A node that moved this shortly before a block may have been moved by the loop's echoes.
	loopMemory = 3 * time.Second

	loopAdvice = "No harm is done, and it takes over if the other path fails. " +
		"If the second path is not meant to be there, remove it."
)

type blocks struct {
	links []*link.Link
	// count is how many blocks there have been.
	count    uint64
	review   *clock.Timer
	reviewed time.Time
	// relearn follows each change of path, since gateways and tools everywhere may still use the old one.
	relearn *clock.Timer
	// reviewWanted is set by what has happened since the last review's probe left.
	reviewWanted bool
}

// blockingOrder has last the kind of link that is most readily blocked.
var blockingOrder = []status.LinkKind{
	status.LinkCAN, status.LinkSerial, status.LinkGridConnectClient, status.LinkTCPClient,
	status.LinkTCPUplink, status.LinkGridConnectUplink,
}

// chooseToBlock returns first the link to block. Of two of a kind, that is the newer.
func chooseToBlock(a, b *link.Link) (toBlock, toKeep *link.Link) {
	rankA, rankB := slices.Index(blockingOrder, a.Kind), slices.Index(blockingOrder, b.Kind)
	if rankB > rankA || (rankB == rankA && b.Since.After(a.Since)) {
		return b, a
	}
	return a, b
}

// block cuts the loop that runs through two links.
func (g *Guard) block(l, partner *link.Link) {
	g.blocks.count++
	g.report.Counters.Loops++
	g.report.Log.Warn("found a loop, and blocked one path", "blocked", l.String(), "open", partner.String(), "advice", loopAdvice)
	state := g.links[l]
	l.Blocked, state.partner, state.blockedSince, state.misses = true, partner, g.clock.Now(), 0
	if g.clock.Since(state.reopened) < probeLife {
		state.missesNeeded = min(2*state.missesNeeded, mostMisses)
	} else {
		state.missesNeeded = fewestMisses
	}
	g.blocks.links = append(g.blocks.links, l)
	g.routes.Leave(l)
	g.forgetMovers()
	g.blocks.relearn.Start(relearnDelay)
	// Another gateway may have cut the same loop in the same moment.
	g.reviewBlocksSoon()
}

// Problem describes a link that is blocked.
func (g *Guard) Problem(l *link.Link) status.Problem {
	state := g.links[l]
	return status.Problem{
		Kind: status.ProblemLoop, Severity: status.SeverityWarning, Advice: loopAdvice, Since: state.blockedSince,
		Summary: fmt.Sprintf("The %v is blocked, because it forms a loop with the %v.", l, state.partner),
	}
}

func (g *Guard) forgetMovers() {
	var movers []*route.Node
	for n := range g.routes.Nodes() {
		if g.clock.Since(n.Moved) < loopMemory {
			movers = append(movers, n)
		}
	}
	for _, n := range movers {
		g.routes.RemoveNode(n)
	}
}

func (g *Guard) forgetBlock(l *link.Link) {
	l.Blocked, g.links[l].partner = false, nil
	g.blocks.links = slices.DeleteFunc(g.blocks.links, func(other *link.Link) bool { return other == l })
}

// TrafficBlocked says that a message was withheld because of a loop.
func (g *Guard) TrafficBlocked() { g.reviewBlocksSoon() }

// reviewBlocksSoon checks that the loops still exist. Traffic calls for it, so that a layout at
// rest stays quiet. The probe leaves by the open links, and a blocked one only listens.
func (g *Guard) reviewBlocksSoon() {
	b := &g.blocks
	b.reviewWanted = true
	if !b.review.Pending() {
		b.review = g.clock.After(max(b.reviewed.Add(reviewGap).Sub(g.clock.Now()), 0)+g.jitter(), g.reviewBlocks)
	}
}

// jitter keeps two gateways from reviewing in step.
func (g *Guard) jitter() time.Duration {
	return time.Duration(g.random.Int64N(int64(reviewWait / 2)))
}

func (g *Guard) reviewBlocks() {
	b := &g.blocks
	if len(b.links) == 0 {
		return
	}
	b.reviewed, b.reviewWanted = g.clock.Now(), false
	b.review = g.clock.After(reviewWait+g.jitter(), g.finishReview)
	g.probe(nil)
}

func (g *Guard) finishReview() {
	b := &g.blocks
	delayed, missed := g.routes.AnyDelayed(), false
	for _, l := range b.links {
		state := g.links[l]
		if !state.confirmed.Before(b.reviewed) {
			state.misses = 0
			continue
		}
		missed = true
		if delayed {
			continue
		}
		state.misses++
		if state.misses >= state.missesNeeded {
			g.unblock(l)
			break
		}
	}
	if missed {
		g.reviewBlocks()
	} else if b.reviewWanted {
		g.reviewBlocksSoon()
	}
}

func (g *Guard) unblock(l *link.Link) {
	g.report.Log.Info("the other path is gone, and a blocked one takes over", "link", l.String())
	g.forgetBlock(l)
	g.links[l].reopened, g.lastSign = g.clock.Now(), g.clock.Now()
	// The link that opens may be the other path of those that stay blocked.
	for _, other := range g.blocks.links {
		g.links[other].misses = 0
	}
	g.routes.Join(l)
	if l.IsClient() {
		g.probe(l)
	}
	g.blocks.relearn.Start(relearnDelay)
}

// PathLost opens a link that was blocked in favour of one that has now failed.
func (g *Guard) PathLost(lost *link.Link) {
	if g.stopped {
		return
	}
	if i := slices.IndexFunc(g.blocks.links, func(l *link.Link) bool { return g.links[l].partner == lost }); i >= 0 {
		g.unblock(g.blocks.links[i])
	}
	if len(g.blocks.links) > 0 {
		g.reviewBlocksSoon()
	}
	if lost.IsClient() {
		return
	}
	// Any message makes the other gateways review their blocks.
	for l := range g.routes.Links() {
		if l != lost && (l.ToGateway || l.IsUplink()) {
			g.routes.Tell(l, g.routes.Self().Verified())
		}
	}
}
