// Package serialport makes a serial or USB adapter a port of a segment. It moves frames in the
// adapter's form of text, and gives an slcan adapter the commands that put it on the bus.
package serialport

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"

	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/edge/busport"
	"lcbgwd/internal/edge/port"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
)

// Settings are those of one adapter. With a Baud of zero, the line has the adapter's usual speed and
// flow control. A Bitrate of zero is LCC's.
type Settings struct {
	Adapter       adapter.Name
	Baud, Bitrate uint32
	FlowControl   bool
}

func (s Settings) withDefaults() Settings {
	model, _ := adapter.Find(s.Adapter)
	s.Adapter, s.Bitrate = model.Name, cmp.Or(s.Bitrate, frames.LCCBitrate)
	if s.Baud == 0 {
		s.Baud, s.FlowControl = model.Baud, s.FlowControl || model.FlowControl
	}
	return s
}

// Wanted returns the port for a device on a segment. The adapter must be one that adapter.Find knows.
func Wanted(segment, device string, settings Settings) port.Wanted {
	settings = settings.withDefaults()
	return port.Wanted{
		Spec: port.Spec{Kind: status.LinkSerial, Name: device, Segment: segment, Setup: fmt.Sprint(settings)},
		NewSession: func(p *port.Port) port.Session {
			a := newSerialAdapter(p, settings)
			return a.Explained(a.session, downAdvice)
		},
	}
}

func downAdvice(err error) string {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "Check that the adapter is plugged in and that the device name is right. " + busport.AbsentAdvice
	case errors.Is(err, serial.ErrInUse), errors.Is(err, serial.ErrDisturbed):
		return "Only one program can have an adapter, and sudo lcbgwd ports shows which has it. If that is JMRI, " +
			"connect JMRI to the gateway's GridConnect port instead. The gateway opens the adapter once it is free."
	case errors.Is(err, fs.ErrPermission):
		return "The gateway's user must be in the group that ls -lL shows for the device, usually dialout."
	case errors.Is(err, errChannelRefused):
		return "Check that it is an slcan adapter and can run at this bitrate, or unplug it and plug it in again."
	}
	return ""
}
