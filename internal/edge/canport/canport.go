// Package canport makes a SocketCAN interface a port of a segment. It sets the interface up if it is
// down, moves its frames, and restarts its controller after a bus-off.
package canport

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/socketcan"
	"lcbgwd/internal/edge/busport"
	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/edge/port"
	"lcbgwd/internal/status"
)

// sendRetry is the wait after the device's queue was full. The kernel does not say when it has room.
const sendRetry = 2 * time.Millisecond

// Wanted returns the port for an interface on a segment. It calls bitrate, with the lock held, for
// the bitrate that the settings have at that moment, which is zero if they have none.
func Wanted(segment, iface string, bitrate func() uint32) port.Wanted {
	return port.Wanted{
		Spec: port.Spec{Kind: status.LinkCAN, Name: iface, Segment: segment},
		NewSession: func(p *port.Port) port.Session {
			c := newCANPort(p, bitrate)
			return c.Explained(c.session, downAdvice)
		},
	}
}

func downAdvice(err error) string {
	switch {
	case errors.Is(err, socketcan.ErrAbsent):
		return "Check the name, and the HAT and its overlay in config.txt. " + busport.AbsentAdvice
	case errors.Is(err, socketcan.ErrOnTrial):
		return "The gateway joins the bus by itself when the test ends, within 15 s."
	}
	return ""
}

// canPort is one interface, through all its openings.
type canPort struct {
	*busport.Bus
	// segmentBitrate needs the lock held.
	segmentBitrate func() uint32
	send           func(can.Frame) bool
	retry          *time.Timer
	// restarting is set from when the gateway sets the interface down until the socket has reported
	// that, which is then no reason to end the session.
	restarting atomic.Bool
	// leftDown is set if a restart could not set the interface up again, so that the next opening does.
	leftDown bool

	// The lock guards the rest. refused is set if the kernel did not take the last frame offered.
	socket  *socketcan.Socket
	refused bool
}

func newCANPort(p *port.Port, bitrate func() uint32) *canPort {
	c := &canPort{Bus: busport.New(p, p.Name), segmentBitrate: bitrate}
	c.send = func(frame can.Frame) bool {
		c.Health.Offered(c.Engine.Now())
		c.refused = !c.socket.Send(frame)
		return !c.refused
	}
	c.retry = time.AfterFunc(time.Hour, func() { c.Engine.Do(func() { c.Engine.Ready(c) }) })
	c.retry.Stop()
	c.Link.Describe(func(bus *status.Bus) []status.Problem { return c.Health.Describe(bus, c.Engine.Now()) })
	return c
}

func (c *canPort) session(ctx context.Context) error {
	iface, err := c.bringUp()
	if err != nil {
		return err
	}
	socket, err := socketcan.Open(iface)
	if err != nil {
		return err
	}
	c.Engine.Do(func() {
		c.socket = socket
		c.describeBus(iface)
		c.Health.Opened(c.reading(iface), c.Engine.Now())
	})
	c.restarting.Store(false)
	c.Up(c)

	ctx, cancel := context.WithCancel(ctx)
	var poller sync.WaitGroup
	var watchErr error
	poller.Go(func() {
		watchErr = c.Watch(ctx, c.checkController)
		socket.Close()
	})
	err = c.receive(socket)
	cancel()
	poller.Wait()
	c.Engine.Do(func() {
		c.socket = nil
		c.retry.Stop()
		c.Health.Closed()
	})
	return cmp.Or(watchErr, err)
}

func (c *canPort) receive(socket *socketcan.Socket) error {
	var scratch engine.Scratch
	takeBatch := func(receptions []socketcan.Reception) {
		c.Engine.Enter()
		for i := range receptions {
			c.take(&receptions[i])
		}
		scratch = c.Engine.Leave(scratch)
	}
	for {
		if err := socket.ReceiveEach(takeBatch); !errors.Is(err, socketcan.ErrDown) || !c.restarting.Swap(false) {
			return err
		}
	}
}

func (c *canPort) take(r *socketcan.Reception) {
	now := c.Engine.Now()
	if r.Lost > 0 {
		c.Health.Overflowed(r.Lost, now)
		c.Link.FramesLost()
	}
	switch r.Origin {
	case socketcan.FromBus:
		c.Health.Heard(&r.Frame, now)
		c.Link.ReceiveFrame(r.Frame)
	case socketcan.Confirmation:
		c.Health.Echoed(now)
		c.Link.Confirm(r.Frame)
	case socketcan.FromController:
		c.TakeErrorFrame(r.Frame)
	}
}

// Collect implements engine.Outlet. A CAN socket never waits, so it is written to at once.
func (c *canPort) Collect() engine.Write {
	if c.socket == nil {
		return nil
	}
	c.refused = false
	c.Link.Transmit(c.send)
	if c.refused {
		c.retry.Reset(sendRetry)
	}
	return nil
}
