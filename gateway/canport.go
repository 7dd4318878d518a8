package gateway

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/device/socketcan"
	"lcbgwd/internal/status"
)

// The kernel does not say when a full device queue has room again.
const sendRetry = 2 * time.Millisecond

// canPort is the edge of a SocketCAN interface.
type canPort struct {
	*port
	deviceEdge
	engine *engine
	send   func(can.Frame) bool
	retry  *time.Timer
	// busOff tells the watch on the controller that a restart is needed.
	busOff chan struct{}
	// restarting is set until the socket has reported the gateway's own setting down of the
	// interface, and leftDown until it is up again.
	restarting atomic.Bool
	leftDown   bool

	// The engine's lock guards the rest.
	health  *bushealth.Monitor
	socket  *socketcan.Socket
	refused bool
}

func newCANPort(p *port) *canPort {
	c := &canPort{
		port: p, engine: p.gateway.engine, busOff: make(chan struct{}, 1),
		health: bushealth.New(bushealth.Port{Title: p.link.String(), Interface: p.target}, p.gateway.log),
	}
	c.send = func(frame can.Frame) bool {
		c.refused = !c.socket.Send(frame)
		return !c.refused
	}
	c.retry = time.AfterFunc(time.Hour, func() { c.engine.do(c.OutputReady) })
	c.retry.Stop()
	p.link.Describe(func(bus *status.Bus) []status.Problem { return c.health.Describe(bus, c.engine.now) })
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
	c.engine.do(func() {
		c.socket = socket
		c.describeBus(iface)
		c.health.Opened(iface.Reading, c.engine.now)
	})
	c.restarting.Store(false)
	c.deviceUp(c)

	ctx, cancel := context.WithCancel(ctx)
	var poller sync.WaitGroup
	var watchErr error
	poller.Go(func() {
		watchErr = c.watchDevice(ctx, c.health, c.busOff, c.checkController)
		socket.Close()
	})
	err = c.receive(socket)
	cancel()
	poller.Wait()
	c.engine.do(func() {
		c.socket = nil
		c.retry.Stop()
		c.health.Closed()
	})
	return cmp.Or(watchErr, err)
}

func (c *canPort) receive(socket *socketcan.Socket) error {
	var writes []write
	for {
		receptions, err := socket.Receive()
		if errors.Is(err, socketcan.ErrDown) && c.restarting.Swap(false) {
			continue
		} else if err != nil {
			return err
		}
		c.engine.enter()
		for i := range receptions {
			c.take(&receptions[i])
		}
		writes = c.engine.leave(writes)
	}
}

func (c *canPort) take(r *socketcan.Reception) {
	now := c.engine.now
	if r.Lost > 0 {
		c.health.Overflowed(r.Lost, now)
		c.link.FramesLost()
	}
	switch r.Origin {
	case socketcan.FromBus:
		c.health.Received()
		c.link.ReceiveFrame(r.Frame)
	case socketcan.Confirmation:
		c.health.Echoed()
		c.link.Confirm(r.Frame)
	case socketcan.FromController:
		c.controllerReport(c.health, r.Frame, c.busOff)
	}
}

// OutputReady implements router.Edge.
func (c *canPort) OutputReady() { c.engine.ready = append(c.engine.ready, c) }

func (c *canPort) collect(writes []write) []write {
	if c.socket == nil {
		return writes
	}
	c.refused = false
	c.link.Transmit(c.send)
	if c.refused {
		c.retry.Reset(sendRetry)
	}
	return writes
}
