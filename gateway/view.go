package gateway

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/status"
	"lcbgwd/internal/view/events"
	"lcbgwd/olcb"
)

// Healthy returns nil if the router makes progress. It answers within two seconds. A sick bus is
// the layout's problem and not the gateway's, so it does not count here.
func (g *Gateway) Healthy() error { return g.engine.Pulse() }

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
	v.gateway.engine.Do(func() { st = v.gateway.engine.Router().Status() })
	return st
}

// completeStatus adds what the core does not know, with the lock held. The core calls it, so that the
// own node's memory and its health events have the same as the page.
func (g *Gateway) completeStatus(st *status.Status) {
	st.Version, st.Reload, st.Page = g.version, g.reload, g.pageAddress()
	st.Problems = append(st.Problems, g.gate.Problems()...)
	st.Problems = append(st.Problems, g.listeners.Problems()...)
	st.Problems = append(st.Problems, g.named.Load().problems...)
	st.Problems = append(st.Problems, g.keeper.Problems()...)
	if !st.Reload.OK {
		st.Problems = append(st.Problems, status.Problem{
			Kind: status.ProblemReloadFailed, Severity: status.SeverityError, Since: st.Reload.At,
			Summary: "The last reload failed: " + st.Reload.Error, Advice: reloadAdvice,
		})
	}
	g.describeNetwork(st)
}

// describeNetwork adds what the core does not know about listeners and connections, with the lock held.
func (g *Gateway) describeNetwork(st *status.Status) {
	tcp := &st.OpenLCBTCP
	g.connections.Describe(tcpconn.ForOpenLCBTCP, tcp.Links)
	tcp.Listen, tcp.Unpublished = g.listeners.Address(tcpconn.ForOpenLCBTCP), g.settings.OpenLCBTCP.Unpublished
	for i := range st.Segments {
		s := &st.Segments[i]
		role, settings := tcpconn.ForSegment(s.Name), g.settings.segment(s.Name)
		g.connections.Describe(role, s.Links)
		s.Listen, s.Unpublished, s.WebSocket = g.listeners.Address(role), settings.Unpublished, settings.webSocket().Path()
	}
}

func (v view) Nodes() (nodes []status.Node) {
	v.gateway.engine.Do(func() { nodes = v.gateway.engine.Router().Nodes() })
	slices.SortFunc(nodes, func(a, b status.Node) int { return cmp.Compare(a.ID, b.ID) })
	return nodes
}

func (v view) NodeName(id olcb.NodeID) (name string) {
	v.gateway.engine.Do(func() { name = v.gateway.engine.Router().NodeName(id) })
	return name
}

func (v view) Watch() { v.gateway.engine.Do(v.gateway.engine.Router().Watch) }

func (v view) Healthy() error { return v.gateway.Healthy() }

func (v view) ViewerRefused() {
	v.gateway.engine.Do(func() { v.gateway.engine.Router().Refused(status.RefusalViewers) })
}

func (v view) Events() *events.Catalog { return v.gateway.catalog }

// SettingsText returns the settings in effect, for the report.
func (v view) SettingsText() string {
	g := v.gateway
	var settings Settings
	g.engine.Do(func() { settings = g.settings.clone() })
	if g.showSettings == nil {
		return fmt.Sprintf("%+v\n", settings)
	}
	return g.showSettings(settings)
}

// RecentLog returns the log's last lines, for the report. Only the daemon's own logger keeps them.
func (v view) RecentLog() []string {
	if keeper, ok := v.gateway.log.Handler().(interface{ RecentLines() []string }); ok {
		return keeper.RecentLines()
	}
	return nil
}
