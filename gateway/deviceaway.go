package gateway

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/device/socketcan"
	"lcbgwd/internal/status"
)

// What the owner is told of a CAN interface or serial adapter that cannot be opened.

// mostPortsNamed keeps a problem short on a machine with a card of many lines.
const mostPortsNamed = 8

// explained gives a session's error its advice, and adds the ports that are there if this one is not.
func (p *port) explained(open session) session {
	var present string
	var listed time.Time
	return func(ctx context.Context) error {
		err := open(ctx)
		p.gateway.engine.do(func() { p.link.SetDownAdvice(deviceAdvice(p.kind, err)) })
		if !errors.Is(err, socketcan.ErrAbsent) && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		// A missing port is looked for far more often than the others change.
		if time.Since(listed) > controllerPoll {
			present, listed = describePorts(), time.Now()
		}
		return fmt.Errorf("%w; this machine has %s", err, present)
	}
}

func describePorts() string {
	var interfaces, devices []string
	// If the kernel will not list them, the gateway could open none.
	all, _ := socketcan.List()
	for _, iface := range all {
		interfaces = append(interfaces, iface.Name)
	}
	for _, device := range serial.List() {
		devices = append(devices, device.Path)
	}
	if len(interfaces) == 0 && len(devices) > 0 {
		return nameSome("serial device", devices) + " and no CAN interface"
	}
	return nameSome("CAN interface", interfaces) + " and " + nameSome("serial device", devices)
}

func nameSome(noun string, names []string) string {
	switch {
	case len(names) == 0:
		return "no " + noun
	case len(names) == 1:
		return "the " + noun + " " + names[0]
	case len(names) > mostPortsNamed:
		names = append(slices.Clip(names[:mostPortsNamed]), "…")
	}
	return "the " + noun + "s " + strings.Join(names, ", ")
}

// deviceAdvice is empty where the advice for any port that is down will do.
func deviceAdvice(kind status.LinkKind, err error) string {
	switch {
	case kind == status.LinkCAN && errors.Is(err, socketcan.ErrAbsent):
		return "Check the name, and the HAT and its overlay in config.txt. " + portsAdvice
	case kind != status.LinkSerial:
		return ""
	case errors.Is(err, fs.ErrNotExist):
		return "Check that the adapter is plugged in and that the device name is right. " + portsAdvice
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

const portsAdvice = "lcbgwd ports prints the lines for each port that is there. The gateway joins this one by itself once it appears."
