package loadtest

import (
	"errors"
	"io"
	"net"
	"testing"
	"time"

	"go.einride.tech/can"
)

func TestTheBusTakesTheTimeOfEachBit(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	adapter, host := net.Pipe()
	go func() { _, _ = io.Copy(io.Discard, host) }()
	ended := make(chan error)
	go func() { ended <- ServeBus(adapter, listener) }()
	address := Address(listener.Addr().String())
	audience, err := Gather(address, address, 1)
	if err != nil {
		t.Fatal(err)
	}
	// A reply alone is nine frames with 67 bits each, and 70 bytes.
	const least = (9*67 + 70*8) * 8 * time.Microsecond
	if times, err := audience.ReadConfiguration(3); err != nil || times[0] < least {
		t.Errorf("the steps took %v: %v", times, err)
	}
	listener.Close()
	if err := <-ended; !errors.Is(err, net.ErrClosed) {
		t.Errorf("ServeBus returned %v", err)
	}
	audience.Close()
}

func TestTheLowestIdentifierWinsAmongTheFramesThatWait(t *testing.T) {
	bus := &modelBus{controllers: map[*controller]bool{}, free: time.Now()}
	for id, after := range map[uint32]time.Duration{3: -2 * time.Second, 2: -time.Second, 1: time.Second} {
		bus.controllers[&controller{waiting: []waitingFrame{{can.Frame{ID: id}, bus.free.Add(after)}}}] = true
	}
	for _, want := range []uint32{2, 3, 1} {
		if _, frame := bus.arbitrate(); frame.ID != want {
			t.Errorf("frame %d went in place of %d", frame.ID, want)
		}
	}
}
