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
	noInterrupts
	busOff
	wrongBitrate
	alone
	silent
	wiring
	strayInterrupts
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
	wrongMode: {kind: status.ProblemControlMode, severity: status.SeverityError, explain: (*Monitor).explainMode},
	noInterrupts: {
		kind: status.ProblemInterruptLine, severity: status.SeverityError, explain: (*Monitor).explainNoInterrupts,
		explainedBy: []cause{wrongMode},
	},
	busOff:       {kind: status.ProblemBusOff, severity: status.SeverityError, explain: (*Monitor).explainBusOff},
	wrongBitrate: {kind: status.ProblemBitrate, severity: status.SeverityError, explain: (*Monitor).explainBitrate},
	alone: {
		kind: status.ProblemAloneOnBus, severity: status.SeverityError, explain: (*Monitor).explainAlone,
		explainedBy: []cause{wrongMode, busOff, wrongBitrate},
	},
	silent: {
		kind: status.ProblemAloneOnBus, severity: status.SeverityWarning, explain: (*Monitor).explainSilence,
		explainedBy: []cause{wrongMode, busOff, wrongBitrate, alone},
	},
	wiring:          {kind: status.ProblemWiring, severity: status.SeverityWarning, explain: (*Monitor).explainWiring, fades: true},
	strayInterrupts: {kind: status.ProblemInterruptLine, severity: status.SeverityWarning, explain: (*Monitor).explainStrayInterrupts, fades: true},
	overrun:         {kind: status.ProblemOverruns, severity: status.SeverityError, explain: (*Monitor).explainOverrun, fades: true},
	socketOverflow:  {kind: status.ProblemOverruns, severity: status.SeverityError, explain: (*Monitor).explainOverflow, fades: true},
	refusedFrames:   {kind: status.ProblemAdapterErrors, severity: status.SeverityError, explain: (*Monitor).explainRefusal, fades: true},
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
	lasts := !diagnoses[c].fades
	if c == busOff {
		// At a wrong speed the bus-offs end once the other nodes have given up objecting, and nothing is mended.
		lasts = m.reading.State == status.ControllerBusOff || (m.reading.State == status.ControllerPassive && !m.proven)
	}
	return m.faults[c].active && (lasts || now.Sub(m.faults[c].last) < episodeGap)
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
