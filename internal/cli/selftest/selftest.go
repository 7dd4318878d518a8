// Package selftest tells an owner whether a CAN interface is set up right, and sends nothing on its bus.
// In a HAT's internal loopback it tries the interrupt line and times the crystal. Then it listens.
package selftest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"lcbgwd/internal/device/socketcan"
	"lcbgwd/internal/lcc/frames"
)

// Progress is told of a test as it goes.
type Progress interface {
	Testing(iface socketcan.Interface)
	Begin(title string)
	End(step Step)
}

// ErrWhich is a machine with several interfaces, none of which was named.
var ErrWhich = errors.New("name the interface to test")

// Run tests the interface of that name, or the only one if the name is empty. However it ends, the
// interface has the settings that it had.
func Run(ctx context.Context, name string, progress Progress) (Report, error) {
	iface, err := choose(name)
	if err != nil {
		return Report{}, err
	}
	trial, err := socketcan.BeginTrial(iface)
	switch {
	case errors.Is(err, os.ErrPermission):
		return Report{}, fmt.Errorf("changing an interface's mode needs root; run: sudo lcbgwd selftest %s", iface.Name)
	case errors.Is(err, socketcan.ErrOnTrial):
		return Report{}, fmt.Errorf("another lcbgwd selftest is testing %s", iface.Name)
	case err != nil:
		return Report{}, err
	}
	if bound, suspects := socketcan.Users(iface); bound {
		return Report{}, errors.Join(inUse(iface.Name, suspects), trial.End())
	}
	progress.Testing(iface)
	device := &kernel{iface: iface, trial: trial}
	report, err := (&test{iface: iface, device: device}).run(ctx, progress)
	device.closeSocket()
	switch restoreErr := trial.End(); {
	case restoreErr != nil:
		return report, fmt.Errorf("%s could not be given its settings back: %w", iface.Name, restoreErr)
	case ctx.Err() != nil:
		return report, fmt.Errorf("interrupted; %s has its settings back", iface.Name)
	case err != nil:
		return report, fmt.Errorf("%s: %w", iface.Name, err)
	}
	if device.entered && iface.Bitrate == 0 {
		report.Notes = append(report.Notes, fmt.Sprintf("It is down as before, and now has the bitrate %d: Linux cannot take one away.", frames.LCCBitrate))
	}
	return report, nil
}

func choose(name string) (socketcan.Interface, error) {
	const absent = "A HAT needs its overlay in config.txt and a reboot, and dmesg | grep -i mcp251 says why it is missing after that"
	all, err := socketcan.List()
	if err != nil {
		return socketcan.Interface{}, err
	}
	if i := slices.IndexFunc(all, func(iface socketcan.Interface) bool { return iface.Name == name }); i >= 0 {
		return all[i], nil
	}
	all = slices.DeleteFunc(all, func(iface socketcan.Interface) bool { return !iface.Hardware })
	var names []string
	for _, iface := range all {
		names = append(names, iface.Name)
	}
	switch {
	case len(all) == 0:
		err = errors.New("this machine has no CAN controller. " + absent)
	case name != "":
		err = fmt.Errorf("%q is no CAN interface; this machine has %s", name, strings.Join(names, ", "))
	case len(all) > 1:
		err = fmt.Errorf("%w: %s", ErrWhich, strings.Join(names, " or "))
	default:
		return all[0], nil
	}
	return socketcan.Interface{}, err
}

func inUse(name string, suspects []socketcan.User) error {
	const service = "lcbgwd.service"
	var programs []string
	for _, user := range suspects {
		if user.Unit == service {
			return fmt.Errorf("the lcbgwd service is using %s, and the test would cut it off from the bus. "+
				"Run: sudo systemctl stop lcbgwd; sudo lcbgwd selftest %[1]s; sudo systemctl start lcbgwd", name)
		}
		programs = append(programs, fmt.Sprintf("%s (process %d)", user.Name, user.PID))
	}
	if len(programs) == 0 {
		return fmt.Errorf("another program is using %s. Stop it first; the service stops with: sudo systemctl stop lcbgwd", name)
	}
	return fmt.Errorf("%s is in use by %s, and the test would cut that off from the bus. Stop it first", name, strings.Join(programs, " or "))
}

// test carries what one step has found to the next.
type test struct {
	iface  socketcan.Interface
	device device
	// deaf is set if the controller's interrupts do not arrive, and stuck if they never stop.
	deaf, stuck bool
	crystal     *Crystal
}

func (t *test) run(ctx context.Context, progress Progress) (Report, error) {
	report := Report{Interface: t.iface.Name, Driver: t.iface.Driver.Name, Result: Skipped, Notes: []string{}}
	for _, step := range []struct {
		name, title string
		run         func(context.Context) (Step, error)
	}{
		{"interrupt", "Interrupt line", t.tryInterrupt},
		{"crystal", "Crystal", t.timeCrystal},
		{"bus", fmt.Sprintf("Listening to the bus for %d s", listenTime/time.Second), t.listen},
	} {
		progress.Begin(step.title)
		outcome, err := step.run(ctx)
		if err != nil {
			return report, err
		}
		outcome.Name = step.name
		report.add(outcome)
		progress.End(outcome)
	}
	return report, nil
}
