package loop

import (
	"fmt"
	"time"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	// loopsSettle is the time in which a loop is blocked.
	loopsSettle = 500 * time.Millisecond
	answerTime  = 1500 * time.Millisecond
	// tellingMoves is how many moves show a duplicate without its being asked.
	tellingMoves = 3
)

// duplicateCheck finds out whether a node that showed up in a new place is still in the old one too.
type duplicateCheck struct {
	moves int
	// asked is set once both places have been asked. first is where it then answered from.
	asked bool
	first route.Place
	// starts counts its restarts, each of which explains a move.
	starts       int
	old, current *link.Link
	// second is set if an earlier check has found the node in two places already.
	second bool
}

// Spoke takes each message of a node.
func (g *Guard) Spoke(n *route.Node) {
	if len(g.suspects) == 0 {
		return
	}
	switch check := g.suspects[n]; {
	case check == nil || !check.asked:
	case check.first.Link == nil:
		check.first = n.Place
	case n.Place != check.first:
		check.asked = false
		g.reportUnlessRestart(n, check, fmt.Sprintf("it is used at both %v and %v", check.first, n.Place))
	}
}

// NodeRestarted takes a node that has sent Initialization Complete. Two nodes both go on answering.
func (g *Guard) NodeRestarted(n *route.Node) {
	if check := g.suspects[n]; check != nil {
		check.moves, check.first = 0, n.Place
		check.starts++
	}
}

func (g *Guard) suspectDuplicate(n *route.Node, old, current *link.Link) {
	if check := g.suspects[n]; check != nil {
		check.moves++
		return
	}
	check := &duplicateCheck{moves: 1, old: old, current: current}
	g.suspects[n] = check
	g.clock.After(loopsSettle, func() {
		if !n.Present() || !old.Open() || !current.Open() || g.routes.InExchange(n.ID) {
			delete(g.suspects, n)
			return
		}
		if check.moves >= tellingMoves {
			g.reportUnlessRestart(n, check, fmt.Sprintf("it is used at both the %v and the %v", old, current))
		}
		check.asked, check.first = true, route.Place{}
		g.routes.Tell(old, g.routes.Self().Verify(n.ID))
		if current != old {
			g.routes.Tell(current, g.routes.Self().Verify(n.ID))
		}
		g.clock.After(answerTime, func() { delete(g.suspects, n) })
	})
}

// OwnIDUsed tells a loop from another node with our ID (Message Network §3.5.4). It probes, lets
// any loop be blocked, and then asks for the ID there.
func (g *Guard) OwnIDUsed(l *link.Link) {
	state, self := g.links[l], g.routes.Self()
	if state.ownIDCheck.Pending() {
		if state.ownIDAsked {
			state.ownIDAsked = false
			g.clock.After(loopsSettle, func() {
				if !g.isRecent(g.lastSign) && !g.isRecent(g.lastForeign) {
					g.reportDuplicate(self.ID, "it is the gateway's own, and is used at the "+l.String()+" too")
				}
			})
		}
		return
	}
	g.suspectLoop(l)
	state.ownIDAsked = false
	state.ownIDCheck = g.clock.After(loopsSettle+answerTime, func() {
		state.ownIDAsked = true
		state.ownIDCheck = g.clock.After(answerTime, func() {})
		g.routes.Tell(l, self.Verify(self.ID))
	})
}

// reportUnlessRestart waits a moment, since a node may speak from its new place before it says that
// it has restarted.
func (g *Guard) reportUnlessRestart(n *route.Node, check *duplicateCheck, where string) {
	starts := check.starts
	g.clock.After(loopsSettle, func() {
		switch {
		case check.starts != starts, g.isRecent(g.lastSign):
		case check.second || !g.isRecent(g.lastForeign):
			g.reportDuplicate(n.ID, where)
		default:
			// Another gateway sees the same. If that is a loop, it will have been blocked by the next check.
			g.clock.After(answerTime, func() {
				g.suspectDuplicate(n, check.old, check.current)
				g.suspects[n].second = true
			})
		}
	})
}

// isRecent reports whether a sign of a loop, which also shows a node in two places, may explain a
// finding of loopsSettle ago. A real duplicate shows again.
func (g *Guard) isRecent(sign time.Time) bool { return g.clock.Since(sign) <= 3*loopsSettle }

// reportDuplicate does not send the well-known event, after which a node must fall silent.
func (g *Guard) reportDuplicate(id olcb.NodeID, where string) {
	const advice = "Give one of the two another node ID. For a gateway, that is node_id in its file."
	news := g.report.Incident(id.String(), status.Problem{
		Kind: status.ProblemDuplicateID, Severity: status.SeverityError, Advice: advice,
		Summary: fmt.Sprintf("Two nodes have the ID %v: %s.", id, where),
	})
	if news {
		g.report.Counters.DuplicateIDs++
		g.report.Log.Warn("duplicate node ID", "node", id.String(), "where", where, "advice", advice)
	}
}
