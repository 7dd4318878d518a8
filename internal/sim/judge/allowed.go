package judge

import (
	"slices"
	"time"

	"lcbgwd/olcb"
)

// Reason is why gateways may differ from a plain wire. Each has a row in docs/routing.md.
type Reason string

// The reasons.
const (
	noReason     Reason = ""
	OwnNode      Reason = "The gateway's own node"
	Interruption Reason = "An interruption"
	StaleTable   Reason = "A tool's table is out of date"
	Race         Reason = "A race"
	WaitAside    Reason = "A node must be found first"
	StopFirst    Reason = "A stop goes first"
	Flood        Reason = "A flood"
)

var reasons = []Reason{OwnNode, Interruption, StaleTable, Race, WaitAside, StopFirst, Flood}

const (
	// raceTime is how close two senders' messages must be due for either order to be right.
	raceTime = 5 * time.Millisecond
	// edgeTime is how long a message may be on its way, beyond its cables' lag, when a link fails.
	edgeTime = 50 * time.Millisecond
	// searchTime is how long after a reconnect the nodes beyond it may still have to be found.
	searchTime = 4 * time.Second
	// In a flood, more than floodFrames cross a bus with no gap of idleTime, which is more than
	// the gaps that a gateway leaves for other nodes, also through a serial adapter.
	floodFrames = 16
	idleTime    = 20 * time.Millisecond
)

// whyUnsent explains a message that none of the layout's nodes sent.
func (t *trial) whyUnsent(r *receipt) Reason {
	if t.isGateway(r.source) {
		return OwnNode
	}
	return noReason
}

// whyInOnePlay explains a message that reaches a node in one play only. It takes the one sent through gateways.
func (t *trial) whyInOnePlay(s *sending, to *member) Reason {
	switch {
	case t.interrupted(s, to) || t.interrupted(s.twin, to):
		return Interruption
	case s.receiptAt(to) != nil && (s.twin.misaddressed || t.plain.nodes[to.index].ignored[s.content]):
		return StaleTable
	default:
		return noReason
	}
}

// interrupted reports whether a message was on its way while a cable on it had no connection, or
// while one of its two nodes was away.
func (t *trial) interrupted(s *sending, to *member) bool {
	path, back := t.path(s.from.place, to.place), t.path(to.place, s.from.place)
	start := s.tried
	if s.left != never {
		start = s.left
	}
	way := span{s.tried, cross(path, start+edgeTime) + edgeTime}
	for _, h := range path {
		for _, outage := range h.outages {
			// The connection stands once the dialler's first bytes have reached a listener that runs.
			if way.overlaps(span{outage.from, cross(t.withEnds(h), outage.to) + raceTime}) {
				return true
			}
		}
	}
	for _, p := range []*play{t.plain, t.routed} {
		for _, away := range p.nodes[to.index].absences {
			if away.newAlias {
				away.to = cross(back, away.to+edgeTime)
			}
			if way.overlaps(away.span) {
				return true
			}
		}
		for _, away := range p.nodes[s.from.index].absences {
			if away.newAlias && away.overlaps(span{s.tried, start}) {
				return true
			}
		}
	}
	return false
}

// whyPassed explains why a node got one message before another.
func (t *trial) whyPassed(passed, passer *receipt) Reason {
	first, second := passed.of, passer.of
	samePlace := first.from.place == second.from.place
	switch {
	case t.raced(passed, passer):
		return Race
	case t.waitedAside(passed, passer):
		return WaitAside
	case first.mti == trainCommand && second.mti == trainCommand, first.isEmergency() && second.isEmergency():
		return noReason
	case passed.to.place.cable != nil:
		// Only a bus has a queue in which to pass.
		return noReason
	case second.isStop():
		return StopFirst
	case first.from == second.from, samePlace && first.movesSomething() && second.movesSomething():
		return noReason
	case t.clearsWayForStop(passed, passer):
		return StopFirst
	case span{passed.due, passed.at}.overlapsAny(t.floods[passed.to.place]):
		return Flood
	default:
		return noReason
	}
}

// raced reports whether nothing put one message surely before another: it did not leave its place
// before the other or what led to that, and had no clear start on it.
func (t *trial) raced(passed, passer *receipt) bool {
	first, second := passed.of, passer.of
	if at := first.from.place; at == second.from.place && at.cable == nil && second.began < first.left {
		// The two were on the bus together.
		return true
	}
	for s := second; s != nil; s = s.inReplyTo() {
		if s.from.place == first.from.place && s.serial >= first.serial {
			return false
		}
	}
	if passer.due-passed.due < raceTime || t.heldUp(passed) {
		return true
	}
	// On a bus, a node's frame competes with those that wait in a hub or gateway.
	return second.from.place == passer.to.place && second.from.place.cable == nil
}

// heldUp reports whether a message, or one that led to it, met a stall or a pause.
func (t *trial) heldUp(r *receipt) bool {
	for ; r != nil && r.of != nil; r = r.of.cause.receipt {
		for _, h := range t.path(r.of.from.place, r.to.place) {
			if (span{r.of.left, r.at}).overlapsAny(h.holds) {
				return true
			}
		}
	}
	return false
}

// waitedAside reports whether a message was sent just after its sender or destination was lost from
// sight, and passed by one that has another sender or another destination.
func (t *trial) waitedAside(passed, passer *receipt) bool {
	if passed.source == passer.source && (passed.destination == passer.destination || !passed.mti.Addressed()) {
		return false
	}
	way := span{passed.of.left, passed.due}
	for _, h := range t.path(passed.of.from.place, passed.to.place) {
		for _, outage := range h.outages {
			connected := cross(t.withEnds(h), outage.to)
			if way.overlaps(span{outage.to, cross(t.withEnds(h), connected+searchTime)}) {
				return true
			}
		}
	}
	if passed.mti.Addressed() && slices.ContainsFunc(t.routed.nodes[passed.to.index].absences, func(a absence) bool {
		return a.newAlias && a.overlaps(span{way.from, passed.at})
	}) {
		return true
	}
	// An empty enquiry voids every alias until its node has answered (CAN Frame Transfer §6.2.3).
	return slices.ContainsFunc(t.routed.nodes[passed.of.from.index].enquiries, func(at time.Duration) bool {
		return way.from <= at && at <= passed.at
	})
}

// clearsWayForStop reports whether a stop reached the place between the two messages.
func (t *trial) clearsWayForStop(passed, passer *receipt) bool {
	return slices.ContainsFunc(t.stopsAt[passed.to.place], func(at time.Duration) bool { return passer.at <= at && at <= passed.at })
}

// floodsOn returns the times in which a bus carried over floodFrames in a row. A pause of its
// gateway does not end one.
func floodsOn(frames []time.Duration, pauses []span) (floods []span) {
	first := 0
	for i, at := range frames {
		if i+1 == len(frames) || (frames[i+1]-at > idleTime && !(span{at, frames[i+1]}).overlapsAny(pauses)) {
			if i-first >= floodFrames {
				floods = append(floods, span{frames[first], at})
			}
			first = i + 1
		}
	}
	return floods
}

func (c content) isEmergency() bool { return slices.Contains(emergencyEvents, c.event()) }

func (c content) isStop() bool {
	return c.event() == stopAll || c.event() == offAll || (c.mti == trainCommand && c.data[0]&^forwarded == emergencyStop)
}

func (c content) movesSomething() bool {
	return c.mti == trainCommand || c.mti == olcb.EventReport || c.mti == olcb.EventReportWithPayload
}
