package firmware

import (
	"fmt"

	"lcbgwd/internal/device/adapter"
)

// Kind is one firmware.
type Kind struct {
	Name string
	Form adapter.Form

	atReset controller
	// holds is how many frames can wait for the bus.
	holds                   int
	tookFrame, refusedFrame string
	isArduino, staysBusOff  bool
	// obey carries out a line that is no frame, and returns the reply.
	obey func(a *Adapter, command string) string
}

const (
	accepted = "\r"
	refused  = "\a"
)

// The bits of the reply to F.
const (
	flagWarning  = 0x04
	flagOverrun  = 0x08
	flagPassive  = 0x20
	flagBusError = 0x80
)

// The kinds of firmware.
var (
	// Lawicel is the CANUSB, whose flags say what has happened since they were last read.
	Lawicel = Kind{
		Name: "Lawicel", Form: adapter.SLCAN, atReset: controller{retransmits: true},
		holds: 8, tookFrame: "Z\r", refusedFrame: refused, staysBusOff: true, obey: obeyLawicel,
	}
	// USBtin's flags are its MCP2515's, which stay set when they are read. Only f2 clears an overrun.
	USBtin = Kind{
		Name: "USBtin", Form: adapter.SLCAN, atReset: controller{retransmits: true},
		holds: 3, tookFrame: "Z\r", refusedFrame: refused, obey: obeyUSBtin,
	}
	// Slcanuino is an Arduino sketch. It starts on the bus at 500 kbit/s, and always answers F with F12.
	Slcanuino = Kind{
		Name: "slcanuino", Form: adapter.SLCAN, atReset: controller{open: true, retransmits: true, speed: '6'},
		holds: 3, tookFrame: accepted, isArduino: true, obey: obeySlcanuino,
	}
	// CANable2 answers nothing but V. It neither reports a bus-off nor ends one.
	CANable2 = Kind{
		Name: "CANable 2", Form: adapter.SLCAN, atReset: controller{retransmits: true, speed: lccSpeed},
		holds: 66, staysBusOff: true, obey: obeyCANable2,
	}
	// WeAct is the USB2CANFD. It sends each frame only once, until it is given A1.
	WeAct = Kind{
		Name: "WeAct", Form: adapter.SLCAN, atReset: controller{speed: lccSpeed},
		holds: 16, tookFrame: accepted, refusedFrame: refused, obey: obeyWeAct,
	}
	// GridConnectSketch is any Arduino that speaks GridConnect, and has no commands.
	GridConnectSketch = Kind{
		Name: "GridConnect sketch", Form: adapter.GridConnect, atReset: controller{open: true, retransmits: true, speed: lccSpeed},
		holds: 3, isArduino: true, obey: func(*Adapter, string) string { return "" },
	}
)

// Kinds lists every firmware.
var Kinds = []Kind{Lawicel, USBtin, Slcanuino, CANable2, WeAct, GridConnectSketch}

// Refusing returns a firmware that is like another, but does not know one command.
func (k Kind) Refusing(unknown string) Kind {
	obey := k.obey
	k.obey = func(a *Adapter, command string) string {
		if command == unknown {
			return refused
		}
		return obey(a, command)
	}
	return k
}

func isSpeed(command string) bool {
	return len(command) == 2 && command[0] == 'S' && command[1] >= '0' && command[1] <= '8'
}

// obeyChannel carries out C, S and O. It reports false for any other line, and for one of these in the
// wrong state: only a closed channel takes a speed.
func (a *Adapter) obeyChannel(command string) bool {
	switch {
	case command == "C" && a.open:
		a.open, a.held = false, nil
	case isSpeed(command) && !a.open:
		a.speed = command[1]
	case command == "O" && !a.open:
		a.open, a.busOff = true, false
	default:
		return false
	}
	return true
}

func flagsIf(set bool, flags int) int {
	if set {
		return flags
	}
	return 0
}

func obeyLawicel(a *Adapter, command string) string {
	switch {
	case a.obeyChannel(command):
		return accepted
	case command == "V":
		return "V1011\r"
	case command == "F" && a.open:
		flags := flagsIf(a.overrun, flagOverrun) | flagsIf(a.wentPassive && !a.busOff, flagWarning|flagPassive) |
			flagsIf(len(a.held) > 0 && !a.busOff, flagBusError)
		a.overrun, a.wentPassive = false, false
		return fmt.Sprintf("F%02X\r", flags)
	}
	return refused
}

func obeyUSBtin(a *Adapter, command string) string {
	switch {
	case a.obeyChannel(command):
	case command == "V":
		return "V0100\r"
	case command == "F":
		return fmt.Sprintf("F%02X\r", flagsIf(a.overrun, flagOverrun)|flagsIf(len(a.held) > 0, flagWarning|flagPassive))
	case command == "f2":
		a.overrun = false
	default:
		return refused
	}
	return accepted
}

// obeySlcanuino takes each command in any state. Its C only turns a lamp off.
func obeySlcanuino(a *Adapter, command string) string {
	switch {
	case command == "C":
	case isSpeed(command) && command[1] >= '3' && command[1] != '7':
		a.speed = command[1]
	case command == "O":
		a.held = nil
	case command == "V":
		return "V1234\r"
	case command == "F":
		return "F12\r"
	default:
		return refused
	}
	return accepted
}

// obeyCANable2 keeps through a closing all but the three frames in the controller itself.
func obeyCANable2(a *Adapter, command string) string {
	if command == "V" {
		return "b158aa7 github.com/normaldotcom/canable2-fw.git\r"
	}
	held := a.held
	if a.obeyChannel(command) && command == "C" {
		a.held = held[min(len(held), 3):]
	}
	a.sendHeld()
	return ""
}

func obeyWeAct(a *Adapter, command string) string {
	switch {
	case command == "C", command == "O", isSpeed(command):
		a.obeyChannel(command)
	case (command == "A0" || command == "A1") && !a.open:
		a.retransmits = command == "A1"
	case command == "V":
		return "WeAct Studio V1.0.0.3_bb264e71\r"
	default:
		return refused
	}
	return accepted
}
