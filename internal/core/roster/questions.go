package roster

import (
	"slices"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/limits"
)

const (
	questionReview = 250 * time.Millisecond
	// firstAnswer is twice the time in which a node must reply. A node behind another gateway gets up
	// to farAnswer, since that one knows better and asks first.
	firstAnswer = 1500 * time.Millisecond
	farAnswer   = 4 * time.Second
	// A connection that brings busyInput in one review may come from a full bus.
	busyInput = 100
	// A question that reaches other gateways reaches every bus, so only a few go in each review.
	farCallsAtOnce = 4
)

// questions are those that nodes have yet to answer. Any frame from a node counts as its answer.
type questions struct {
	open   []*entry
	review *clock.Timer
	// inputBefore is each link's count at the last review.
	inputBefore map[*link.Link]uint64
}

type question struct {
	// toAll is set for a question that every node and gateway has got.
	open, repeated, toAll bool
	// The node has had a fair chance to answer since clearSince.
	asked, clearSince time.Time
}

// asked takes a node that has been sent something which it must answer.
func (r *Roster) asked(e *entry, toAll bool) {
	q, now := &e.question, r.clock.Now()
	if e.node.Silent {
		return
	}
	if !q.open {
		r.questions.open = append(r.questions.open, e)
	}
	if !q.open || !e.node.Heard.Before(q.asked) {
		*q = question{open: true, toAll: toAll, asked: now, clearSince: now}
	}
	r.questions.review.StartIfIdle(questionReview)
}

// NodeAsked takes a node that another has sent something which it must answer.
func (r *Roster) NodeAsked(n *route.Node) { r.asked(r.entries[n.ID], false) }

// AllAsked takes a Verify Node ID for all nodes.
func (r *Roster) AllAsked() {
	for n := range r.routes.Nodes() {
		r.asked(r.entries[n.ID], true)
	}
}

// NodeCalledOut takes a node that someone has asked for by its ID, which serves as our second question too.
func (r *Roster) NodeCalledOut(n *route.Node) {
	e := r.entries[n.ID]
	r.asked(e, true)
	if q := &e.question; !q.repeated && r.clock.Since(q.asked) >= firstAnswer {
		q.repeated, q.clearSince = true, r.clock.Now()
	}
}

// reviewQuestions checks once more on a node that has missed one, and then counts it as silent.
func (r *Roster) reviewQuestions() {
	qs, now := &r.questions, r.clock.Now()
	stillAnswering := r.closeAnswered()
	input, farCalls := map[*link.Link]uint64{}, 0
	// Silence and a second question can both open others.
	for _, e := range slices.Clone(qs.open) {
		q, l := &e.question, e.node.Place.Link
		input[l] = l.Traffic.In
		before, counted := qs.inputBefore[l]
		busy := counted && !l.IsBus() && l.Traffic.In-before >= busyInput
		if l.Delayed() || l.Lagging() || busy || r.routes.InExchange(e.node.ID) || (q.toAll && stillAnswering[l]) {
			q.clearSince = now
		}
		switch waited := r.clock.Since(q.clearSince); {
		case q.repeated && waited >= limits.Answer:
			r.silence(e)
		case q.repeated, waited < r.patience(l), l.ToGateway && farCalls == farCallsAtOnce:
		default:
			if l.ToGateway {
				farCalls++
			}
			q.repeated, q.clearSince = true, now
			r.callOut(e)
		}
	}
	qs.inputBefore = input
	if len(qs.open) > 0 {
		qs.review.Start(questionReview)
	}
}

// closeAnswered returns the links on which first answers to a question for all are still coming in.
func (r *Roster) closeAnswered() (stillAnswering map[*link.Link]bool) {
	stillAnswering = map[*link.Link]bool{}
	r.questions.open = slices.DeleteFunc(r.questions.open, func(e *entry) bool {
		q := &e.question
		answered := !e.node.Heard.Before(q.asked)
		if answered && q.toAll && r.clock.Since(q.asked) > questionReview {
			stillAnswering[e.node.Place.Link] = true
		}
		q.open = e.node.Present() && !e.node.Silent && !answered
		return !q.open
	})
	return stillAnswering
}

// patience differs among gateways, so that one asks for a far node and the others only listen.
func (r *Roster) patience(l *link.Link) time.Duration {
	const steps = 8
	if !l.ToGateway || l.IsBus() {
		return firstAnswer
	}
	return farAnswer - time.Duration(r.routes.Self().ID%steps)*questionReview
}

// callOut asks for a node on its own link without addressing it. Some hubs fail on a message for a
// node that has left, and the node may have another alias by now.
func (r *Roster) callOut(e *entry) {
	if !r.routes.InExchange(e.node.ID) {
		r.routes.Tell(e.node.Place.Link, r.routes.Self().Verify(e.node.ID))
	}
}
