// Package distress turns a node's own reports of trouble, which are well-known events, into problems
// that name the node. It only listens.
package distress

import (
	"fmt"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// trouble is what one event reports.
type trouble struct {
	kind         status.ProblemKind
	severity     status.Severity
	what, advice string
}

const powerAdvice = "Measure the voltage at that board while the layout is busy. " +
	"Feed power into the cable nearer to it, or use a stronger supply."

// The events of Event Identifiers §5.2 and §5.3.
var (
	belowOwnNeed = trouble{
		status.ProblemBrownout, status.SeverityWarning, "a brownout: its power fell below what it needs", powerAdvice,
	}
	belowStandard = trouble{
		status.ProblemBrownout, status.SeverityWarning, "a brownout: its power fell below the standard's minimum", powerAdvice,
	}
	duplicateID = trouble{
		status.ProblemDuplicateID, status.SeverityError, "that another node has its ID",
		"Give one of the two another node ID, and restart both: a node that reports this stops working until then.",
	}
)

func troubleOf(event olcb.EventID) *trouble {
	switch event {
	case 0x0100_0000_0000_FFF1:
		return &belowOwnNeed
	case 0x0100_0000_0000_FFF0:
		return &belowStandard
	case 0x0101_0000_0000_0201:
		return &duplicateID
	default:
		return nil
	}
}

// Listener hears the nodes of one gateway.
type Listener struct {
	Report *report.Recorder
	// Label names a node in a sentence.
	Label func(olcb.NodeID) string
}

// Hear takes each message of a node, with the link that it came by.
func (l Listener) Hear(from *link.Link, m *olcb.Message) {
	if !eventproto.IsReport(m.MTI) {
		return
	}
	event, _ := m.Event()
	t := troubleOf(event)
	if t == nil {
		return
	}
	news := l.Report.Incident(m.Source.String(), status.Problem{
		Kind: t.kind, Severity: t.severity, Advice: t.advice, Node: m.Source.String(),
		Summary: fmt.Sprintf("The node %s at the %v reports %s.", l.Label(m.Source), from, t.what),
	})
	if !news {
		return
	}
	if t == &duplicateID {
		l.Report.Counters.DuplicateIDs++
	}
	l.Report.Log.Warn("a node reports "+t.what, "node", l.Label(m.Source), "link", from.String(), "advice", t.advice)
}
