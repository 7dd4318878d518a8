// Package busport is what CAN interfaces and serial adapters have in common: the watch on their CAN
// controller, and what the owner is told when the device is not there.
package busport

import (
	"context"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core"
	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/edge/port"
)

// poll is how often a device is asked for what it does not report by itself.
const poll = 2 * time.Second

// Bus is a port with a CAN controller. It lasts through all the openings of its device.
type Bus struct {
	*port.Port
	// Health is guarded by the lock.
	Health *bushealth.Monitor
	// busOff wakes Watch when the controller needs a restart.
	busOff chan struct{}
}

// New returns the bus of a port. The name of the network interface is empty for a serial adapter.
func New(p *port.Port, iface string) *Bus {
	return &Bus{
		Port: p, busOff: make(chan struct{}, 1),
		Health: bushealth.New(bushealth.Port{Title: p.Link.String(), Interface: iface}, p.Log),
	}
}

// SetPace tells the core the speed of the bus, and whether the driver confirms a frame only once it
// is on the bus. If not, the core paces by bit time. It needs the lock held.
func (b *Bus) SetPace(bitrate uint32, driver bushealth.Driver) {
	b.Link.SetBus(core.BusFacts{Bitrate: bitrate, ConfirmsOnBus: driver.Echo == bushealth.EchoOnBus})
}

// Up starts traffic. The outlet is collected from whenever the core has frames for the bus.
func (b *Bus) Up(outlet engine.Outlet) {
	b.Opened()
	b.Log.Info("connected", "link", b.Link.String())
	b.Engine.Do(func() { b.Link.Up(edge{b.Engine, outlet}) })
}

// JoinAgain starts over on a bus that is up and has missed the gateway's joining. It needs the lock held.
func (b *Bus) JoinAgain(outlet engine.Outlet) {
	b.Log.Info("a node has answered, so the gateway joins the bus again", "link", b.Link.String())
	b.Link.Down("joining again")
	b.Link.Up(edge{b.Engine, outlet})
}

// edge implements core.Edge. The core never pauses a bus, and never hangs up on one.
type edge struct {
	engine *engine.Engine
	outlet engine.Outlet
}

func (e edge) OutputReady() { e.engine.Ready(e.outlet) }
func (edge) Resume()        {}
func (edge) Hangup()        {}

// TakeErrorFrame takes a report of the controller's, in SocketCAN's form. It needs the lock held.
func (b *Bus) TakeErrorFrame(frame can.Frame) {
	switch b.Health.ErrorFrame(frame, b.Engine.Now()) {
	case bushealth.LostReceived:
		b.Link.FramesMissed()
	case bushealth.LostBothWays:
		b.Link.FramesLost()
	case bushealth.LostNothing:
	}
	if _, needed := b.Health.RestartDue(); needed {
		select {
		case b.busOff <- struct{}{}:
		default:
		}
	}
}

// Watch calls check every two seconds and when a restart is due, until check fails or the context ends.
func (b *Bus) Watch(ctx context.Context, check func() error) error {
	for checked := time.Now(); ; {
		next := checked.Add(poll)
		b.Engine.Do(func() {
			if due, needed := b.Health.RestartDue(); needed && due.After(checked) && due.Before(next) {
				next = due
			}
		})
		select {
		case checked = <-time.After(time.Until(next)):
			if err := check(); err != nil {
				return err
			}
		case <-b.busOff:
		case <-ctx.Done():
			return nil
		}
	}
}

// RestartIsDue reports whether the controller is bus-off, and it is time to restart it. It needs the
// lock held.
func (b *Bus) RestartIsDue() bool {
	due, needed := b.Health.RestartDue()
	return needed && !b.Engine.Now().Before(due)
}

// Restarted says that the controller has been restarted, which lost the frames that it held.
func (b *Bus) Restarted() {
	b.Log.Info("restarted a controller that was bus-off", "link", b.Link.String())
	b.Engine.Do(func() {
		b.Health.Restarted(nil, b.Engine.Now())
		b.Link.FramesLost()
	})
}
