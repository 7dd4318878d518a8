package bushealth

import "lcbgwd/internal/status"

// Reading is what the driver says of an interface when asked.
type Reading struct {
	Driver  Driver
	Bitrate uint32
	State   status.ControllerState
	// TxErrors and RxErrors are nil if the driver has no counters.
	TxErrors, RxErrors *uint16
	// Restarts is whether the driver restarts the controller after bus-off.
	Restarts bool
	// Modes are the control modes that are on and that a node cannot work in.
	Modes []Mode
}

// Driver is what stands between the gateway and the controller. It limits what can be known.
type Driver struct {
	Name string
	Echo Echo
	// Adapter is set for a USB or serial device, which has no overlay to get wrong.
	Adapter bool
	// OscillatorHz and SPIHz are what a HAT's overlay says, or zero.
	OscillatorHz, SPIHz uint32
	// LineCheck names the settings of a serial line that could keep it silent.
	LineCheck string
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
