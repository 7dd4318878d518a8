package overview

import (
	"slices"
	"time"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/memorymap"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// settleTime is that in which the node at the other end of a new connection has spoken, if only to
// answer the roll call.
const settleTime = 2500 * time.Millisecond

// reviewSoon keeps the review out of the routing of the message that calls for it.
func (o *Overview) reviewSoon() {
	if o.active() {
		o.reviewing.Start(0)
	}
}

func (o *Overview) reviewTwice() {
	if o.active() {
		o.reviewSoon()
		o.Clock.After(settleTime, o.reviewSoon)
	}
}

func (o *Overview) startRound() {
	o.round.Start(limits.GatewayRound)
	o.lastRound = o.Clock.Now()
	for _, g := range o.gateways {
		g.due = g.due || g.via == nil
	}
	o.review()
}

// review works out anew which gateways are within reach and what has become of the others, and then
// asks those whose turn it is.
func (o *Overview) review() {
	if !o.active() {
		return
	}
	reached := o.trace()
	for _, c := range o.connections {
		c.link.GatewayWatches = false
	}
	for _, g := range o.gateways {
		if !slices.Contains(reached, g) {
			g.reached = false
			g.forgetReading()
		}
	}
	for _, g := range slices.Clone(o.gateways) {
		o.settle(g)
	}
	for _, g := range reached {
		if g.via == nil && g.isOurs {
			g.link.Gateway, g.link.GatewayWatches = g.shortLabel(), g.head.WatchesNodes
		}
		o.ask(g)
	}
}

// trace follows the connections outward, and returns the gateways that it comes to, the nearest first.
func (o *Overview) trace() (reached []*gateway) {
	reach := func(id olcb.NodeID, l *link.Link, via *gateway, direct bool) *gateway {
		if id == o.OwnID || slices.ContainsFunc(reached, func(g *gateway) bool { return g.id == id }) {
			return nil
		}
		g := o.findOrAdd(id)
		if g == nil {
			return nil
		}
		if !g.reached || g.link != l || g.via != via || g.direct != direct {
			g.link, g.via, g.reached, g.direct = l, via, true, direct
			g.arrive()
		}
		reached = append(reached, g)
		return g
	}
	for _, c := range o.connections {
		if id := o.neighbour(c); id != 0 && o.carries(c) {
			reach(id, c.link, nil, c.direct)
		}
	}
	for i := 0; i < len(reached); i++ { //nolint:intrange // The slice grows.
		via := reached[i]
		for _, n := range via.neighbours {
			if n.State != memorymap.Connected {
				continue
			}
			if g := reach(n.ID, via.link, via, true); g != nil && via.justRead && !g.isUnchanged(n.Revision) {
				g.due = true
			}
		}
		via.justRead = false
	}
	return reached
}

// settle gives a gateway its state, or removes it.
func (o *Overview) settle(g *gateway) {
	if g.reached && g.isOurs {
		g.joined, g.dialledIn = true, g.via == nil && g.link.IsClient()
		g.saysNoFarewell = !g.direct || g.reading == status.ReadingOlderRelease
	}
	if g.joined && !g.reached && o.isElsewhere(g) {
		g.joined, g.via = false, nil
	}
	var state status.GatewayState
	switch {
	case !g.isOurs && g.reached:
		return
	case !g.isOurs:
	case g.reached && g.misses >= missesToVanish:
		state = status.GatewayVanished
	case g.reached:
		state = status.GatewayPresent
	case !g.joined:
		state = o.stateOfOverheard(g)
	default:
		state = o.stateOfAbsent(g)
	}
	switch {
	case state == "", state == status.GatewayLeft && g.state == state && o.Clock.Since(g.since) >= limits.GatewayLeftShown:
		o.remove(g)
	case state != g.state:
		g.state, g.since = state, o.Clock.Now()
		o.logState(g)
	}
}

// isElsewhere reports whether a gateway that is out of reach is still part of the layout.
func (o *Overview) isElsewhere(g *gateway) bool {
	heardOn := o.Network.LinkOf(g.id)
	answers := heardOn != nil && !o.isSilent(g.id, heardOn)
	switch {
	case answers && heardOn != g.link:
		return true
	case g.via != nil:
		state, listed := g.via.stateOf(g.id)
		return listed && state != memorymap.Left && state != memorymap.Vanished
	default:
		return !o.saidFarewell(g.id) && (answers || (g.link != nil && g.link.Up && g.link.Blocked))
	}
}

func (o *Overview) isSilent(id olcb.NodeID, on *link.Link) bool {
	for silent := range o.Directory.Unanswering(on) {
		if silent == id {
			return true
		}
	}
	return false
}

// stateOfOverheard is for a gateway that is known only as a node. It returns none for one to remove.
func (o *Overview) stateOfOverheard(g *gateway) status.GatewayState {
	g.link = o.Network.LinkOf(g.id)
	if nearest := o.gatewayOn(g.link); nearest != nil && nearest != g {
		nearest.leadsFurther = true
	}
	switch {
	case g.link == nil:
		return ""
	case !o.isSilent(g.id, g.link):
		return status.GatewayPresent
	case g.link.Segment == "":
		// OpenLCB-TCP does not say whether a node has left in good order.
		return ""
	default:
		return status.GatewayVanished
	}
}

// stateOfAbsent is for a gateway that had joined. It returns none for one to remove.
func (o *Overview) stateOfAbsent(g *gateway) status.GatewayState {
	if g.via == nil {
		switch {
		case g.state == status.GatewayLeft, o.saidFarewell(g.id):
			return status.GatewayLeft
		case g.state == status.GatewayAwaited && o.Clock.Since(g.since) < limits.GatewayAwaited:
			return status.GatewayAwaited
		default:
			return status.GatewayVanished
		}
	}
	o.settle(g.via)
	switch state, listed := g.via.stateOf(g.id); {
	case listed && state == memorymap.Left:
		return status.GatewayLeft
	case listed:
		return status.GatewayVanished
	case g.via.reading == status.ReadingOK && g.via.head.WatchesNodes:
		// That one keeps its own list, and has forgotten this.
		return ""
	case g.state == status.GatewayLeft, g.via.state == status.GatewayLeft:
		return status.GatewayLeft
	case g.via.state == status.GatewayPresent && g.via.reading != status.ReadingOK:
		return g.state
	default:
		return status.GatewayVanished
	}
}

// gatewayOn returns the gateway at the other end of a link, or nil.
func (o *Overview) gatewayOn(l *link.Link) *gateway {
	if c := o.connectionOn[l]; c != nil {
		if g := o.find(c.id); g != nil && g.reached && g.isOurs && g.via == nil {
			return g
		}
	}
	return nil
}

func (o *Overview) logState(g *gateway) {
	switch {
	case !g.joined || g.via != nil:
	case g.state == status.GatewayPresent:
		o.Log.Info("a gateway has joined", "gateway", g.label(), "gateway_version", g.version, "link", g.link.String())
	case g.state == status.GatewayLeft:
		o.Log.Info("a gateway has left", "gateway", g.label())
	default:
		o.Log.Warn("a gateway has vanished", "gateway", g.label(), "advice", vanishedAdvice(g, "this machine"))
	}
}
