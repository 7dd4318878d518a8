package wire

import (
	"slices"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// answersPause is the silence that shows that all answers to Identify Events have come.
const answersPause = limits.Answer

// Demand says whether the nodes on a port need an announcement.
type Demand uint8

// The answers of Upper.Demand.
const (
	Wanted Demand = iota
	// Undecided is not wanted so far, by nodes that have yet to say all that they want.
	Undecided
	Unwanted
)

// announcementGate keeps off a bus the announcements that no node there wants. The layer above knows
// what they want. The gate holds back those that it is unsure of, and lets through the answers to a
// node's own Identify Events.
type announcementGate struct {
	// Answers from all nodes are due until allDue, and from single ones until their time in due.
	allDue time.Time
	due    map[aliasmap.Alias]time.Time

	// held is in the order of arrival. byEvent has the last for each event, and ranges those of ranges.
	held    []heldAnnouncement
	byEvent map[olcb.EventID]int32
	ranges  []int32
	// outdatedBefore is, for each node, where in held its announcements begin to be true still.
	outdatedBefore map[olcb.NodeID]int32
	// waiting counts those in held that have not been released.
	waiting int
}

type heldAnnouncement struct {
	source olcb.NodeID
	event  olcb.EventID
	from   *link.Link
	// earlier is the index of the one before it for the same event, or -1.
	earlier  int32
	mti      olcb.MTI
	released bool
}

// FilterAnnouncements turns the filter of a CAN or serial port on or off.
func (p *Port) FilterAnnouncements(on bool) {
	switch {
	case on && p.gate == nil && p.Bus != nil:
		p.gate = &announcementGate{due: map[aliasmap.Alias]time.Time{}}
	case !on && p.gate != nil:
		p.ReleaseAnnouncements(eventproto.All)
		p.gate = nil
	}
}

// Heard takes each frame from the port's own nodes, which may ask for announcements.
func (p *Port) Heard(h *frames.Header) {
	if p.gate == nil {
		return
	}
	until := p.wire.clock.Now().Add(answersPause)
	switch h.MTI {
	case olcb.IdentifyEventsGlobal:
		p.gate.allDue = until
	case olcb.IdentifyEventsAddressed:
		p.gate.due[h.Destination] = until
	}
}

// passGate takes each message frame for the port, and reports whether it may go there now.
func (p *Port) passGate(f *Frame) bool {
	w, gate, h := p.wire, p.gate, &f.Header
	if !eventproto.IsAnnouncement(h.MTI) {
		// A state that was announced before a report or a restart must not arrive after it.
		if gate.waiting > 0 && f.Owner != 0 && (eventproto.IsReport(h.MTI) || responder.IsInitialized(h.MTI)) {
			gate.outdatedBefore[f.Owner] = int32(len(gate.held))
		}
		return true
	}
	if f.Owner == 0 || f.Length != can.MaxDataLength {
		return true
	}
	event := olcb.EventID(f.Data.PackBigEndian())
	events := eventproto.Named(h.MTI, event)
	demand := w.upper.Demand(p.Link, events)
	isAnswer := gate.takeAnswer(h.Source, w.clock.Now())
	switch {
	case demand == Wanted || isAnswer:
		// What is held for the same event is older, and goes first. A range has no state to get wrong.
		if events.Width == 0 {
			p.ReleaseAnnouncements(events)
		}
		return true
	case demand == Undecided && len(gate.held) < limits.Announcements && (events.Width == 0 || len(gate.ranges) < limits.HeldRanges):
		gate.hold(heldAnnouncement{source: f.Owner, event: event, from: f.From, mti: h.MTI})
		return false
	case demand == Unwanted:
		p.DropAnnouncements()
	}
	w.report.Withhold(status.FilterAnnouncement, 1)
	return false
}

// takeAnswer reports whether a node on the port has asked an alias for its events.
func (g *announcementGate) takeAnswer(source aliasmap.Alias, now time.Time) bool {
	switch {
	case now.Before(g.allDue):
		g.allDue = now.Add(answersPause)
	case now.Before(g.due[source]):
		g.due[source] = now.Add(answersPause)
	default:
		return false
	}
	return true
}

func (g *announcementGate) hold(a heldAnnouncement) {
	if g.held == nil {
		g.byEvent, g.outdatedBefore = map[olcb.EventID]int32{}, map[olcb.NodeID]int32{}
	}
	index := int32(len(g.held))
	a.earlier = -1
	if eventproto.Named(a.mti, a.event).Width > 0 {
		g.ranges = append(g.ranges, index)
	} else {
		if earlier, exists := g.byEvent[a.event]; exists {
			a.earlier = earlier
		}
		g.byEvent[a.event] = index
	}
	g.held = append(g.held, a)
	g.waiting++
}

// take returns, in order, the indexes of those held that name any of some events.
func (g *announcementGate) take(events eventproto.Range) (indexes []int32) {
	consider := func(index int32) {
		if a := &g.held[index]; !a.released && eventproto.Named(a.mti, a.event).Overlaps(events) {
			a.released, indexes = true, append(indexes, index)
		}
	}
	if events.Width > 0 {
		for index := range int32(len(g.held)) {
			consider(index)
		}
	} else {
		for _, index := range g.ranges {
			consider(index)
		}
		for index, exists := g.byEvent[events.First]; exists && index >= 0; index = g.held[index].earlier {
			consider(index)
		}
		delete(g.byEvent, events.First)
		slices.Sort(indexes)
	}
	g.waiting -= len(indexes)
	return indexes
}

// ReleaseAnnouncements sends those held back that name any of some events.
func (p *Port) ReleaseAnnouncements(events eventproto.Range) {
	w, gate := p.wire, p.gate
	if gate == nil || gate.waiting == 0 {
		return
	}
	for _, index := range gate.take(events) {
		a := gate.held[index]
		at := w.upper.SenderOf(a.source)
		f := For(a.source, frames.MessagePart(frames.Sequence{Source: at.Alias, MTI: a.mti}, frames.Only, a.event.Append(nil)))
		f.From = a.from
		if at.Link != nil {
			f.From, f.Node = at.Link, 0
		}
		if at.Alias == 0 || f.cameBy(p) || index < gate.outdatedBefore[a.source] {
			w.report.Withhold(status.FilterAnnouncement, 1)
			continue
		}
		p.push(&f)
	}
}

// DropAnnouncements gives up those held back, once it is sure that no node on the port wants them.
func (p *Port) DropAnnouncements() {
	if gate := p.gate; gate != nil && gate.held != nil {
		p.wire.report.Withhold(status.FilterAnnouncement, gate.waiting)
		*gate = announcementGate{allDue: gate.allDue, due: gate.due}
	}
}
