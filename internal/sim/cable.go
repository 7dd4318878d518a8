package sim

import (
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// Cable is the network between a program that dials and one that listens, with a real network's faults.
type Cable struct {
	world            *World
	lag              time.Duration
	stall            freeze
	dialer, listener End
	// socket is the dialer's.
	socket *socket
}

// End is what a Cable leads to: a Program, a Hub, or a gateway's listener or uplink.
type End interface{ plug(*socket) }

// AddCable connects two ends. All that crosses it takes lag, in either direction.
func (w *World) AddCable(dialer, listener End, lag time.Duration) *Cable {
	c := &Cable{world: w, lag: lag, stall: freeze{world: w}, dialer: dialer, listener: listener}
	c.Dial()
	return c
}

// Dial opens a new connection, after Cut or Abandon.
func (c *Cable) Dial() {
	near, far := c.world.connect()
	for _, s := range []*socket{near, far} {
		s.cable, s.wake, s.ended = c, func() {}, func() {}
	}
	c.socket = near
	near.carry(func() { c.listener.plug(far) })
	c.dialer.plug(near)
}

// Stall delays all traffic until a time has passed, and loses none.
func (c *Cable) Stall(duration time.Duration) { c.stall.hold(duration) }

// Cut has the dialer close the connection.
func (c *Cable) Cut() {
	c.socket.close()
	c.socket.ended()
}

// Abandon leaves the connection half open: the dialer gives it up, and the listener learns of that
// only from its own time-out.
func (c *Cable) Abandon() {
	near, far := c.socket, c.socket.peer
	near.closed = true
	near.ended()
	c.world.After(limits.PeerVanished, func() {
		if !far.closed {
			far.closed, far.vanished = true, true
			far.ended()
		}
	})
}

// Listener returns the gateway's port for GridConnect clients of a segment, or for OpenLCB-TCP if the
// segment is nil.
func (g *Gateway) Listener(segment *Segment) End {
	return &gatewayEnd{gateway: g, segment: segment}
}

// Dialer returns a new uplink of a segment, or one over OpenLCB-TCP if the segment is nil.
func (g *Gateway) Dialer(segment *Segment) End {
	return &gatewayEnd{gateway: g, segment: segment, uplink: g.addLink(status.LinkTCPUplink, status.LinkGridConnectUplink, segment)}
}

type gatewayEnd struct {
	gateway *Gateway
	segment *Segment
	// An uplink has one link and one inbox for all its connections.
	uplink *core.Link
	inbox  inbox
}

func (e *gatewayEnd) plug(s *socket) {
	g, link, from := e.gateway, e.uplink, &e.inbox
	if link == nil {
		from = &inbox{}
	}
	g.input(from, func() {
		if s.closed {
			return
		}
		if link == nil {
			link = g.addLink(status.LinkTCPClient, status.LinkGridConnectClient, e.segment)
		}
		g.serve(s, link, from)
		s.wake()
	})
}
