package sim

import (
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/status"
)

const (
	// AdapterQueue is how many frames an adapter holds, as a CANable does. It drops the rest unnoticed.
	AdapterQueue = 30
	usbDelay     = time.Millisecond
)

// Adapter is a gateway's serial adapter. It confirms no frame, and pushes back on none.
type Adapter struct {
	// Dropped counts the frames that it had no room for, and MostHeld is its fullest.
	Dropped, MostHeld int
	// Delay is how long a frame takes to reach it. It starts as the millisecond of USB.
	Delay time.Duration

	port    *Port
	batch   time.Duration
	heard   []can.Frame
	reports inbox
}

// AddAdapter joins a segment to a bus through a serial adapter, which gathers what it hears for up
// to batch. That is 16 ms for an FTDI chip.
func (s *Segment) AddAdapter(name string, bus *Bus, batch time.Duration) *Adapter {
	g := s.gateway
	a := &Adapter{Delay: usbDelay, port: &Port{gateway: g}, batch: batch}
	a.port.controller = bus.attach(a.hear, func(can.Frame) {})
	a.port.controller.port = a.port
	g.Do(func() {
		a.port.link = g.Router.AddLink(status.LinkSerial, name, s.core)
		a.port.link.Up(portEdge{g, a.transmit})
	})
	return a
}

func (a *Adapter) transmit() {
	g, link, controller := a.port.gateway, a.port.link, a.port.controller
	link.Transmit(func(frame can.Frame) bool {
		g.ready = append(g.ready, func() { link.Confirm(frame) })
		g.world.After(a.Delay, func() {
			if len(controller.queue) >= AdapterQueue {
				a.Dropped++
				return
			}
			controller.send(frame)
			a.MostHeld = max(a.MostHeld, len(controller.queue))
		})
		return true
	})
}

func (a *Adapter) hear(frame can.Frame) {
	a.heard = append(a.heard, frame)
	if len(a.heard) > 1 {
		return
	}
	g := a.port.gateway
	g.world.After(g.world.Between(0, a.batch), func() {
		g.input(&a.reports, func() {
			for _, frame := range a.heard {
				a.port.link.ReceiveFrame(frame)
			}
			a.heard = a.heard[:0]
		})
	})
}
