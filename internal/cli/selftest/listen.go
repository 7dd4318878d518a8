package selftest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/device/socketcan"
	"lcbgwd/internal/lcc/frames"
)

const (
	listenTime = 6 * time.Second
	// A stray error is normal on any bus, as when a board gets power.
	strayErrors = 2
	// A frame that comes so many times in a row is one that nothing acknowledges.
	endlessRepeats = 50
)

func (t *test) listen(ctx context.Context) (Step, error) {
	driver := t.iface.Driver
	switch {
	case t.deaf:
		return skipped("Nothing can be heard without interrupts."), nil
	case driver.Name == "slcan":
		return skipped("Not every slcan adapter can listen without acknowledging, and none says whether it can."), nil
	case !t.iface.Hardware && !t.iface.Up:
		return skipped("It is a virtual interface, and is down."), nil
	}
	if _, err := t.device.enter(bushealth.ModeListenOnly, t.listeningBitrate()); errors.Is(err, socketcan.ErrNoSuchMode) {
		return skipped(fmt.Sprintf("It has no listen-only mode with the driver %s, so it would acknowledge frames.", driver.Name)), nil
	} else if err != nil && t.crystal != nil && t.crystal.CrystalHz != t.crystal.OverlayHz {
		return skipped("It cannot run at LCC's bitrate until the overlay is right."), nil
	} else if err != nil {
		return Step{}, err
	}
	heard := tally{driver: driver}
	if err := t.device.listen(ctx, listenTime, heard.take); err != nil {
		return Step{}, err
	}
	return heard.judge(), nil
}

// listeningBitrate is what to ask of the driver so that the chip runs at LCC's, even with a wrong overlay.
func (t *test) listeningBitrate() uint32 {
	if c := t.crystal; c != nil {
		return uint32(frames.LCCBitrate * uint64(c.OverlayHz) / uint64(cmp.Or(c.CrystalHz, c.MeasuredHz, c.OverlayHz)))
	}
	return frames.LCCBitrate
}

// tally counts what a listening controller gives out.
type tally struct {
	driver bushealth.Driver
	// foreign frames are sound for all that is known, but are not LCC's.
	good, foreign, errors int
	last                  can.Frame
	repeats, mostRepeats  int
}

func (t *tally) take(r socketcan.Reception) {
	switch {
	case r.Origin == socketcan.FromController:
		if bushealth.ShowsDamage(r.Frame) {
			t.errors++
		}
	case bushealth.IsLCC(&r.Frame):
		if r.Frame != t.last {
			t.last, t.repeats = r.Frame, 0
		}
		t.good, t.repeats = t.good+1, t.repeats+1
		t.mostRepeats = max(t.mostRepeats, t.repeats)
	case r.Frame.IsExtended && t.driver.PassesDamage():
		t.errors++
	default:
		t.foreign++
	}
}

func (t *tally) judge() Step {
	const checkSpeed = "Check that this is the LCC bus, that its other nodes run at 125000 bit/s, and that CAN-H and CAN-L are not swapped."
	traffic := &Traffic{Heard: HeardErrors, GoodFrames: t.good, Errors: t.errors}
	counts := count(t.good, "good frame") + " and " + count(t.errors, "error")
	var step Step
	switch {
	case t.errors > strayErrors && t.errors > 4*t.good:
		step = failed("The bus has errors, and few good frames or none: "+counts+".", checkSpeed+" Then check the termination.")
	case t.errors > strayErrors:
		step = failed("The bus has errors among good frames: "+counts+".", bushealth.WiringAdvice)
	case t.good == 0 && t.foreign > strayErrors:
		step = failed("The bus has "+count(t.foreign, "frame")+", and none of them is an LCC frame.", checkSpeed)
	case t.good == 0:
		traffic.Heard, step = HeardNothing, passed("The bus is silent, as it is with no cable in or with a layout at rest.")
		step.Advice = "To try the cable too, plug it in and switch the layout on while the test listens."
	default:
		traffic.Heard, step = HeardGoodFrames, passed("The bus has "+count(t.good, "good frame")+".")
		if t.mostRepeats >= endlessRepeats {
			step.Advice = "One frame came again and again, as it does from a node that is alone on its bus. The gateway will acknowledge it."
		}
	}
	step.Traffic = traffic
	return step
}
