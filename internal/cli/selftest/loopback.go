package selftest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/device/socketcan"
	"lcbgwd/internal/lcc/frames"
)

const (
	// Each crystal that these chips take gives both bitrates.
	slowBitrate, fastBitrate = 10_000, 50_000

	interruptTrips = 5
	// A line that is wired right is at rest while the chip is. One that is stuck interrupts thousands of times a second.
	restTime, mostAtRest = 250 * time.Millisecond, 25

	// timingTrips are made at each bitrate, or as many as fit in timingTime.
	timingTrips, timingTime = 100, 1500 * time.Millisecond
	// The quickest trips are those that nothing held up, and so many of them must agree.
	agreeingTrips = 8
	// tolerance is above the error of the timing, and below half the step between usual crystals.
	tolerance = 0.05
)

var usualCrystals = []uint32{4e6, 8e6, 10e6, 12e6, 16e6, 20e6, 24e6, 40e6}

// testFrame is a standard frame, which would mean nothing to LCC nodes.
var testFrame = can.Frame{ID: 0x7FF, Length: 8}

func (t *test) noLoopback() Step {
	return skipped(fmt.Sprintf("This needs the internal loopback of an MCP2515 or MCP2518FD. That of %s may reach the bus.", t.iface.Driver.Name))
}

// tryInterrupt rests on the driver's learning only by an interrupt that a frame has gone.
func (t *test) tryInterrupt(ctx context.Context) (Step, error) {
	if !t.iface.Driver.IsHAT() {
		return t.noLoopback(), nil
	}
	advice := "Check " + t.iface.Driver.InterruptCheck() + ", and reboot. If it is right, check that the HAT is seated, or the wire from INT."
	_, _, err := t.timeTrips(ctx, fastBitrate, interruptTrips)
	if t.deaf = errors.Is(err, errNoEcho); t.deaf {
		return failed("The controller answers on SPI, but its interrupts do not arrive, so no frame can be received.", advice), nil
	} else if err != nil {
		return Step{}, err
	}
	before := t.device.interrupts()
	if err := t.device.listen(ctx, restTime, func(socketcan.Reception) {}); err != nil {
		return Step{}, err
	}
	if t.stuck = t.device.interrupts() > before+mostAtRest; t.stuck {
		return failed("The line interrupts without pause while the controller is at rest, so it is not the controller's. "+
			"Frames may pass, but it keeps a processor busy.", advice), nil
	}
	return passed("The controller's interrupts arrive."), nil
}

// timeTrips returns the times of frames in loopback, the quickest first, and how long one should be on
// the way if the overlay is right.
func (t *test) timeTrips(ctx context.Context, bitrate uint32, trips int) (times []time.Duration, nominal time.Duration, err error) {
	const intermission = 3 // A frame is confirmed before these bits.
	if bitrate, err = t.device.enter(bushealth.ModeLoopback, bitrate); err != nil {
		return nil, 0, err
	}
	for spent := time.Duration(0); len(times) < trips && spent < timingTime; {
		took, err := t.device.roundTrip(ctx, testFrame)
		if err != nil {
			return nil, 0, err
		}
		times, spent = append(times, took), spent+took
	}
	slices.Sort(times)
	return times, time.Duration(frames.Bits(&testFrame)-intermission) * time.Second / time.Duration(bitrate), nil
}

// timeCrystal times one frame at two bitrates. The driver and SPI take as long at either, so the
// difference is the chip's alone.
func (t *test) timeCrystal(ctx context.Context) (Step, error) {
	switch {
	case !t.iface.Driver.IsHAT():
		return t.noLoopback(), nil
	case t.deaf, t.stuck:
		return skipped("Frames cannot be timed until the interrupt line is right."), nil
	}
	slow, slowNominal, err := t.timeTrips(ctx, slowBitrate, timingTrips)
	var fast []time.Duration
	var fastNominal time.Duration
	if err == nil {
		fast, fastNominal, err = t.timeTrips(ctx, fastBitrate, timingTrips)
	}
	if errors.Is(err, errNoEcho) {
		return failed("The controller's interrupts stopped arriving.", "Check that the HAT is seated, or the wire from INT."), nil
	} else if err != nil {
		return Step{}, err
	}
	difference := slow[0] - fast[0]
	if margin := time.Duration(float64(difference) * tolerance / 2); difference <= 0 || !agree(slow, margin) || !agree(fast, margin) {
		return skipped("The frames' times were too uneven. Stop other busy programs, and run the test again."), nil
	}
	overlay := t.overlayHz()
	t.crystal = &Crystal{OverlayHz: overlay, MeasuredHz: uint32(min(float64(overlay)*float64(slowNominal-fastNominal)/float64(difference), math.MaxUint32))}
	step := t.crystal.judge()
	step.Crystal = t.crystal
	return step, nil
}

func agree(times []time.Duration, margin time.Duration) bool {
	return len(times) >= agreeingTrips && times[agreeingTrips-1]-times[0] <= margin
}

// overlayHz is the controller's clock itself for an MCP2518FD.
func (t *test) overlayHz() uint32 { return max(t.iface.Driver.OscillatorHz, t.iface.ClockHz) }

func (c *Crystal) judge() Step {
	for _, hz := range append([]uint32{c.OverlayHz}, usualCrystals...) {
		if c.CrystalHz == 0 && math.Abs(float64(c.MeasuredHz)/float64(hz)-1) <= tolerance {
			c.CrystalHz = hz
		}
	}
	says := "The overlay says " + megahertz(c.OverlayHz)
	switch c.CrystalHz {
	case c.OverlayHz:
		return passed(says + ", and the crystal runs at that.")
	case 0:
		return failed(says+", and the crystal runs at about "+megahertz(c.MeasuredHz)+", which is no usual frequency.",
			"Set oscillator= in the HAT's dtoverlay line in config.txt to the frequency printed on the crystal, in Hz, and reboot.")
	}
	return failed(says+", and the crystal runs at "+megahertz(c.CrystalHz)+".",
		fmt.Sprintf("Change the HAT's dtoverlay line in config.txt to say oscillator=%d, and reboot.", c.CrystalHz))
}
