package overview

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"lcbgwd/internal/core/memorymap"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// content returns what other gateways are to read, from this gateway's whole status.
func (o *Overview) content(st *status.Status) memorymap.Content {
	return memorymap.Content{
		WatchesNodes: o.watching, Uptime: o.Clock.Now().Sub(o.Clock.Started()), Neighbours: o.neighbours(), Report: o.report(st),
	}
}

func (o *Overview) neighbours() (neighbours []memorymap.Neighbour) {
	add := func(id olcb.NodeID, state memorymap.NeighbourState) {
		if id == 0 || len(neighbours) == limits.Gateways || slices.ContainsFunc(neighbours, func(n memorymap.Neighbour) bool { return n.ID == id }) {
			return
		}
		n := memorymap.Neighbour{ID: id, State: state}
		if g := o.find(id); g != nil {
			n.Revision = g.head.Revision
		}
		neighbours = append(neighbours, n)
	}
	for _, g := range o.gateways {
		if g.joined && g.via == nil && (g.state == status.GatewayVanished || g.state == status.GatewayAwaited) && o.watching {
			add(g.id, memorymap.Vanished)
		}
	}
	for _, c := range o.connections {
		if id := o.neighbour(c); c.direct && o.carries(c) {
			add(id, memorymap.Connected)
		}
	}
	for _, f := range o.farewells {
		add(f.id, memorymap.Left)
	}
	for _, c := range o.connections {
		add(o.neighbour(c), memorymap.Elsewhere)
	}
	return neighbours
}

// report leaves out what other gateways have reported.
func (o *Overview) report(st *status.Status) memorymap.Report {
	r := memorymap.Report{Name: st.Name, Version: st.Version, Page: st.Page}
	for _, l := range allLinks(st) {
		r.Nodes += l.Nodes
		if !isClient(l) {
			r.Ports = append(r.Ports, memorymap.Port{Name: l.Name, Kind: l.Kind, State: l.State})
		}
	}
	for _, c := range o.connections {
		if c.leaving || o.neighbour(c) != 0 {
			r.Nodes -= o.Network.NodesOn(c.link)
		}
	}
	for _, p := range st.Problems {
		if p.Gateway == "" {
			began := min(max(p.Since.Sub(o.Clock.Started()), 0), o.Clock.Now().Sub(o.Clock.Started()))
			r.Problems = append(r.Problems, memorymap.Problem{
				Kind: p.Kind, Severity: p.Severity, Summary: p.Summary, Advice: p.Advice, Began: uint32(began / time.Second),
			})
		}
	}
	return r
}

func allLinks(st *status.Status) (links []status.Link) {
	for _, s := range st.Segments {
		links = append(links, s.Links...)
	}
	return append(links, st.OpenLCBTCP.Links...)
}

func isClient(l status.Link) bool {
	return l.Kind == status.LinkGridConnectClient || l.Kind == status.LinkTCPClient
}

// window returns what a configuration tool is to show, from this gateway's whole status.
func (o *Overview) window(st *status.Status) memorymap.Window {
	w := memorymap.Window{Report: o.report(st), Others: o.othersLine(st.Gateways)}
	for _, s := range st.Segments {
		w.Ports = append(w.Ports, portLines("Segment "+s.Name, s.Listen, s.Links)...)
	}
	w.Ports = append(w.Ports, portLines("OpenLCB-TCP", st.OpenLCBTCP.Listen, st.OpenLCBTCP.Links)...)
	return w
}

func portLines(place, listen string, links []status.Link) (lines []string) {
	clients := 0
	for _, l := range links {
		switch {
		case isClient(l):
			clients++
		case l.Bus != nil:
			lines = append(lines, fmt.Sprintf("%s, bus at %s: %s, %s, %.0f%% load", place, l.Name, l.State, counted(l.Nodes, "node"), 100*l.Bus.Load))
		default:
			lines = append(lines, fmt.Sprintf("%s, uplink to %s: %s, %s", place, l.Label(), l.State, counted(l.Nodes, "node")))
		}
	}
	if listen != "" {
		lines = append(lines, fmt.Sprintf("%s, listening on %s: %s", place, listen, counted(clients, "client")))
	}
	return lines
}

func (o *Overview) othersLine(gateways []status.Gateway) string {
	if !o.watching {
		return "Not looked at, since watch_nodes is off."
	}
	var parts []string
	note := func(words string, applies func(status.Gateway) bool) {
		count := 0
		for _, g := range gateways {
			if applies(g) {
				count++
			}
		}
		if count > 0 {
			parts = append(parts, fmt.Sprint(count, " ", words))
		}
	}
	for _, state := range status.GatewayStates {
		note(string(state), func(g status.Gateway) bool { return g.State == state })
	}
	note("with problems, which the status page shows", func(g status.Gateway) bool { return len(g.Problems) > 0 })
	if len(parts) == 0 {
		return "None."
	}
	return strings.Join(parts, ", ") + "."
}

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
