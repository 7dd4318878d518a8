package core

import (
	"lcbgwd/internal/core/distress"
	"lcbgwd/internal/core/overview"
	"lcbgwd/internal/core/ownnode"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// addOwnNode puts in place the layers that speak and listen as the own node.
func (r *Router) addOwnNode() {
	r.gateways = overview.New(overview.Config{
		OwnID: r.routes.Self().ID, Network: r.routes, Directory: r.roster, Clock: r.clock, Log: r.report.Log,
	})
	r.own = ownnode.New(r.routes, r.clock, r.gateways.Spaces(r.routes.Self(), r.Status))
	r.gateways.Reader = r.own
	r.distress = distress.Listener{Report: r.report, Label: r.roster.Label}
	r.routes.Serve(ownService{r})
}

// ownService gives the messages that are addressed to the own node to both layers that want them.
type ownService struct{ router *Router }

func (s ownService) Take(message olcb.Message) (taken bool) {
	s.router.gateways.Hear(message)
	return s.router.own.Take(message)
}

// aboveRoutes gives the routing table's news to the roster, and each message to the own node too.
type aboveRoutes struct {
	route.Upper
	router *Router
}

func (a aboveRoutes) Spoke(n *route.Node, message olcb.Message) {
	a.Upper.Spoke(n, message)
	a.router.own.Hear(&message)
	a.router.distress.Hear(n.Place.Link, &message)
}

// isGreeting shows the overview a global Verify Node ID, and reports whether it is one that ends here.
func (l *Link) isGreeting(data []byte, sender func() olcb.NodeID) bool {
	return l.router.gateways.Probed(l.state, data, sender)
}

// Gateways returns what is known of the other gateways, to be remembered, restored or forgotten.
func (r *Router) Gateways() *overview.Overview { return r.gateways }

// HealthEvents turns on or off the own node's two events, which say whether Status has a problem.
func (r *Router) HealthEvents(on bool) {
	if on {
		r.own.ProduceHealth(func() bool { return len(r.Status().Problems) == 0 })
	} else {
		r.own.ProduceHealth(nil)
	}
}

// CompleteStatus sets the function that adds to each Status what only the edge knows. It must not
// call the router.
func (r *Router) CompleteStatus(complete func(*status.Status)) { r.complete = complete }
