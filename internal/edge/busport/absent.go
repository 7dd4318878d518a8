package busport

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
	"lcbgwd/internal/edge/port"
)

// mostPortsNamed keeps a problem short on a machine with a card of many lines.
const mostPortsNamed = 8

// Explained returns a session that gives the owner advice for each error of another, and that lists
// the machine's ports if this one is not among them. Empty advice is that for any port that is down.
func (b *Bus) Explained(open port.Session, advice func(error) string) port.Session {
	var present string
	var listed time.Time
	return func(ctx context.Context) error {
		err := open(ctx)
		b.Engine.Do(func() { b.Link.SetDownAdvice(advice(err)) })
		if !errors.Is(err, socketcan.ErrAbsent) && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		// A missing port is looked for far more often than the others change.
		if time.Since(listed) > poll {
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
		// A built-in line, such as the system console, is there whether or not anything is on it.
		if device.USBID != "" {
			devices = append(devices, device.Path)
		}
	}
	if len(interfaces) == 0 && len(devices) > 0 {
		return nameSome("USB serial device", devices) + " and no CAN interface"
	}
	return nameSome("CAN interface", interfaces) + " and " + nameSome("USB serial device", devices)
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

// AbsentAdvice ends the advice for a device that is not there.
const AbsentAdvice = "lcbgwd ports prints the lines for each port that is there. The gateway joins this one by itself once it appears."
