package core

import (
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Refused counts a connection that was not let in.
func (r *Router) Refused(reason status.Refusal) { r.report.Counters.Refusals[reason]++ }

// Describe sets the function that adds what the edge knows of a CAN port to its status, and returns
// the faults that it has diagnosed.
func (l *Link) Describe(describe func(*status.Bus) []status.Problem) { l.describe = describe }

// Nodes returns the nodes, in no particular order.
func (r *Router) Nodes() []status.Node { return append(r.roster.Nodes(), r.boards.Nodes()...) }

// NodeName returns the user's name for a node, else its model, else nothing.
func (r *Router) NodeName(id olcb.NodeID) string { return r.roster.Name(id) }

// Status returns what the router knows.
func (r *Router) Status() status.Status {
	self := r.routes.Self()
	st := status.Status{
		NodeID: self.ID.String(), Name: self.Info.UserName, StartedAt: r.clock.Started(),
		Problems: append(r.report.Incidents(), r.roster.Problems()...), Segments: []status.Segment{},
		NamesPending: r.roster.NamesPending(), Counters: r.report.Totals(),
		Events: r.roster.EventKnowledge(),
	}
	nodes, silent := r.roster.Counts()
	st.Nodes, st.SilentNodes = nodes+r.boards.Away(), silent+r.boards.Away()
	st.Problems = append(st.Problems, r.boards.Problems()...)
	for _, s := range r.segments {
		described, traffic := s.routing.Status(), s.traffic()
		described.Links, described.FramesIn, described.FramesOut = s.describeLinks(&st.Problems), traffic.In, traffic.Out
		st.Segments = append(st.Segments, described)
	}
	traffic := r.tcp.traffic()
	st.OpenLCBTCP = status.OpenLCBTCP{Links: r.tcp.describeLinks(&st.Problems), MessagesIn: traffic.In, MessagesOut: traffic.Out}
	if r.complete != nil {
		r.complete(&st)
	}
	r.gateways.Describe(&st)
	status.SortProblems(st.Problems)
	return st
}

func (set *linkSet) traffic() link.Traffic {
	total := set.past
	for _, l := range set.links {
		total.Add(l.state.Traffic)
	}
	return total
}

func (set *linkSet) describeLinks(problems *[]status.Problem) []status.Link {
	links := make([]status.Link, 0, len(set.links))
	for _, l := range set.links {
		state, routes := l.state, l.router.routes
		described := status.Link{
			Name: state.Name, Gateway: state.Gateway, Kind: state.Kind, State: l.linkState(), Detail: status.Printable(l.detail), Since: state.Since,
			Nodes: routes.NodesOn(state), SimpleFilter: routes.SimpleFilterState(state), In: state.Traffic.In, Out: state.Traffic.Out,
		}
		var diagnosed []status.Problem
		if l.bus != nil {
			described.Bus, diagnosed = l.bus.Status(l.describe)
		} else {
			described.QueuedBytes = l.outbox.Backlog()
		}
		*problems = append(*problems, l.problems(diagnosed)...)
		links = append(links, described)
	}
	return links
}

func (l *Link) linkState() status.LinkState {
	switch {
	case !l.state.Up:
		return status.LinkDown
	case l.state.Blocked:
		return status.LinkBlocked
	case l.state.Stalled:
		return status.LinkStalled
	default:
		return status.LinkUp
	}
}
