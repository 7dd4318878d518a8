// Package loop finds second paths, and tells them from two nodes with one ID. Both show as a node in
// two places. On that sign, and when a port comes up, it sends a probe: a question for a node that
// cannot exist. If the probe comes back there is a loop, and one link is blocked until later probes
// no longer return by it. If no probe comes back and the node answers from both places, there are
// two of it. The package knows links and nodes, and neither queues nor reassembly.
package loop

import (
	"math/rand/v2"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Guard watches the links of one gateway. All input passes it first.
type Guard struct {
	routes *route.Table
	clock  *clock.Clock
	report *report.Recorder
	random *rand.Rand

	links    map[*link.Link]*linkState
	probes   probes
	blocks   blocks
	suspects map[*route.Node]*duplicateCheck
	stopped  bool
	// lastSign is when there was last a sign that a loop may have been open, and lastForeign when
	// another gateway last looked for one.
	lastSign, lastForeign time.Time
}

// linkState is a link's part in finding and blocking loops.
type linkState struct {
	suspected, deferredAt time.Time
	deferred              int
	again                 *clock.Timer

	// partner is the link that stayed open.
	partner                           *link.Link
	blockedSince, confirmed, reopened time.Time
	misses, missesNeeded              int
	// ownIDCheck is pending while the gateway finds out why its own ID came in here.
	ownIDCheck *clock.Timer
	ownIDAsked bool
}

// New returns a guard that knows no link.
func New(routes *route.Table, c *clock.Clock, recorder *report.Recorder, random *rand.Rand) *Guard {
	g := &Guard{
		routes: routes, clock: c, report: recorder, random: random,
		links:    map[*link.Link]*linkState{},
		probes:   probes{byKey: map[probeKey]*probe{}},
		suspects: map[*route.Node]*duplicateCheck{},
	}
	g.blocks.relearn = c.NewTimer(routes.CallRoll)
	return g
}

// Add takes a new link.
func (g *Guard) Add(l *link.Link) { g.links[l] = &linkState{} }

// Remove takes a link that is gone for good.
func (g *Guard) Remove(l *link.Link) { delete(g.links, l) }

// Stop says that the gateway is closing, so that no blocked link is opened any more.
func (g *Guard) Stop() { g.stopped = true }

// Down takes a link that has just gone down.
func (g *Guard) Down(l *link.Link) {
	wasOpen := !l.Blocked
	l.ToGateway = false
	g.forgetBlock(l)
	if wasOpen {
		g.PathLost(l)
	}
}

// Verdict says what becomes of a frame.
type Verdict uint8

// The verdicts.
const (
	Receive Verdict = iota
	// PassOn is for the segment's other ports, and for nothing else.
	PassOn
	Drop
)

// InspectFrame takes each frame that comes in.
func (g *Guard) InspectFrame(l *link.Link, frame *can.Frame, h *frames.Header) Verdict {
	if key, isProbe := probeIn(h.MTI, frame.Data[:frame.Length]); isProbe {
		return g.takeProbe(l, key)
	}
	if h.Kind == frames.CheckID {
		isOurs := g.takeCheck(l, frame)
		if isOurs {
			return Drop
		}
	}
	if !l.Blocked {
		return Receive
	}
	if h.Kind == frames.Message {
		g.withhold(h.MTI)
	}
	return Drop
}

// InspectMessage takes each message that comes in on OpenLCB-TCP. The verdict is Receive or Drop.
func (g *Guard) InspectMessage(l *link.Link, message *olcb.Message) Verdict {
	switch key, isProbe := probeIn(message.MTI, message.Data); {
	case isProbe:
		verdict := g.takeProbe(l, key)
		if verdict == PassOn && message.Source == g.routes.Self().ID {
			g.OwnIDUsed(l)
		}
	case l.Blocked:
		g.withhold(message.MTI)
	default:
		return Receive
	}
	return Drop
}

func (g *Guard) withhold(mti olcb.MTI) {
	g.report.Withhold(status.FilterLoop, 1)
	if mti != olcb.VerifyNodeIDGlobal {
		g.reviewBlocksSoon()
	}
}

// OwnCheckSent takes the last Check ID frame for the own alias, which serves as a probe.
func (g *Guard) OwnCheckSent(frame can.Frame, l *link.Link) {
	g.expect(probeKey(frame.ID), l, checkLife)
}

// AliasMisplaced takes a link on which an alias was heard that belongs elsewhere.
func (g *Guard) AliasMisplaced(l *link.Link) { g.suspectLoop(l) }

// Joined probes a link on which the own node has just been announced.
func (g *Guard) Joined(l *link.Link) { g.probe(l) }

// NodeMoved takes a node that has spoken from a new place, and the link of its old one.
func (g *Guard) NodeMoved(n *route.Node, from *link.Link) {
	if n.Place.Link != from {
		g.suspectLoop(n.Place.Link)
	}
	g.suspectDuplicate(n, from, n.Place.Link)
}

// IDClaimed takes a node that answers to the ID of another.
func (g *Guard) IDClaimed(n *route.Node, id olcb.NodeID) {
	g.reportDuplicate(id, "node "+n.ID.String()+" at the "+n.Place.Link.String()+" answers to it too")
}

// AddSizes counts the entries of the guard's tables.
func (g *Guard) AddSizes(sizes report.Sizes) { sizes["duplicate checks"] += len(g.suspects) }
