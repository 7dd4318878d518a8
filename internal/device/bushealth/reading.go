package bushealth

import (
	"fmt"

	"go.einride.tech/can"

	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
)

// Reading is what the driver says of an interface when asked.
type Reading struct {
	Driver  Driver
	Bitrate uint32
	State   status.ControllerState
	// TxErrors and RxErrors are nil if the driver has no counters.
	TxErrors, RxErrors *uint16
	// Restarts is whether the driver restarts the controller after bus-off.
	Restarts bool
	// NoBitrate is set if a restart would fail with ErrNoBitrate.
	NoBitrate bool
	// Modes are the control modes that are on and that a node cannot work in.
	Modes []Mode
	// Interrupts counts a HAT's, and is nil where that is not known.
	Interrupts *uint64
}

// Driver is what stands between the gateway and the controller. It limits what can be known.
type Driver struct {
	Name string
	Echo Echo
	// Adapter is set for a USB or serial device, which has no overlay to get wrong.
	Adapter bool
	// OscillatorHz and SPIHz are what a HAT's overlay says, or zero.
	OscillatorHz, SPIHz uint32
	// InterruptGPIO is what the overlay says too, or zero.
	InterruptGPIO uint32
	// LineCheck names the settings of a serial line that could keep it silent.
	LineCheck string
}

// IsHAT reports whether the controller is an MCP2515 or of the MCP2518FD's family. These depend on an
// overlay for their crystal and interrupt line, and their loopback mode stays inside the chip.
func (d Driver) IsHAT() bool { return d.Name == "mcp251x" || d.Name == "mcp251xfd" }

// PassesDamage reports whether a damaged frame may be given out like a good one. Linux tells an
// MCP2515 to receive any message, which includes those.
func (d Driver) PassesDamage() bool { return d.Name == "mcp251x" }

// InterruptCheck is what to look at if a HAT's interrupts are wrong.
func (d Driver) InterruptCheck() string {
	const check = "that interrupt= in the HAT's overlay in config.txt is the GPIO number, not the pin number, of the controller's INT line"
	if d.InterruptGPIO != 0 {
		return fmt.Sprintf("%s (it says %d now)", check, d.InterruptGPIO)
	}
	return check
}

// IsLCC reports whether a frame has the form of all OpenLCB frames: extended, with the first bit set and
// a source alias. Garbage seldom has.
func IsLCC(frame *can.Frame) bool {
	const firstBit = 1 << 28
	return frame.ID&firstBit != 0 && frames.Parse(frame).Source != 0
}

// Echo is how far a frame has come when the driver gives it back.
type Echo uint8

// Only the first shows that another node is there.
const (
	// EchoOnBus is a frame that was acknowledged.
	EchoOnBus Echo = iota
	// EchoInController is a frame in a transmit mailbox. No more are taken than fit there.
	EchoInController
	// EchoHandedOver is a frame with the kernel or an adapter, which may drop what it cannot hold.
	EchoHandedOver
)

// Mode is a control mode, by its name in ip-link(8).
type Mode string

// The modes that a node cannot work in.
const (
	ModeListenOnly Mode = "listen-only"
	ModeRestricted Mode = "restricted"
	ModeLoopback   Mode = "loopback"
	ModeOneShot    Mode = "one-shot"
	ModePresumeAck Mode = "presume-ack"
)

var modeEffects = map[Mode]string{
	ModeListenOnly: "it cannot send",
	ModeRestricted: "it cannot send",
	ModeLoopback:   "its frames do not reach the bus",
	ModeOneShot:    "a frame that has to give way to another is lost",
	ModePresumeAck: "a frame that no node takes is lost",
}
