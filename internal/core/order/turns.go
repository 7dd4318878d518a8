package order

import "slices"

const (
	// longestTurn covers the longest message on CAN, and stops an endless one from keeping the exit.
	longestTurn = 171
	// In a queue this short, a stop gains too little by overtaking, and keeps its place.
	shortQueue = 9
)

// turns decides which flow goes next. A flow stands in one line, which its first entry decides, or
// in none while that entry waits for one of another flow.
type turns[Value any] struct {
	// parked has the flows that are not ready.
	urgent, parked line[Value]
	// round has the senders that may have a flow in line, the one whose turn it is first.
	round []*sender[Value]
	// background stands in the round for the flooding links' flows that have only announcements.
	background sender[Value]

	chosen *entry[Value]
	// sending is the flow in the middle of a message, of which sent entries have gone.
	sending *flow[Value]
	sent    int
}

// senderTurns is a sender's flows that are in line. While it floods, its next command and its other
// flows go alternately, so that an event does not wait for a turn of each node.
type senderTurns[Value any] struct {
	command, others     line[Value]
	inRound, othersNext bool
}

// place puts a flow at the end of the line where it belongs now.
func (q *Queue[Value]) place(f *flow[Value]) {
	f.leaveLine()
	switch e := f.front; {
	case e == nil:
		delete(q.flows, f.name)
		q.endTurnOf(f)
		q.spareFlows.give(f)
	case e.class == Urgent:
		q.urgent.join(f)
	case e.waitsIn(ofLink), e.waitsIn(ofAll):
	case f.pressing == 0 && e.from.flooding:
		q.background.others.join(f)
		q.joinRound(&q.background)
	case e.class.IsCommand():
		e.from.command.join(f)
		q.joinRound(e.from)
	default:
		e.from.others.join(f)
		q.joinRound(e.from)
	}
}

// startFlood moves a sender's announcements to the background.
func (q *Queue[Value]) startFlood(s *sender[Value]) {
	s.flooding = true
	for f := s.others.front; f != nil; {
		next := f.behind
		if f.pressing == 0 {
			q.place(f)
		}
		f = next
	}
}

func (q *Queue[Value]) joinRound(s *sender[Value]) {
	if !s.inRound {
		s.inRound, q.round = true, append(q.round, s)
	}
}

func (q *Queue[Value]) leaveRound(s *sender[Value]) {
	if s.inRound {
		i := slices.Index(q.round, s)
		s.inRound, q.round = false, slices.Delete(q.round, i, i+1)
	}
}

// Wake gives the parked flows that are ready now their turns again.
func (q *Queue[Value]) Wake() {
	for f := q.parked.front; f != nil; {
		next := f.behind
		if q.ready(&f.front.value) {
			q.place(f)
		}
		f = next
	}
}

// WakeFlow is Wake for one flow, and takes no longer for all the others that are parked.
func (q *Queue[Value]) WakeFlow(name Flow) {
	if f := q.flows[name]; f != nil && f.line == &q.parked {
		q.place(f)
	}
}

// choose returns the entry that goes next, or nil.
func (q *Queue[Value]) choose() *entry[Value] {
	for {
		e := q.nextInLine()
		if e == nil || q.ready(&e.value) {
			return e
		}
		q.endTurnOf(e.flow)
		e.flow.leaveLine()
		q.parked.join(e.flow)
	}
}

func (q *Queue[Value]) nextInLine() *entry[Value] {
	var usual *entry[Value]
	if f := q.sending; f == nil || f.line == nil {
		usual = q.nextInRound()
	} else if usual = f.front; usual.class == Report {
		// Nothing may come between the frames of an event with payload (Event Transport §7).
		return usual
	}
	if q.urgent.front != nil {
		return q.urgent.front.front
	}
	forStop := q.nextForStop()
	if forStop == nil || (usual != nil && q.Len() <= shortQueue && usual.before(forStop)) {
		return usual
	}
	return forStop
}

// nextForStop returns a stop or something that must precede one, if that is ready (rule 4).
func (q *Queue[Value]) nextForStop() *entry[Value] {
	for _, shared := range [...]*sharedChain[Value]{&q.emergencies, &q.trains} {
		if shared.stops == 0 {
			continue
		}
		if e := q.firstNeeded(shared.front); q.ready(&e.value) {
			return e
		}
	}
	return nil
}

// nextInRound returns the next entry of the first sender in the round that overtakes no calm one.
func (q *Queue[Value]) nextInRound() *entry[Value] {
	var oldestCalm *entry[Value]
	q.round = slices.DeleteFunc(q.round, func(s *sender[Value]) bool {
		s.inRound = s.command.front != nil || s.others.front != nil
		if s.inRound && !s.flooding && s != &q.background {
			oldestCalm = s.others.oldest(s.command.oldest(oldestCalm))
		}
		return !s.inRound
	})
	for _, s := range q.round {
		switch e := s.inTurn(); {
		case oldestCalm == nil, s.flooding && e.before(oldestCalm):
			return e
		case s == oldestCalm.from:
			return oldestCalm
		}
	}
	return nil
}

// oldest returns the earliest of an entry, which may be nil, and the first entries of the line's flows.
func (l *line[Value]) oldest(oldest *entry[Value]) *entry[Value] {
	for f := l.front; f != nil; f = f.behind {
		if oldest == nil || f.front.before(oldest) {
			oldest = f.front
		}
	}
	return oldest
}

func (s *sender[Value]) inTurn() *entry[Value] {
	if s.command.front == nil || (s.othersNext && s.others.front != nil) {
		return s.others.front.front
	}
	return s.command.front.front
}

// noteTurn takes an entry that is about to go.
func (q *Queue[Value]) noteTurn(e *entry[Value]) {
	if e.class == Urgent || e.class.IsStop() {
		return
	}
	f, s := e.flow, e.from
	if f.line == &q.background.others {
		s = &q.background
	}
	s.othersNext = e.class.IsCommand()
	q.leaveRound(s)
	q.joinRound(s)
	if q.sending != f {
		q.sending, q.sent = f, 0
	}
	q.sent++
	if !e.joined || q.sent >= longestTurn {
		q.sending = nil
	}
}

func (q *Queue[Value]) endTurnOf(f *flow[Value]) {
	if q.sending == f {
		q.sending = nil
	}
}
