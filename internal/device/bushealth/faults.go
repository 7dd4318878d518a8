package bushealth

import (
	"fmt"
	"slices"
	"time"

	"lcbgwd/internal/status"
)

// cause is something that can be wrong, in the order of showing.
type cause uint8

const (
	wrongMode cause = iota
	busOff
	wrongBitrate
	alone
	silent
	wiring
	overrun
	socketOverflow
	refusedFrames
	causes
)

type diagnosis struct {
	kind     status.ProblemKind
	severity status.Severity
	// explain returns what follows the port's name in the summary, and the advice.
	explain func(*Monitor) (summary, advice string)
	// explainedBy are the causes that have this one as their symptom.
	explainedBy []cause
	// fades is set for a fault that no good frame disproves, and that ends by not recurring.
	fades bool
}

var diagnoses = [causes]diagnosis{
	wrongMode:    {kind: status.ProblemControlMode, severity: status.SeverityError, explain: (*Monitor).explainMode},
	busOff:       {kind: status.ProblemBusOff, severity: status.SeverityError, explain: (*Monitor).explainBusOff},
	wrongBitrate: {kind: status.ProblemBitrate, severity: status.SeverityError, explain: (*Monitor).explainBitrate},
	alone: {
		kind: status.ProblemAloneOnBus, severity: status.SeverityError, explain: (*Monitor).explainAlone,
		explainedBy: []cause{wrongMode, wrongBitrate},
	},
	silent: {
		kind: status.ProblemAloneOnBus, severity: status.SeverityWarning, explain: (*Monitor).explainSilence,
		explainedBy: []cause{wrongMode, busOff, wrongBitrate, alone},
	},
	wiring:         {kind: status.ProblemWiring, severity: status.SeverityWarning, explain: (*Monitor).explainWiring, fades: true},
	overrun:        {kind: status.ProblemOverruns, severity: status.SeverityError, explain: (*Monitor).explainOverrun, fades: true},
	socketOverflow: {kind: status.ProblemOverruns, severity: status.SeverityError, explain: (*Monitor).explainOverflow, fades: true},
	refusedFrames:  {kind: status.ProblemAdapterErrors, severity: status.SeverityError, explain: (*Monitor).explainRefusal, fades: true},
}

type fault struct {
	active      bool
	since, last time.Time
}

func (m *Monitor) raise(c cause, now time.Time) {
	f := &m.faults[c]
	if !m.stands(c, now) {
		f.since = now
		if now.Sub(f.last) >= relogAfter && !m.explained(c, now) {
			summary, advice := diagnoses[c].explain(m)
			m.log.Warn("a port "+summary, "link", m.port.Title, "advice", advice)
		}
	}
	f.active, f.last = true, now
}

func (m *Monitor) clear(over ...cause) {
	for _, c := range over {
		m.faults[c].active = false
	}
}

func (m *Monitor) stands(c cause, now time.Time) bool {
	recovered := c == busOff && m.reading.State != status.ControllerBusOff
	return m.faults[c].active && (now.Sub(m.faults[c].last) < episodeGap || (!diagnoses[c].fades && !recovered))
}

func (m *Monitor) explained(c cause, now time.Time) bool {
	return slices.ContainsFunc(diagnoses[c].explainedBy, func(other cause) bool { return m.stands(other, now) })
}

func (m *Monitor) problems(now time.Time) (problems []status.Problem) {
	for c := range causes {
		if d := &diagnoses[c]; m.stands(c, now) && !m.explained(c, now) {
			summary, advice := d.explain(m)
			problems = append(problems, status.Problem{
				Kind: d.kind, Severity: d.severity, Since: m.faults[c].since,
				Summary: status.Printable(fmt.Sprintf("The %s %s.", m.port.Title, summary)), Advice: advice,
			})
		}
	}
	return problems
}
