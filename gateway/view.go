package gateway

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Healthy returns nil if the router makes progress. It answers within two seconds. A sick bus is
// the layout's problem and not the gateway's, so it does not count here.
func (g *Gateway) Healthy() error { return g.engine.pulse() }

// Summary describes the gateway in one line, its gravest problem first. The wording may change.
func (g *Gateway) Summary() string {
	st := view{g}.Status()
	parts := []string{plural(st.Nodes, "node")}
	connections := 0
	links := st.OpenLCBTCP.Links
	for _, s := range st.Segments {
		links = append(links, s.Links...)
	}
	for _, l := range links {
		switch {
		case l.Bus != nil && l.State == status.LinkUp:
			parts = append(parts, fmt.Sprintf("%s at %.0f%% load", l.Name, 100*l.Bus.Load))
		case l.Bus != nil:
			parts = append(parts, fmt.Sprintf("%s %s", l.Name, l.State))
		case l.State != status.LinkDown:
			connections++
		}
	}
	summary := strings.Join(slices.Insert(parts, 1, plural(connections, "connection")), ", ")
	if len(st.Problems) > 0 {
		summary = st.Problems[0].Summary + " " + summary
	}
	return status.Printable(summary)
}

func plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

// view is what the page, the API and the metrics may see, kept out of the package's interface.
type view struct{ gateway *Gateway }

func (v view) Status() (st status.Status) {
	g := v.gateway
	g.engine.do(func() {
		st = g.engine.router.Status()
		st.Version, st.Reload = g.version, g.reload
		st.Problems = append(st.Problems, g.listenerProblems()...)
		st.Problems = append(st.Problems, g.named.Load().problems...)
		g.describeNetwork(&st)
	})
	status.SortProblems(st.Problems)
	if !st.Reload.OK {
		st.Problems = slices.Insert(st.Problems, 0, status.Problem{
			Kind: status.ProblemReloadFailed, Severity: status.SeverityError, Since: st.Reload.At,
			Summary: "The last reload failed: " + st.Reload.Error, Advice: reloadAdvice,
		})
	}
	return st
}

func (v view) Nodes() (nodes []status.Node) {
	v.gateway.engine.do(func() { nodes = v.gateway.engine.router.Nodes() })
	slices.SortFunc(nodes, func(a, b status.Node) int { return cmp.Compare(a.ID, b.ID) })
	return nodes
}

func (v view) NodeName(id olcb.NodeID) (name string) {
	v.gateway.engine.do(func() { name = v.gateway.engine.router.NodeName(id) })
	return name
}

func (v view) Watch() { v.gateway.engine.do(v.gateway.engine.router.Watch) }

func (v view) Healthy() error { return v.gateway.Healthy() }

func (v view) ViewerRefused() {
	v.gateway.engine.do(func() { v.gateway.engine.router.Refused(status.RefusalViewers) })
}
