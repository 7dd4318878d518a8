package gateway

import (
	"net"
	"net/netip"

	"lcbgwd/internal/edge/tcpconn"
)

// pageAddress returns the address of the status page as others can use it, or nothing if there is no
// page. It needs the lock held.
func (g *Gateway) pageAddress() string {
	host, port, err := net.SplitHostPort(g.listeners.Address(tcpconn.ForHTTP))
	if err != nil {
		return ""
	}
	if bound, _ := netip.ParseAddr(host); bound.IsUnspecified() {
		host = hostName() + ".local"
		if own := g.connections.OwnAddress(); own.IsValid() {
			host = own.String()
		}
	}
	return "http://" + net.JoinHostPort(host, port) + "/"
}
