package gateway

import (
	"errors"
	"net"
	"net/netip"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

const acceptRetry = 100 * time.Millisecond

type protocol uint8

const (
	unused protocol = iota
	gridConnect
	openLCBTCP
	webPage
)

// role is what a listener, a connection or a port is for.
type role struct {
	protocol protocol
	segment  string
}

func (r role) String() string {
	switch r.protocol {
	case gridConnect:
		return "GridConnect clients of segment " + r.segment
	case openLCBTCP:
		return "OpenLCB-TCP clients"
	case webPage:
		return "the status page and metrics"
	default:
		return "nothing"
	}
}

type listener struct {
	socket net.Listener
	// address is as the settings have it. An inherited socket is never closed by a reload, since it
	// could not be had again.
	address   string
	inherited bool
	accepting bool
	// The engine's lock guards role.
	role role
}

func (l *listener) bound() netip.AddrPort { return addrPort(l.socket.Addr()) }

func addrPort(address net.Addr) netip.AddrPort {
	tcp, isTCP := address.(*net.TCPAddr)
	if !isTCP {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(tcp.AddrPort().Addr().Unmap(), tcp.AddrPort().Port())
}

// adopt puts a listener to work in its role, with both locks held.
func (g *Gateway) adopt(b binding) {
	l, socket := b.listener, b.listener.socket
	if b.role.protocol == unused {
		g.log.Warn("a socket from systemd matches no listener, and refuses connections", "address", socket.Addr().String(),
			"advice", "Use the same ports in the socket unit and in the configuration file.")
	} else if l.role != b.role {
		g.log.Info("listening", "address", socket.Addr().String(), "for", b.role.String())
	}
	l.role, g.addresses[b.role] = b.role, socket.Addr().String()
	g.listeners = append(g.listeners, l)
	if !l.accepting {
		l.accepting = true
		g.tasks.Go(func() { g.accept(l, socket) })
	}
}

func (g *Gateway) accept(l *listener, socket net.Listener) {
	for {
		accepted, err := socket.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			g.log.Warn("cannot accept a connection", "address", socket.Addr().String(), "error", err.Error())
			time.Sleep(acceptRetry)
			continue
		}
		admitted := false
		if tcp, isTCP := accepted.(*net.TCPConn); isTCP {
			byDefault := defaultRangesFor(addrPort(tcp.RemoteAddr()).Addr())
			g.engine.do(func() { admitted = g.admit(tcp, l.role, byDefault) })
		}
		if !admitted {
			accepted.Close()
		}
	}
}

// admit starts to serve a connection if it may come in, with the lock held.
func (g *Gateway) admit(socket *net.TCPConn, to role, byDefault ranges) bool {
	peer := addrPort(socket.RemoteAddr())
	switch allowed := g.settings.allowed(byDefault); {
	case g.isDone() || to.protocol == unused:
		return false
	case !allowed.contain(peer.Addr()):
		g.refuseAddress(peer, to, allowed)
		return false
	case to.protocol == webPage && g.httpHandover.offer(socket):
		return true
	case to.protocol == webPage || len(g.connections) >= limits.Connections:
		g.refuseSurplus(peer, to)
		return false
	}
	g.serveClient(&connection{socket: socket, transport: newTCPTransport(socket), role: to, entrance: to})
	return true
}

// serveClient gives an accepted connection its link and its reader, with the lock held.
func (g *Gateway) serveClient(c *connection) {
	kind := status.LinkGridConnectClient
	if c.role.protocol == openLCBTCP {
		kind = status.LinkTCPClient
	}
	c.name = addrPort(c.socket.RemoteAddr()).String()
	g.attach(c, g.engine.router.AddLink(kind, c.name, g.segmentOf(c.role)))
	g.tasks.Go(func() { g.serve(c) })
}

func (g *Gateway) isDone() bool {
	select {
	case <-g.done:
		return true
	default:
		return false
	}
}
