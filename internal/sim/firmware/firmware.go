// Package firmware has stand-ins for serial CAN adapters, each as awkward as its firmware is. One end
// of a stand-in is the host's serial line, and the other is a bus of 125 kbit/s that takes no time.
//
// The behaviour is from each firmware's published source, and Lawicel's from the protocol as the
// others and Linux's driver follow it. None was compared with a real adapter.
package firmware

import (
	"io"
	"slices"
	"sync"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/lcc/gridconnect"
)

// BootTime is how long an Arduino is deaf after a reset, while its bootloader waits for a new sketch.
const BootTime = 1500 * time.Millisecond

// lccSpeed is the digit of the command S4, for 125 kbit/s.
const lccSpeed = '4'

// Adapter is one adapter with its firmware. Its methods may be called from any goroutine.
type Adapter struct {
	kind  Kind
	toBus *Pipe

	mutex     sync.Mutex
	line      io.Writer
	deafUntil time.Time
	// received is what has come of the host's next line, and commands the whole ones but for frames.
	received []byte
	commands []string
	controller
	deadBus bool
	// losesEvery is the share of frames that lose arbitration, as one in so many. sent counts them.
	losesEvery, sent int
}

// controller is what a reset of the adapter forgets.
type controller struct {
	open, retransmits, busOff, overrun bool
	speed                              byte
	// held are the frames that no node has acknowledged yet.
	held []can.Frame
	// wentPassive is set when the controller becomes error-passive or stops being so.
	wentPassive bool
}

// New returns an adapter that has just been given power.
func New(kind Kind) *Adapter {
	a := &Adapter{kind: kind, toBus: NewPipe(), line: io.Discard}
	a.controller = kind.atReset
	return a
}

// Serve runs the firmware on a serial line, until reading that fails.
func (a *Adapter) Serve(line io.ReadWriter) error {
	a.do(func() { a.line = line })
	buffer := make([]byte, 512)
	for {
		count, err := line.Read(buffer)
		if err != nil {
			return err
		}
		a.do(func() { a.receive(buffer[:count]) })
	}
}

func (a *Adapter) do(action func()) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	action()
}

func (a *Adapter) deaf() bool { return time.Now().Before(a.deafUntil) }

func (a *Adapter) receive(text []byte) {
	if a.deaf() {
		return
	}
	for _, c := range text {
		a.received = append(a.received, c)
		if c != '\r' && c != ';' {
			continue
		}
		if token, _ := a.kind.Form.NewDecoder().Decode(a.received); token.Kind == adapter.Frame {
			a.say(a.transmit(token.Frame))
		} else {
			command := string(a.received[:len(a.received)-1])
			a.commands = append(a.commands, command)
			a.say(a.kind.obey(a, command))
		}
		a.received = a.received[:0]
	}
}

// say ignores an error, as an adapter does whose host is not listening.
func (a *Adapter) say(text string) {
	if text != "" {
		_, _ = io.WriteString(a.line, text)
	}
}

func (a *Adapter) onBus() bool { return a.open && !a.busOff && a.speed == lccSpeed && !a.deaf() }

// transmit takes a frame from the host, and returns the reply.
func (a *Adapter) transmit(frame can.Frame) string {
	a.sent++
	switch {
	case !a.open, len(a.held) == a.kind.holds:
		return a.kind.refusedFrame
	case !a.onBus() || a.deadBus:
		if a.retransmits {
			a.wentPassive = a.wentPassive || len(a.held) == 0
			a.held = append(a.held, frame)
		}
	case a.retransmits || a.losesEvery == 0 || a.sent%a.losesEvery != 0:
		_, _ = a.toBus.Write(gridconnect.Append(nil, frame))
	}
	return a.kind.tookFrame
}

// sendHeld sends what waited for the bus, if that is there.
func (a *Adapter) sendHeld() {
	if !a.onBus() || a.deadBus {
		return
	}
	for _, frame := range a.held {
		_, _ = a.toBus.Write(gridconnect.Append(nil, frame))
	}
	a.held, a.wentPassive = nil, a.wentPassive || len(a.held) > 0
}

// Bus returns the other nodes' end of the adapter, which carries GridConnect text.
func (a *Adapter) Bus() io.ReadWriteCloser { return &busEnd{Pipe: a.toBus, adapter: a} }

type busEnd struct {
	*Pipe
	adapter *Adapter
	text    gridconnect.Decoder
}

func (b *busEnd) Write(text []byte) (int, error) {
	a := b.adapter
	a.do(func() {
		for rest := text; len(rest) > 0; {
			frame, more, err := b.text.Decode(rest)
			if rest = more; err == nil && a.onBus() && !a.deadBus {
				a.say(string(a.kind.Form.Append(nil, frame)))
			}
		}
	})
	return len(text), nil
}

// RaiseDTR says that the host has opened the line, which resets an Arduino.
func (a *Adapter) RaiseDTR() {
	if a.kind.isArduino {
		a.Reset()
	}
}

// Reset restarts the firmware while the line stays open, as a dip in the adapter's power may.
func (a *Adapter) Reset() {
	a.do(func() {
		a.controller, a.received = a.kind.atReset, nil
		if a.kind.isArduino {
			a.deafUntil = time.Now().Add(BootTime)
		}
	})
}

// GoBusOff takes the controller off the bus until it is opened anew, unless it recovers by itself.
func (a *Adapter) GoBusOff() { a.do(func() { a.busOff = a.kind.staysBusOff }) }

// Overrun notes that the controller had no room for a frame from the bus.
func (a *Adapter) Overrun() { a.do(func() { a.overrun = true }) }

// SetBusDead takes all other nodes off the bus, or puts them back.
func (a *Adapter) SetBusDead(dead bool) {
	a.do(func() {
		a.deadBus = dead
		a.sendHeld()
	})
}

// LoseArbitration makes one in so many of the adapter's frames give way to another node's.
func (a *Adapter) LoseArbitration(every int) { a.do(func() { a.losesEvery = every }) }

// Commands returns the lines other than frames that the firmware has got, without their ends.
func (a *Adapter) Commands() (commands []string) {
	a.do(func() { commands = slices.Clone(a.commands) })
	return commands
}
