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
	togetherGap     = 10 * time.Second

	oneSilentAdvice = "Check its power and its cable. If it was removed on purpose, run lcbgwd forget with its name on the gateway's machine."
)

// TimeOfDay is the form of a time in a problem's sentence.
const TimeOfDay = "15:04:05 on 2 January"

// noteStart takes a node that has sent Initialization Complete.
func (r *Roster) noteStart(e *entry) {
	// A loop can bring one start several times.
	if r.clock.Since(e.starts[0]) < quickestRestart {
		return
	}
	copy(e.starts[1:], e.starts[:])
	e.starts[0] = r.clock.Now()
	e.startCount++
	if r.clock.Since(e.starts[restartsShown-1]) > restartWindow {
		return
	}
	const advice = "Unless you are restarting it yourself, check that its power supply is strong enough, and look for a short circuit on its outputs."
	news := r.report.Incident(e.node.ID.String(), status.Problem{
		Kind: status.ProblemNodeRestarting, Severity: status.SeverityWarning, Advice: advice, Node: e.node.ID.String(),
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
	slices.SortStableFunc(rest, func(a, b *entry) int { return a.goneBy().Compare(b.goneBy()) })
	for len(rest) > 0 {
		var group []*entry
		moment := rest[0].goneBy()
		rest = slices.DeleteFunc(rest, func(e *entry) bool {
			// The last problem that there is room for takes all the rest.
			belongs := !e.node.Heard.After(moment) || len(problems) == limits.Incidents-1
			if belongs {
				group = append(group, e)
			}
			return belongs
		})
		problems = append(problems, r.silentProblem(group, moment))
	}
	return problems
}

// goneBy returns the latest time at which a silent node can have died: that of the first of the two
// questions that it missed.
func (e *entry) goneBy() time.Time {
	return clock.Later(e.node.Heard, e.silentSince.Add(-firstAnswer-limits.Answer))
}

// silentProblem takes the moment by which the first of a group was gone.
func (r *Roster) silentProblem(group []*entry, moment time.Time) status.Problem {
	problem := status.Problem{Kind: status.ProblemNodeSilent, Severity: status.SeverityWarning, Since: group[0].silentSince}
	var labels, places []string
	first, last := group[0].node.Heard, group[0].node.Heard
	for _, e := range group {
		first, last = clock.Earlier(first, e.node.Heard), clock.Later(last, e.node.Heard)
		if len(labels) < silentNamed {
			labels = append(labels, r.Label(e.node.ID))
		}
		if place := "the " + e.node.Place.Link.String(); len(places) < silentNamed && !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	if len(places) == 1 {
		problem.Node = group[0].node.ID.String()
	}
	who, where := strings.Join(labels, ", "), status.Printable(strings.Join(places, " and "))
	if more := len(group) - len(labels); more > 0 {
		who += fmt.Sprintf(" and %d more", more)
	}
	when := func(then time.Time) string { return status.Corrected(then, r.clock.Now()).Format(TimeOfDay) }
	const removed = " For each that was removed on purpose, run lcbgwd forget with its name on the gateway's machine."
	// Quiet nodes are asked one after another, so even those of one supply were last heard some time apart.
	switch closeTogether := togetherGap + time.Duration(len(group))*watchGap; {
	case len(group) == 1:
		problem.Summary = fmt.Sprintf("The node %s at %s does not answer. It was last heard at %s.", who, where, when(last))
		problem.Advice = oneSilentAdvice
	case last.Sub(first) <= closeTogether && !last.After(moment):
		problem.Summary = fmt.Sprintf("%d nodes at %s have fallen silent together: %s. The last was heard at %s.", len(group), where, who, when(last))
		problem.Advice = "Check the power supply or the cable that they share." + removed
	default:
		problem.Summary = fmt.Sprintf("%d nodes at %s do not answer: %s. They were last heard between %s and %s.",
			len(group), where, who, when(first), when(last))
		problem.Advice = "The gateway cannot tell whether they failed one by one or at one moment. Check the power and the cable of each." + removed
	}
	return problem
}
