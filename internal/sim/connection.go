package sim

import (
	"slices"
	"strconv"

	"lcbgwd/internal/core"
	"lcbgwd/internal/status"
)

// connection is a gateway's edge of a socket.
type connection struct {
	gateway *Gateway
	socket  *socket
	link    *core.Link
	feed    core.Feed
}

func (g *Gateway) serve(s *socket, link *core.Link, from *inbox) {
	c := &connection{gateway: g, socket: s, link: link, feed: link.NewFeed()}
	g.sockets = append(slices.DeleteFunc(g.sockets, func(old *socket) bool { return old.closed }), s)
	s.wake = func() { g.input(from, c.exchange) }
	s.ended = func() {
		reason := status.DisconnectClosed
		if s.vanished {
			reason = status.DisconnectVanished
		}
		g.input(from, func() { link.Disconnected(reason, "") })
	}
	g.Do(func() { link.Up(c) })
}

// accept returns the far end of a new client's connection. The segment is nil for OpenLCB-TCP.
func (g *Gateway) accept(segment *Segment) *socket {
	near, far := g.world.connect()
	g.serve(near, g.addLink(status.LinkTCPClient, status.LinkGridConnectClient, segment), &inbox{})
	return far
}

func (g *Gateway) addLink(forTCP, forSegment status.LinkKind, segment *Segment) (link *core.Link) {
	name := "peer:" + strconv.FormatUint(g.world.scheduled, 10)
	g.Do(func() {
		if segment == nil {
			link = g.Router.AddLink(forTCP, name, nil)
		} else {
			link = g.Router.AddLink(forSegment, name, segment.core)
		}
	})
	return link
}

func (c *connection) OutputReady() { c.gateway.ready = append(c.gateway.ready, c.flush) }
func (c *connection) Resume()      { c.gateway.ready = append(c.gateway.ready, c.exchange) }
func (c *connection) Hangup()      { c.socket.close() }

func (c *connection) exchange() {
	if c.socket.closed {
		return
	}
	rest, err := c.feed(c.socket.unread)
	c.socket.readUpTo(rest)
	if err != nil {
		c.link.Disconnected(status.DisconnectMalformed, err.Error())
		c.Hangup()
	}
	c.flush()
}

func (c *connection) flush() {
	for !c.socket.closed {
		data := c.link.Output()
		written := c.socket.write(data)
		c.link.Wrote(written)
		if written == 0 {
			return
		}
	}
}

// Uplink is a connection that one gateway dials to another.
type Uplink struct {
	from, to             *Gateway
	fromSegment, segment *Segment
	// link belongs to the router of one start of the gateway.
	router *core.Router
	link   *core.Link
	socket *socket
}

// AddUplink joins two gateways over OpenLCB-TCP.
func (g *Gateway) AddUplink(to *Gateway) *Uplink { return newUplink(g, nil, to, nil) }

// AddUplink joins two segments over GridConnect, which makes them one alias space.
func (s *Segment) AddUplink(to *Segment) *Uplink { return newUplink(s.gateway, s, to.gateway, to) }

func newUplink(from *Gateway, fromSegment *Segment, to *Gateway, toSegment *Segment) *Uplink {
	u := &Uplink{from: from, to: to, fromSegment: fromSegment, segment: toSegment}
	u.Dial()
	return u
}

// Dial connects an uplink that is cut, if both gateways are running.
func (u *Uplink) Dial() {
	if !u.from.Running() || !u.to.Running() || (u.socket != nil && !u.socket.closed) {
		return
	}
	if u.router != u.from.Router {
		u.router, u.link = u.from.Router, u.from.addLink(status.LinkTCPUplink, status.LinkGridConnectUplink, u.fromSegment)
	}
	u.socket = u.to.accept(u.segment)
	u.from.serve(u.socket, u.link, &inbox{})
}

// Cut ends the connection.
func (u *Uplink) Cut() {
	if u.socket != nil && !u.socket.closed {
		u.socket.close()
		u.socket.ended()
	}
}
