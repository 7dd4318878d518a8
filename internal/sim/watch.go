package sim

import (
	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/olcb"
)

// SetName has the gateway say what the daemon says of itself, so that other gateways know it for one.
func (g *Gateway) SetName(name string) {
	g.always(func() {
		g.Router.SetInfo(olcb.NodeInfo{Manufacturer: gatewayproto.Manufacturer, Model: "LCC gateway", UserName: name})
	})
}

// WatchNodes turns on watch_nodes, for this and each later start.
func (g *Gateway) WatchNodes() { g.always(func() { g.Router.WatchNodes(true) }) }
