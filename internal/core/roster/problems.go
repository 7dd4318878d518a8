package roster

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

const (
	// A node that has started restartsShown times within restartWindow keeps restarting.
	restartsShown   = 4
	restartWindow   = 5 * time.Minute
	quickestRestart = 100 * time.Millisecond
	silentNamed     = 5
	timeOfDay       = "15:04:05 on 2 January"

	oneSilentAdvice = "Check its power and its cable. If it was removed on purpose, this goes by itself after a day."
)

// noteStart takes a node that has sent Initialization Complete.
func (r *Roster) noteStart(e *entry) {
	// A loop can bring one start several times.
	if r.clock.Since(e.starts[0]) < quickestRestart {
		return
	}
	copy(e.starts[1:], e.starts[:])
	e.starts[0] = r.clock.Now()
	if r.clock.Since(e.starts[restartsShown-1]) > restartWindow {
		return
	}
	const advice = "Unless you are restarting it yourself, check that its power supply is strong enough, and look for a short circuit on its outputs."
	news := r.report.Incident(e.node.ID.String(), status.Problem{
		Kind: status.ProblemNodeRestarting, Severity: status.SeverityWarning, Advice: advice,
		Summary: fmt.Sprintf("The node %s at the %v keeps restarting.", r.Label(e.node.ID), e.node.Place.Link),
	})
	if news {
		r.report.Log.Warn("a node keeps restarting", "node", r.Label(e.node.ID), "link", e.node.Place.Link.String(), "advice", advice)
	}
}

// Problems has one for each group of nodes that may have fallen silent at one moment.
func (r *Roster) Problems() (problems []status.Problem) {
	r.dropLongSilent()
	rest := slices.DeleteFunc(r.silentEntries(), func(e *entry) bool { return !e.missed })
	for len(rest) > 0 {
		var together []*entry
		noticed := rest[0].silentSince
		rest = slices.DeleteFunc(rest, func(e *entry) bool {
			goneByThen := !e.node.Heard.After(noticed) || len(problems) == limits.Incidents-1
			if goneByThen {
				together = append(together, e)
			}
			return goneByThen
		})
		problems = append(problems, r.silentProblem(together))
	}
	return problems
}

func (r *Roster) silentProblem(together []*entry) status.Problem {
	problem := status.Problem{Kind: status.ProblemNodeSilent, Severity: status.SeverityWarning, Since: together[0].silentSince}
	var labels, places []string
	var heard time.Time
	for _, e := range together {
		heard = clock.Later(heard, e.node.Heard)
		if len(labels) < silentNamed {
			labels = append(labels, r.Label(e.node.ID))
		}
		if place := "the " + e.node.Place.Link.String(); len(places) < silentNamed && !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	who, where, when := strings.Join(labels, ", "), status.Printable(strings.Join(places, " and ")), heard.Format(timeOfDay)
	if len(together) == 1 {
		problem.Summary = fmt.Sprintf("The node %s at %s does not answer. It was last heard at %s.", who, where, when)
		problem.Advice = oneSilentAdvice
		return problem
	}
	if more := len(together) - len(labels); more > 0 {
		who += fmt.Sprintf(" and %d more", more)
	}
	problem.Summary = fmt.Sprintf("%d nodes at %s have fallen silent together: %s. The last was heard at %s.", len(together), where, who, when)
	problem.Advice = "Check the power supply or the cable that they share. If they were removed on purpose, this goes by itself after a day."
	return problem
}
