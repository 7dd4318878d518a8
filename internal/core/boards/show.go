package boards

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/roster"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// named is how many boards or places one problem spells out.
const named = 5

// Away counts the boards that the roster does not have.
func (r *Register) Away() int { return len(r.away) }

// Nodes returns those boards, as silent nodes.
func (r *Register) Nodes() (nodes []status.Node) {
	for id, a := range r.away {
		b := r.boards[id]
		n := roster.Describe(id, b.Info)
		n.State, n.Kind, n.LastHeard = status.NodeSilent, b.Kind, a.heard
		n.Segment, n.Link = status.Printable(b.Place.Segment), b.Place.Link
		nodes = append(nodes, n)
	}
	return nodes
}

// Problems has one for the boards that are missed on each bus or uplink, and one for each segment's clients.
func (r *Register) Problems() (problems []status.Problem) {
	var missed []*board
	for _, id := range r.awayIDs() {
		if !r.away[id].missed.IsZero() {
			missed = append(missed, r.boards[id])
		}
	}
	slices.SortStableFunc(missed, func(a, b *board) int { return comparePlaces(a.area(), b.area()) })
	for len(missed) > 0 {
		count := slices.IndexFunc(missed, func(b *board) bool { return b.area() != missed[0].area() })
		if count < 0 || len(problems) == limits.Incidents-1 {
			count = len(missed)
		}
		problems = append(problems, r.problem(missed[:count]))
		missed = missed[count:]
	}
	return problems
}

// area is a board's place without the address of a client, since WiFi boards lose power together too.
func (b *board) area() inventory.Place {
	area := b.Place
	if area.Kind == status.LinkGridConnectClient {
		area.Link = ""
	}
	return area
}

func (r *Register) problem(missed []*board) status.Problem {
	problem := status.Problem{Kind: status.ProblemNodeSilent, Severity: status.SeverityWarning}
	var labels, places []string
	var heard time.Time
	for _, b := range missed {
		problem.Since, heard = clock.Earlier(problem.Since, r.away[b.ID].missed), clock.Later(heard, r.away[b.ID].heard)
		if len(labels) < named {
			labels = append(labels, r.Roster.Label(b.ID))
		}
		if place := "the " + describe(b.Place); len(places) < named && !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	who, where, when := strings.Join(labels, ", "), strings.Join(places, " and "), "since the gateway started"
	if !heard.IsZero() {
		when = "since " + status.Corrected(heard, r.Clock.Now()).Format(roster.TimeOfDay)
	}
	if len(missed) == 1 {
		problem.Summary = fmt.Sprintf("The node %s, last seen at %s, has not answered %s.", who, where, when)
		problem.Advice, problem.Node = adviceForOne(missed[0].ID), missed[0].ID.String()
		return problem
	}
	if more := len(missed) - len(labels); more > 0 {
		who += fmt.Sprintf(" and %d more", more)
	}
	problem.Summary = fmt.Sprintf("%d nodes, last seen at %s, have not answered %s: %s.", len(missed), where, when, who)
	problem.Advice = "Check their power and their cables. For each that was removed on purpose, run lcbgwd forget with its name on the gateway's machine."
	return problem
}

func adviceForOne(id olcb.NodeID) string {
	return fmt.Sprintf("Check its power and its cable. If it was removed on purpose, run this on the gateway's machine: lcbgwd forget %v", id)
}
