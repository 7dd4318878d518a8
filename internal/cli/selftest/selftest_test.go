package selftest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/device/socketcan"
)

// These tests have what the virtual machine's model cannot give: other drivers, and a busy computer.

type fake struct {
	// speed is the crystal's frequency over the overlay's.
	speed float64
	// delay is what the computer adds to a frame's time.
	delay     func() time.Duration
	bus       []socketcan.Reception
	cannotBe  bushealth.Mode
	entered   []bushealth.Mode
	bitrate   uint32
	timeSpent time.Duration
}

func (f *fake) enter(mode bushealth.Mode, bitrate uint32) (uint32, error) {
	if mode == f.cannotBe {
		return 0, socketcan.ErrNoSuchMode
	}
	f.entered, f.bitrate = append(f.entered, mode), bitrate
	return bitrate, nil
}

func (f *fake) roundTrip(context.Context, can.Frame) (time.Duration, error) {
	const bits = 108 + 15 // A standard frame of 8 bytes, and the stuff bits of this one.
	took := time.Duration(bits*1e9/float64(f.bitrate)/f.speed) + f.delay()
	f.timeSpent += took
	return took, nil
}

func (f *fake) listen(_ context.Context, duration time.Duration, take func(socketcan.Reception)) error {
	f.timeSpent += duration
	for _, r := range f.bus {
		take(r)
	}
	return nil
}

func (*fake) interrupts() uint64 { return 0 }

type quiet struct{}

func (quiet) Testing(socketcan.Interface) {}
func (quiet) Begin(string)                {}
func (quiet) End(Step)                    {}

func (f *fake) expect(t *testing.T, driver bushealth.Driver, clockHz uint32, pattern string) {
	t.Helper()
	iface := socketcan.Interface{Name: "can0", Hardware: true, ClockHz: clockHz, Reading: bushealth.Reading{Driver: driver}}
	report, err := (&test{iface: iface, device: f}).run(t.Context(), quiet{})
	var outcome string
	for _, step := range report.Steps {
		outcome += fmt.Sprintf("%s %s: %s %s\n", step.Name, step.Result, step.Summary, step.Advice)
	}
	if outcome += report.Conclusion(); err != nil || !regexp.MustCompile("(?s)"+pattern).MatchString(outcome) || f.timeSpent > 14*time.Second {
		t.Errorf("after %v, got %v and\n%s\nwant %s", f.timeSpent, err, outcome, pattern)
	}
}

func TestABusyComputerGivesTheRightCrystalOrNone(t *testing.T) {
	mcp2515 := bushealth.Driver{Name: "mcp251x", OscillatorHz: 16e6}
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		for _, load := range []struct {
			share   float64
			longest time.Duration
			want    string
		}{
			{0.5, 20 * time.Millisecond, "runs at 12 MHz"},
			{1, 10 * time.Millisecond, "runs at 12 MHz|crystal skipped: .*too uneven"},
			{1, 900 * time.Millisecond, "crystal skipped: .*too uneven.*passed the steps that could be run"},
		} {
			(&fake{speed: 0.75, delay: func() time.Duration {
				if random.Float64() >= load.share {
					return 300 * time.Microsecond
				}
				return time.Duration(random.Int64N(int64(load.longest)))
			}}).expect(t, mcp2515, 8e6, load.want)
		}
	}
}

func TestCrystalsOfOtherFrequencies(t *testing.T) {
	prompt := func() time.Duration { return 0 }
	mcp2518 := bushealth.Driver{Name: "mcp251xfd"}
	(&fake{speed: 0.5, delay: prompt}).expect(t, mcp2518, 40e6, "says 40 MHz, and the crystal runs at 20 MHz.*oscillator=20000000.*can0 failed")
	(&fake{speed: 1, delay: prompt}).expect(t, mcp2518, 25e6, "says 25 MHz, and the crystal runs at that.*can0 passed\\.")
	(&fake{speed: 0.7, delay: prompt}).expect(t, mcp2518, 20e6, "about 14 MHz, which is no usual frequency")
}

func TestAStepThatMightNotBeSilentIsSkipped(t *testing.T) {
	good := socketcan.Reception{Frame: can.Frame{ID: 0x195B4AAA, IsExtended: true}}
	standard := socketcan.Reception{Frame: can.Frame{ID: 0x123}}
	stuffError := socketcan.Reception{Origin: socketcan.FromController, Frame: can.Frame{ID: 0x88, Data: can.Data{2: 0x04}}}
	overrun := socketcan.Reception{Origin: socketcan.FromController, Frame: can.Frame{ID: 0x04, Data: can.Data{1: 0x01}}}
	for _, test := range []struct {
		driver string
		device fake
		want   string
	}{
		{"gs_usb", fake{bus: []socketcan.Reception{good, standard, stuffError, overrun, overrun}}, "bus passed: The bus has 1 good frame\\."},
		{"gs_usb", fake{bus: slices.Repeat([]socketcan.Reception{good, stuffError}, 3)}, "errors among good frames"},
		{"gs_usb", fake{bus: slices.Repeat([]socketcan.Reception{stuffError}, 3)}, "few good frames or none"},
		{"gs_usb", fake{bus: slices.Repeat([]socketcan.Reception{standard}, 3)}, "none of them is an LCC frame"},
		{"gs_usb", fake{cannotBe: bushealth.ModeListenOnly}, "no listen-only mode.*could not be tested"},
		{"slcan", fake{}, "bus skipped.*could not be tested"},
	} {
		test.device.expect(t, bushealth.Driver{Name: test.driver}, 48e6, "interrupt skipped.*crystal skipped.*"+test.want)
		if slices.Contains(test.device.entered, bushealth.ModeLoopback) || test.driver == "slcan" && test.device.entered != nil {
			t.Errorf("%s was put in %v", test.driver, test.device.entered)
		}
	}
}
