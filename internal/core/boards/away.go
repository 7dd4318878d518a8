package boards

import (
	"maps"
	"slices"
	"time"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/roster"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	// One board is asked for in each reviewGap, which takes a tenth of a percent of a bus.
	reviewGap = time.Second
	// A board has missed the enquiry with which a port is joined by firstCall. While nodes are watched it
	// is asked for again after each callGap, since one whose cable is plugged in has no reason to speak.
	firstCall = 10 * time.Second
	callGap   = 45 * time.Second
)

// absence is a board's time away.
type absence struct {
	// The board had been absent for before when this began, at the uptime since.
	before, since time.Duration
	// heard is zero if the board has not been heard in this run, and missed until it is a problem.
	heard, missed time.Time
	// excused is set if its client closed the connection in good order, which is no fault until the next start.
	excused bool
	// nextCall is an uptime.
	nextCall time.Duration
}

func (r *Register) absentFor(a *absence) time.Duration { return a.before + r.Clock.Uptime() - a.since }

func (r *Register) setAway(id olcb.NodeID, a *absence) {
	a.since, a.nextCall = r.Clock.Uptime(), r.Clock.Uptime()+firstCall
	r.away[id] = a
	r.review.StartIfIdle(reviewGap)
}

// Keeps takes a node that the roster is dropping, and reports whether it is a board that should be back.
func (r *Register) Keeps(known roster.Known) bool {
	n, l := known.Node, known.Node.Place.Link
	b := r.note(known)
	if b == nil {
		return false
	}
	r.noteEvents(b, known)
	signedOff, closed := l.Open() && !n.Silent, l.IsClient() && !l.Up && !known.Vanished
	// A program that has come and gone with no events of its own was a tool.
	if signedOff || (closed && !hasOwnEvents(b.Events)) || b.AbsentFor >= limits.SilentShown {
		delete(r.boards, n.ID)
		return false
	}
	r.setAway(n.ID, &absence{before: b.AbsentFor, heard: n.Heard, excused: closed})
	return true
}

func (r *Register) comeBack(n *route.Node) {
	a := r.away[n.ID]
	if a == nil {
		return
	}
	delete(r.away, n.ID)
	r.Roster.Events().Recall(n.ID, r.boards[n.ID].Listed)
	if !a.missed.IsZero() {
		r.Report.Log.Info("a silent node is back", "node", r.Roster.Label(n.ID), "link", n.Place.Link.String())
	}
}

// drop takes a board that the roster does not have.
func (r *Register) drop(id olcb.NodeID) {
	delete(r.away, id)
	delete(r.boards, id)
	r.Roster.Events().Forget(id)
	r.proxies.expiry[id] = 0
}

func (r *Register) awayIDs() []olcb.NodeID { return slices.Sorted(maps.Keys(r.away)) }

func (r *Register) reviewAway() {
	now, ports := r.Clock.Uptime(), r.ports()
	var toCall *board
	for _, id := range r.awayIDs() {
		a, b := r.away[id], r.boards[id]
		overdue := now-a.since >= limits.BoardsAwaited
		switch {
		case overdue && r.absentFor(a) >= limits.SilentShown:
			r.Report.Log.Info("forgot a board that has long been absent", "node", r.Roster.Label(id))
			r.drop(id)
		case overdue && !r.stillHas(b.Place, ports):
			r.Report.Log.Info("forgot a board whose port is no longer in the configuration", "node", r.Roster.Label(id), "link", describe(b.Place))
			r.drop(id)
		case a.excused:
		case overdue && a.missed.IsZero():
			a.missed = r.Clock.Now()
			r.Report.Log.Warn("a remembered node does not answer", "node", r.Roster.Label(id), "link", describe(b.Place), "advice", adviceForOne(id))
		case now >= a.nextCall && (r.watching || a.nextCall == a.since+firstCall) && slices.ContainsFunc(ports[b.Place], takesQuestions):
			if toCall == nil || a.nextCall < r.away[toCall.ID].nextCall {
				toCall = b
			}
		}
	}
	if toCall != nil {
		r.callOut(toCall, ports[toCall.Place])
	}
	if len(r.away) > 0 {
		r.review.Start(reviewGap)
	}
}

func (r *Register) callOut(b *board, links []*link.Link) {
	r.away[b.ID].nextCall = r.Clock.Uptime() + callGap
	for _, l := range links {
		if takesQuestions(l) {
			r.Routes.Tell(l, r.Routes.Self().Verify(b.ID))
		}
	}
}

func takesQuestions(l *link.Link) bool { return l.Open() && !l.Stalled && !l.Delayed() }

// ports has the links at each place. Only the clients of one machine share a place.
type ports map[inventory.Place][]*link.Link

func (r *Register) ports() ports {
	all := ports{}
	for l := range r.Routes.Links() {
		if l.Segment != "" {
			all[placeOf(l)] = append(all[placeOf(l)], l)
		}
	}
	return all
}

// stillHas reports whether a board could come back to its place. A device may have another name by now.
func (r *Register) stillHas(place inventory.Place, all ports) bool {
	if place.Kind == status.LinkGridConnectClient || all[place] != nil {
		return r.HasSegment(place.Segment)
	}
	for other, links := range all {
		if other.Segment == place.Segment && !links[0].IsClient() && links[0].IsUplink() == (place.Kind == status.LinkGridConnectUplink) {
			return true
		}
	}
	return false
}

func describe(place inventory.Place) string {
	return status.Printable((&link.Link{Kind: place.Kind, Name: place.Link, Segment: place.Segment}).String())
}
