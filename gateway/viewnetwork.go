package gateway

import "lcbgwd/internal/status"

// describeNetwork adds what the router does not know about listeners and connections, with the
// lock held.
func (g *Gateway) describeNetwork(st *status.Status) {
	type place struct {
		role role
		name string
	}
	peers := map[place]string{}
	for c := range g.connections {
		if c.peer != "" && !c.closed {
			peers[place{c.role, c.name}] = status.Printable(c.peer)
		}
	}
	describe := func(on role, links []status.Link) (listen string) {
		for i := range links {
			links[i].Peer = peers[place{on, links[i].Name}]
		}
		return g.addresses[on]
	}
	tcp := &st.OpenLCBTCP
	tcp.Listen, tcp.Unpublished = describe(role{protocol: openLCBTCP}, tcp.Links), g.settings.OpenLCBTCP.Unpublished
	settings := map[string]Segment{}
	for _, s := range g.settings.Segments {
		settings[s.Name] = s
	}
	for i := range st.Segments {
		s := &st.Segments[i]
		s.Listen = describe(role{gridConnect, s.Name}, s.Links)
		s.Unpublished, s.WebSocket = settings[s.Name].Unpublished, settings[s.Name].webSocketAt()
	}
}
