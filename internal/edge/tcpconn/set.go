// Package tcpconn moves the bytes of TCP connections to and from the core, whether they carry
// GridConnect or OpenLCB-TCP, and whether they were accepted or dialled. It also finds the peers
// that speak the wrong protocol, and those that have vanished.
package tcpconn

import (
	"context"
	"log/slog"
	"net"
	"net/netip"

	"lcbgwd/internal/core"
	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// sendBufferBytes is small, so that a client's backlog stays where the core can see it.
const sendBufferBytes = 128 << 10

// Peer is the other end of a connection, and how it is reached.
type Peer struct {
	Socket    *net.TCPConn
	Transport Transport
	Role      Role
	// Entrance is the role of the listener that accepted it, and zero if it was dialled.
	Entrance Role
	// Description says more about it where its link's name does not, and is otherwise empty.
	Description string
}

// Accepted reports whether the peer is a client, and not an uplink that the gateway dialled.
func (p Peer) Accepted() bool { return p.Entrance.Protocol != None }

// Address returns the peer's own address.
func (p Peer) Address() netip.AddrPort { return AddrPort(p.Socket.RemoteAddr()) }

// AddrPort returns a TCP address, with an IPv4 address as such even on an IPv6 socket.
func AddrPort(address net.Addr) netip.AddrPort {
	tcp, isTCP := address.(*net.TCPAddr)
	if !isTCP {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(tcp.AddrPort().Addr().Unmap(), tcp.AddrPort().Port())
}

// Set is the open connections of one gateway. Its methods need the lock held, except ServeUplink.
type Set struct {
	// Limit is the number of connections at which the set is Full.
	Limit int

	engine *engine.Engine
	log    *slog.Logger
	open   map[*conn]struct{}
	closed chan struct{}
}

// NewSet returns a set without connections, which must be closed before the engine is.
func NewSet(e *engine.Engine, log *slog.Logger) *Set {
	s := &Set{Limit: limits.Connections, engine: e, log: log, open: map[*conn]struct{}{}, closed: make(chan struct{})}
	e.Go(s.watchPeers)
	return s
}

// Full reports whether there is no room for another client.
func (s *Set) Full() bool { return len(s.open) >= s.Limit }

// AddClient gives an accepted connection a link, and a goroutine that reads it until it ends.
func (s *Set) AddClient(peer Peer) {
	kind := status.LinkGridConnectClient
	if peer.Role.Protocol == OpenLCBTCP {
		kind = status.LinkTCPClient
	}
	name := peer.Address().String()
	c := s.attach(peer, name, s.engine.AddLink(kind, name, peer.Role.Segment))
	s.engine.Go(func() { s.serve(c) })
}

// ServeUplink carries the traffic of a link over a dialled connection, until that or the context
// ends. The name is the link's. The lock must not be held.
func (s *Set) ServeUplink(ctx context.Context, peer Peer, name string, link *core.Link) {
	var c *conn
	s.engine.Do(func() { c = s.attach(peer, name, link) })
	stop := context.AfterFunc(ctx, func() {
		s.engine.Do(func() { c.end(status.DisconnectReload, "the gateway closed it") })
	})
	defer stop()
	s.serve(c)
}

func (s *Set) attach(peer Peer, name string, link *core.Link) *conn {
	// These fail only on a connection that is dead already, which its reader will report.
	_ = peer.Socket.SetKeepAliveConfig(keepAlive)
	_ = peer.Socket.SetWriteBuffer(sendBufferBytes)
	c := &conn{Peer: peer, name: name, engine: s.engine, resumed: make(chan struct{}, 1), link: link}
	s.open[c] = struct{}{}
	about := []any{"link", link.String()}
	if peer.Description != "" {
		about = append(about, "peer", peer.Description)
	}
	s.log.Info("connected", about...)
	link.Up(c)
	return c
}

// serve reads a connection until it ends.
func (s *Set) serve(c *conn) {
	err := c.read()
	s.engine.Do(func() {
		c.readEnded(err)
		delete(s.open, c)
	})
}

// ShutOut ends the connections of the chosen clients, for which a reload has left no place.
func (s *Set) ShutOut(why string, chosen func(Peer) bool) {
	for c := range s.open {
		if c.Accepted() && chosen(c.Peer) {
			c.end(status.DisconnectReload, why)
		}
	}
}

// Drained reports whether nothing waits for the connections of the chosen roles.
func (s *Set) Drained(chosen func(Role) bool) bool {
	for c := range s.open {
		if chosen(c.Role) && !c.closed && !c.link.Drained() {
			return false
		}
	}
	return true
}

// Describe adds the peers' descriptions to the status of the links that have a role.
func (s *Set) Describe(role Role, links []status.Link) {
	described := map[string]string{}
	for c := range s.open {
		if c.Role == role && c.Description != "" && !c.closed {
			described[c.name] = status.Printable(c.Description)
		}
	}
	for i := range links {
		links[i].Peer = described[links[i].Name]
	}
}

// Close ends all connections, without a line in the log for each.
func (s *Set) Close() {
	close(s.closed)
	for c := range s.open {
		c.link.Remove()
		c.Hangup()
	}
}
