package roster

import (
	"time"

	"lcbgwd/internal/core/link"
	"lcbgwd/olcb"
)

const (
	// A question and its answer have about 250 bits. One in each watchGap for a link, and one for all
	// OpenLCB-TCP connections, whose answers reach every bus, stay within 1% of a bus.
	watchGap = 420 * time.Millisecond
	// Every node is asked before it has been quiet for longestQuiet, which leaves time to ask twice
	// within a minute. Where many wait their turns the asking starts earlier, down to shortestQuiet.
	longestQuiet  = 50 * time.Second
	shortestQuiet = 10 * time.Second
)

// WatchNodes turns on or off the asking of quiet nodes whether they are still there.
func (r *Roster) WatchNodes(on bool) {
	r.watching = on
	if on {
		r.watchTimer.StartIfIdle(watchGap)
		r.fetchNamesSoon()
	} else {
		r.watchTimer.Stop()
	}
}

// watchGroup is the nodes that share one allowance of questions.
type watchGroup struct {
	nodes            int
	quietest, silent *entry
	// watchedThere is set for the nodes behind gateways that watch them, and tell of a dead one.
	watchedThere bool
}

func (r *Roster) watchNext() {
	r.watchTimer.Start(watchGap)
	r.dropLongSilent()
	var groups []*watchGroup
	type key struct {
		link         *link.Link
		watchedThere bool
	}
	byKey := map[key]*watchGroup{}
	groupOf := func(l *link.Link) *watchGroup {
		k := key{link: l}
		if l.Segment == "" {
			k = key{watchedThere: l.GatewayWatches}
		}
		if byKey[k] == nil {
			byKey[k] = &watchGroup{watchedThere: k.watchedThere}
			groups = append(groups, byKey[k])
		}
		return byKey[k]
	}
	for n := range r.routes.Nodes() {
		if n.Silent {
			continue
		}
		g := groupOf(n.Place.Link)
		g.nodes++
		if (g.quietest == nil || n.Heard.Before(g.quietest.node.Heard)) && !r.entries[n.ID].question.open && !r.routes.InExchange(n.ID) {
			g.quietest = r.entries[n.ID]
		}
	}
	// A node whose cable is plugged in again has no reason to speak.
	for _, e := range r.silentEntries() {
		if l := e.node.Place.Link; l.Open() && !l.Stalled && r.clock.Since(e.question.asked) >= longestQuiet {
			if g := groupOf(l); g.silent == nil || e.question.asked.Before(g.silent.question.asked) {
				g.silent = e
			}
		}
	}
	for _, g := range groups {
		r.askOne(g)
	}
}

func (r *Roster) askOne(g *watchGroup) {
	allowed := max(longestQuiet-time.Duration(g.nodes)*watchGap, shortestQuiet)
	if g.watchedThere {
		// Every gateway of the layout asks these, and each answer reaches them all. Together they then
		// keep to one allowance. That is only to find those that have left in good order.
		allowed = max(allowed, time.Duration(g.nodes)*watchGap)
	}
	switch e := g.quietest; {
	// Once a node has died, only a prompt question can tell whether another died with it.
	case e != nil && (r.clock.Since(e.node.Heard) >= allowed || (!g.watchedThere && !e.node.Heard.After(r.lastDeath))):
		r.asked(e, false)
		if l := e.node.Place.Link; l.Segment == "" || e.inBootloader {
			r.callOut(e)
		} else {
			// Unlike Verified Node ID, the answer to this goes to no other bus.
			r.routes.Tell(l, olcb.Message{MTI: olcb.ProtocolSupportInquiry, Source: r.routes.Self().ID, Destination: e.node.ID})
		}
	case g.silent != nil:
		g.silent.question.asked = r.clock.Now()
		r.callOut(g.silent)
	}
}
