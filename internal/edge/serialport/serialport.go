// Package serialport makes a serial or USB adapter a port of a segment. It moves frames in the
// adapter's form of text, puts an slcan adapter on the bus, and sees that it stays there.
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
	return wanted(segment, device, settings, func() (line, error) { return serial.Open(device, settings.Baud, settings.FlowControl) })
}

func wanted(segment, device string, settings Settings, openLine func() (line, error)) port.Wanted {
	return port.Wanted{
		Spec: port.Spec{Kind: status.LinkSerial, Name: device, Segment: segment, Setup: fmt.Sprint(settings)},
		NewSession: func(p *port.Port) port.Session {
			a := newSerialAdapter(p, settings, openLine)
			return a.Explained(a.runSession, a.downAdvice)
		},
	}
}

func (a *serialAdapter) downAdvice(err error) string {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "Check that the adapter is plugged in and that the device name is right. " + busport.AbsentAdvice
	case errors.Is(err, serial.ErrInUse), errors.Is(err, serial.ErrDisturbed):
		return "Only one program can have an adapter, and sudo lcbgwd ports shows which has it. If that is JMRI, " +
			"connect JMRI to the gateway's GridConnect port instead. The gateway opens the adapter once it is free."
	case errors.Is(err, fs.ErrPermission):
		return permissionAdvice(serial.Group(a.Name))
	case errors.Is(err, errChannelRefused):
		return "Check that it is an slcan adapter and can run at this bitrate, or unplug it and plug it in again."
	}
	return ""
}

// permissionAdvice takes the group whose members may use the device, which is empty if there is none.
func permissionAdvice(group string) string {
	if group == "" || group == "root" {
		return `No group of users may open the device. Give it to one with a udev rule that sets GROUP="dialout", MODE="0660".`
	}
	return fmt.Sprintf("The device belongs to the group %[1]s, and the gateway's user must be in it. For the service, run "+
		"sudo systemctl edit lcbgwd, add SupplementaryGroups=%[1]s under [Service], and restart it.", group)
}
