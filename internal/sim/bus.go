package sim

import (
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
)

const (
	// BitTime is that of LCC's 125 kbit/s.
	BitTime = 8 * time.Microsecond
	// A port's device queue and its retry after a full one are those of SocketCAN.
	deviceQueue = 10
	sendRetry   = 2 * time.Millisecond
)

// Bus is a CAN bus of real speed, on which the lowest identifier wins.
type Bus struct {
	// Bits counts all that the bus has carried.
	Bits int
	// Watch, if set, sees each frame, and the port that sent it if a gateway did.
	Watch func(frame can.Frame, from *Port)

	world       *World
	controllers []*controller
	busy        bool
}

type controller struct {
	bus           *Bus
	port          *Port
	queue         []can.Frame
	unplugged     bool
	receive, sent func(can.Frame)
	// ears is set, and receive is not, if another controller listens for this one.
	ears *controller
}

// AddBus adds a bus with nothing on it.
func (w *World) AddBus() *Bus { return &Bus{world: w} }

func (b *Bus) attach(receive, sent func(can.Frame)) *controller {
	c := &controller{bus: b, receive: receive, sent: sent}
	b.controllers = append(b.controllers, c)
	return c
}

// Attach adds a controller that is told of others' frames and of its own that have left. It returns
// the function that queues a frame there.
func (b *Bus) Attach(receive, sent func(can.Frame)) (send func(can.Frame)) {
	return b.attach(receive, sent).send
}

func (c *controller) send(frame can.Frame) {
	c.queue = append(c.queue, frame)
	c.bus.arbitrate()
}

func (b *Bus) arbitrate() {
	if b.busy {
		return
	}
	var winner *controller
	for _, c := range b.controllers {
		if len(c.queue) > 0 && !c.unplugged && (winner == nil || c.queue[0].ID < winner.queue[0].ID) {
			winner = c
		}
	}
	if winner == nil {
		return
	}
	frame := winner.queue[0]
	winner.queue = winner.queue[1:]
	bits := frames.Bits(&frame)
	b.busy, b.Bits = true, b.Bits+bits
	b.world.After(time.Duration(bits)*BitTime, func() {
		if b.Watch != nil {
			b.Watch(frame, winner.port)
		}
		for _, c := range b.controllers {
			if c == winner {
				c.sent(frame)
			} else if !c.unplugged && c.receive != nil && c != winner.ears {
				c.receive(frame)
			}
		}
		b.busy = false
		b.arbitrate()
	})
}

// Port is a gateway's CAN interface.
type Port struct {
	gateway    *Gateway
	link       *core.Link
	controller *controller
	down       bool
	inbox      inbox
}

// AddPort joins a segment to a bus.
func (s *Segment) AddPort(name string, bus *Bus) *Port {
	g := s.gateway
	p := &Port{gateway: g}
	p.controller = bus.attach(
		func(frame can.Frame) { g.input(&p.inbox, func() { p.link.ReceiveFrame(frame) }) },
		func(frame can.Frame) { g.input(&p.inbox, func() { p.link.Confirm(frame) }) })
	p.controller.port = p
	g.always(func() {
		p.link = g.Router.AddLink(status.LinkCAN, name, s.core)
		if !p.down {
			p.link.Up(portEdge{g, p.transmit})
		}
	})
	return p
}

// SetUp sets the interface up or down. Down, it loses what it had queued.
func (p *Port) SetUp(up bool) {
	p.controller.queue, p.down = nil, !up
	p.gateway.Do(func() {
		if up {
			p.link.Up(portEdge{p.gateway, p.transmit})
		} else {
			p.link.Down("down")
		}
	})
}

// SetPlugged plugs or pulls the cable. Without it the interface stays up, and keeps what it has queued.
func (p *Port) SetPlugged(plugged bool) {
	p.controller.unplugged = !plugged
	p.controller.bus.arbitrate()
}

type portEdge struct {
	gateway  *Gateway
	transmit func()
}

func (portEdge) Resume() {}
func (portEdge) Hangup() {}

func (e portEdge) OutputReady() { e.gateway.ready = append(e.gateway.ready, e.transmit) }

func (p *Port) transmit() {
	p.link.Transmit(func(frame can.Frame) bool {
		if len(p.controller.queue) >= deviceQueue {
			p.gateway.world.After(sendRetry, func() { p.gateway.input(&p.gateway.timers, p.transmit) })
			return false
		}
		p.controller.send(frame)
		return true
	})
}
