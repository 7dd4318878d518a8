package adapter

import (
	"go.einride.tech/can"
	"go.einride.tech/can/pkg/socketcan"
)

// StatusFlags is an slcan adapter's answer to SLCANStatus. Firmware differs in what a flag means. On a
// Lawicel it says that something has happened since the last reading. On a USBtin it says that
// something is so, and stays set. Some Arduino sketches always give the same flags.
type StatusFlags uint8

const (
	flagReceiveFull  StatusFlags = 1 << 0
	flagTransmitFull StatusFlags = 1 << 1
	flagOverrun      StatusFlags = 1 << 3
	flagPassive      StatusFlags = 1 << 5
	flagBusError     StatusFlags = 1 << 7
)

// Overrun reports whether the flag for a frame lost in the controller is set.
func (f StatusFlags) Overrun() bool { return f&flagOverrun != 0 }

// FlagHistory finds what is new in an adapter's flags, without knowing its firmware. A flag that is
// still set right after it was read is a state, and is news only when it comes or goes.
type FlagHistory struct {
	// stayed are the flags that the last poll left set.
	stayed   StatusFlags
	troubled bool
}

// NewFlagHistory takes the first flags of a line. A loss that they tell of was before the gateway's time.
func NewFlagHistory(first StatusFlags) *FlagHistory {
	return &FlagHistory{stayed: first &^ flagPassive}
}

// Troubled reports whether the last poll found the controller unable to get frames through.
func (h *FlagHistory) Troubled() bool { return h.troubled }

// Report takes one poll: the flags that it found, and those of its last reading right after. It returns
// the news as a Linux error frame, whose ID is zero if there is none.
func (h *FlagHistory) Report(found, stayed StatusFlags) (report can.Frame) {
	news := (found | stayed) &^ h.stayed
	if news&(flagReceiveFull|flagOverrun) != 0 {
		merge(&report, slcanErrors['o'])
	}
	if news&flagTransmitFull != 0 {
		merge(&report, RefusalReport)
	}
	// A Lawicel sets the passive flag when it leaves that state as well as when it enters it. But it
	// sends a frame that nothing acknowledges again and again, so its errors last as long as the trouble.
	errorsGoOn := found&flagBusError != 0
	troubled := errorsGoOn || stayed&flagPassive != 0
	switch {
	case troubled && news&flagPassive != 0:
		merge(&report, controllerFrame(socketcan.ControllerErrorTxPassive))
	case errorsGoOn:
		merge(&report, errorFrame(socketcan.ErrorClassBusError, can.Data{}))
	case h.troubled && !troubled:
		merge(&report, controllerFrame(socketcan.ControllerErrorActive))
	}
	h.stayed, h.troubled = stayed, troubled
	return report
}
