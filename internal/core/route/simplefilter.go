package route

import (
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/status"
)

// surveyTime is how long the nodes on a link get to show that one of them is not simple.
const surveyTime = time.Second

// simpleFilter decides whether all on a link are simple nodes (Message Network §4).
type simpleFilter struct {
	simple, full, unknown int
	survey                *clock.Timer
	surveyed              bool
}

func (p *path) countNode(kind status.NodeKind, change int) {
	p.group.nodes += change
	switch kind {
	case status.NodeSimple:
		p.simple.simple += change
	case status.NodeFull:
		p.simple.full += change
	case status.NodeUnknown:
		p.simple.unknown += change
	}
	p.reviewSimpleFilter()
}

func (p *path) reviewSimpleFilter() {
	f, t := &p.simple, p.table
	switch {
	case f.simple == 0 || !p.group.simpleFilter:
		f.survey.Stop()
		f.surveyed = false
	case f.full == 0 && !f.surveyed && !f.survey.Pending():
		// The question waits until the message that showed the node has been routed.
		f.survey = t.clock.After(0, func() {
			t.Tell(p.link, t.self.Verify(0))
			f.survey = t.clock.After(surveyTime, func() {
				f.surveyed = true
				p.reviewSimpleFilter()
			})
		})
	}
	p.link.OnlySimple = f.surveyed && f.full+f.unknown == 0 && (p.port == nil || p.segment.lower.Others.Unidentified(p.link) == 0)
}

// SimpleFilterState says whether a link is filtered for simple nodes.
func (t *Table) SimpleFilterState(l *link.Link) status.FilterState {
	switch {
	case l.OnlySimple:
		return status.FilterOn
	case t.paths[l].simple.survey.Pending():
		return status.FilterUnsure
	default:
		return status.FilterOff
	}
}

// SetTCPSimpleFilter turns simple-node filtering on or off for OpenLCB-TCP connections.
func (t *Table) SetTCPSimpleFilter(on bool) { t.tcp.setSimpleFilter(on) }

func (g *group) setSimpleFilter(on bool) {
	g.simpleFilter = on
	for _, p := range g.paths {
		p.reviewSimpleFilter()
	}
}
