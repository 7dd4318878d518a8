package loadtest

import (
	"io"
	"net"
	"sync"
	"time"

	"go.einride.tech/can"

	"lcbgwd/canlink"
	"lcbgwd/internal/lcc/frames"
)

const bitTime = time.Second / frames.LCCBitrate

// modelBus carries one frame at a time, each for as long as its bits take at LCC's bitrate. Of the
// frames that wait when it falls free, the one with the lowest identifier goes.
type modelBus struct {
	mutex       sync.Mutex
	controllers map[*controller]bool
	// free is when the last frame ended. It is worked out, so a late wake does not slow the bus.
	free time.Time
	work chan struct{}
}

// controller is one member of a bus, which it reaches by GridConnect text. It holds any number of
// frames, so a hub that does not pace loses none.
type controller struct {
	line    io.ReadWriteCloser
	waiting []waitingFrame
}

type waitingFrame struct {
	frame can.Frame
	since time.Time
}

// ServeBus plays a 125 kbit/s CAN bus until the listener is closed. Its members are a GridConnect
// adapter on a serial line, and each client of the listener. It closes the line.
func ServeBus(adapter io.ReadWriteCloser, listener net.Listener) error {
	bus := &modelBus{controllers: map[*controller]bool{}, work: make(chan struct{}, 1)}
	var members, carrier sync.WaitGroup
	carrier.Go(bus.carry)
	var err error
	for line := adapter; err == nil; line, err = listener.Accept() {
		c := &controller{line: line}
		bus.mutex.Lock()
		bus.controllers[c] = true
		bus.mutex.Unlock()
		members.Go(func() { bus.read(c) })
	}
	for _, c := range bus.members() {
		c.line.Close()
	}
	members.Wait()
	close(bus.work)
	carrier.Wait()
	return err
}

func (b *modelBus) members() (members []*controller) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for c := range b.controllers {
		members = append(members, c)
	}
	return members
}

func (b *modelBus) read(c *controller) {
	readFrames(c.line, func(frame can.Frame) bool {
		b.mutex.Lock()
		c.waiting = append(c.waiting, waitingFrame{frame, time.Now()})
		b.mutex.Unlock()
		select {
		case b.work <- struct{}{}:
		default:
		}
		return true
	})
	b.mutex.Lock()
	delete(b.controllers, c)
	b.mutex.Unlock()
	c.line.Close()
}

func (b *modelBus) carry() {
	for range b.work {
		for sender, frame := b.arbitrate(); sender != nil; sender, frame = b.arbitrate() {
			sleepExactly(time.Until(b.free))
			text := canlink.AppendGridConnect(nil, frame)
			for _, c := range b.members() {
				if c != sender {
					_, _ = c.line.Write(text) // A member that has gone is noticed by its reader.
				}
			}
		}
	}
}

// arbitrate takes the next frame, if any waits, and moves free to its end.
func (b *modelBus) arbitrate() (winner *controller, frame can.Frame) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	var start time.Time
	for c := range b.controllers {
		if len(c.waiting) == 0 {
			continue
		}
		first := c.waiting[0]
		if first.since.Before(b.free) {
			first.since = b.free
		}
		if winner == nil || first.since.Before(start) || (first.since.Equal(start) && first.frame.ID < frame.ID) {
			winner, frame, start = c, first.frame, first.since
		}
	}
	if winner != nil {
		winner.waiting = winner.waiting[1:]
		b.free = start.Add(time.Duration(frames.Bits(&frame)) * bitTime)
	}
	return winner, frame
}

// readFrames passes on the frames of GridConnect text, until the text ends or take returns false.
func readFrames(from io.Reader, take func(can.Frame) bool) {
	var decoder canlink.GridConnectDecoder
	buffer := make([]byte, readBytes)
	for count, err := from.Read(buffer); err == nil; count, err = from.Read(buffer) {
		for text := buffer[:count]; len(text) > 0; {
			frame, rest, err := decoder.Decode(text)
			if err == nil && !take(frame) {
				return
			}
			text = rest
		}
	}
}
