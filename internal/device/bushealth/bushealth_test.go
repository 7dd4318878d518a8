package bushealth

import (
	"errors"
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/status"
)

// The error frames of linux/can/error.h.
var (
	noAck       = can.Frame{ID: 0x20}
	ackSlot     = can.Frame{ID: 0x88, Data: can.Data{3: 0x19}}
	stuffError  = can.Frame{ID: 0x88, Data: can.Data{2: 0x04}}
	anyError    = can.Frame{ID: 0x80}
	txWarning   = can.Frame{ID: 0x04, Data: can.Data{1: 0x08}}
	txPassive   = can.Frame{ID: 0x04, Data: can.Data{1: 0x20}}
	rxWarning   = can.Frame{ID: 0x04, Data: can.Data{1: 0x04}}
	rxPassive   = can.Frame{ID: 0x04, Data: can.Data{1: 0x10}}
	rxOverflow  = can.Frame{ID: 0x04, Data: can.Data{1: 0x01}}
	wentBusOff  = can.Frame{ID: 0x40}
	restarted   = can.Frame{ID: 0x100}
	transceiver = can.Frame{ID: 0x10}
	// slcan adds the classes of a protocol error to these.
	slcanRxOverflow = can.Frame{ID: 0x8C, Data: can.Data{1: 0x01}}
	slcanTxOverflow = can.Frame{ID: 0x8C, Data: can.Data{1: 0x02}}
)

var (
	mcp2515     = Driver{Name: "mcp251x", OscillatorHz: 16_000_000, SPIHz: 10_000_000}
	slcan       = Driver{Name: "slcan", Echo: EchoHandedOver, Adapter: true}
	candleLight = Driver{Name: "gs_usb", Echo: EchoInController, Adapter: true}
)

type rig struct {
	*Monitor
	t      *testing.T
	now    time.Time
	logged strings.Builder
}

func open(t *testing.T, driver Driver) *rig {
	r := &rig{t: t, now: time.Unix(1e9, 0)}
	r.Monitor = New(Port{Title: "CAN interface can0", Interface: "can0"}, slog.New(slog.NewTextHandler(&r.logged, nil)))
	r.Opened(Reading{Driver: driver, Bitrate: 125_000, State: status.ControllerActive}, r.now)
	return r
}

func (r *rig) report(frames ...can.Frame) (loss Loss) {
	for _, frame := range frames {
		r.now = r.now.Add(10 * time.Millisecond)
		loss = r.ErrorFrame(frame, r.now)
	}
	return loss
}

func (r *rig) poll(after time.Duration, change func(*Reading)) {
	reading := r.reading
	change(&reading)
	r.now = r.now.Add(after)
	r.Read(reading, r.now)
}

func (r *rig) wait(d time.Duration) { r.poll(d, func(*Reading) {}) }

// expect checks the kinds of the problems and a pattern for their words, and returns those.
func (r *rig) expect(kinds, pattern string) (words string) {
	r.t.Helper()
	var got []string
	for _, problem := range r.Describe(&status.Bus{}, r.now) {
		got, words = append(got, string(problem.Kind)), words+problem.Summary+" "+problem.Advice
	}
	if strings.Join(got, " ") != kinds || !regexp.MustCompile(pattern).MatchString(words) {
		r.t.Errorf("got %v: %s\nwant [%s] with %s", got, words, kinds, pattern)
	}
	return words
}

func TestTheLikelyCauseIsNamedOnce(t *testing.T) {
	for _, test := range []struct {
		frame      can.Frame
		goodFrames bool
		kind, word string
	}{
		{noAck, false, "alone_on_bus", "alone on the bus"}, {ackSlot, false, "alone_on_bus", "alone on the bus"},
		{txPassive, false, "alone_on_bus", "alone on the bus"},
		{stuffError, false, "wrong_bitrate", "oscillator"}, {rxPassive, false, "wrong_bitrate", "oscillator"},
		{stuffError, true, "wiring", "termination"}, {transceiver, false, "wiring", "termination"},
		{anyError, true, "wiring", "termination"},
		{rxOverflow, true, "overruns", "MCP2515"}, {slcanRxOverflow, false, "overruns", "were lost"},
		{slcanTxOverflow, true, "adapter_errors", "refused frames"}, {wentBusOff, false, "bus_off", "restarts it"},
	} {
		r := open(t, mcp2515)
		for range 1000 {
			if test.goodFrames {
				r.Received()
			}
			r.report(test.frame)
		}
		r.wait(time.Second)
		r.expect(test.kind, test.word)
		if log := r.logged.String(); strings.Count(log, "\n") != 1 || !strings.Contains(log, test.word) {
			t.Errorf("%v gave the log %q", test.frame, log)
		}
	}
}

func TestAStrayErrorIsNoFaultAndFaultsEnd(t *testing.T) {
	r := open(t, mcp2515)
	r.report(stuffError)
	r.expect("", "")
	r.report(noAck, rxOverflow)
	r.wait(time.Hour)
	r.expect("alone_on_bus", "")
	r.Echoed(r.now)
	r.expect("", "")
}

func TestAnEchoThatIsNoConfirmationClearsNothing(t *testing.T) {
	for _, driver := range []Driver{slcan, candleLight} {
		for kind, frame := range map[string]can.Frame{"alone_on_bus": txPassive, "bus_off": wentBusOff, "wrong_bitrate": rxPassive} {
			r := open(t, driver)
			r.report(frame)
			r.Echoed(r.now)
			r.wait(time.Hour)
			if words := r.expect(kind, ""); strings.Contains(words, "oscillator") {
				t.Errorf("a USB adapter has no overlay: %s", words)
			}
			r.Received()
			r.expect("", "")
		}
	}
}

func TestAFallingErrorCountShowsThatFramesGetThrough(t *testing.T) {
	r := open(t, slcan)
	r.Received()
	r.report(txPassive, anyError, anyError, anyError)
	r.expect("alone_on_bus", "")
	r.report(txWarning)
	r.expect("", "")
}

func TestSilenceIsAWarningOnlyWhereNothingElseWouldTell(t *testing.T) {
	r := open(t, slcan)
	r.Echoed(r.now)
	r.wait(4 * time.Second)
	r.expect("", "")
	r.wait(2 * time.Second)
	r.expect("alone_on_bus", "has heard no node")
	r.Received()
	r.wait(time.Hour)
	r.expect("", "")

	r = open(t, mcp2515)
	r.wait(time.Hour)
	r.expect("", "")
}

// mcp251x reports states only, and transmit-passive hides the receive flags.
func TestAnMCP2515ThatCannotSendMayHaveAWrongOscillatorUntilItHearsAFrame(t *testing.T) {
	r := open(t, mcp2515)
	r.report(txWarning, txPassive)
	r.wait(time.Second)
	r.expect("alone_on_bus", `alone on the bus, or has a wrong bitrate or oscillator.*\(1\) .*power.*\(2\) .*cable.*\(3\) .*oscillator=.*16 MHz`)
	r.poll(time.Second, func(reading *Reading) { reading.Bitrate = 500_000 })
	r.expect("alone_on_bus", `\(1\) the bitrate, which is 500000`)
	r.report(wentBusOff)
	r.expect("bus_off", `\(1\) the bitrate.*\(2\) that oscillator=`)

	// The other nodes have stopped objecting to its frames, and it is still not alone.
	r.report(txPassive)
	r.wait(time.Hour)
	r.expect("bus_off", "selftest can0")

	r = open(t, mcp2515)
	r.report(rxWarning, rxPassive, txPassive)
	r.expect("wrong_bitrate", `\(1\) that oscillator=`)

	for kind, frame := range map[string]can.Frame{"alone_on_bus": txPassive, "bus_off": wentBusOff} {
		r = open(t, mcp2515)
		r.Received()
		r.report(frame)
		r.wait(time.Second)
		if words := r.expect(kind, ""); strings.Contains(words, "oscillator") || strings.Contains(words, "bitrate") {
			t.Errorf("a good frame rules that out: %s", words)
		}
	}
}

func TestAControllerThatWasPassiveBeforeTheStartIsDiagnosed(t *testing.T) {
	r := open(t, mcp2515)
	r.poll(2*time.Second, func(reading *Reading) { reading.State = status.ControllerPassive })
	r.expect("alone_on_bus", "oscillator")
	r.poll(2*time.Second, func(reading *Reading) { reading.RxErrors = new(uint16(135)) })
	r.expect("wrong_bitrate", "")
}

func TestAnOverrunLosesOnlyReceivedFramesAndItsAdviceFitsTheDriver(t *testing.T) {
	slowed := mcp2515
	slowed.SPIHz = 2_000_000
	for driver, want := range map[Driver][]string{
		mcp2515: {"MCP2515"}, slowed: {"MCP2515", "spimaxfrequency"}, {Name: "mcp251xfd"}: nil, candleLight: {"USB"},
	} {
		r := open(t, driver)
		if loss := r.report(rxOverflow); loss != LostReceived {
			t.Errorf("the loss is %v", loss)
		}
		if got := regexp.MustCompile("MCP2515|spimaxfrequency|USB").FindAllString(r.expect("overruns", ""), -1); !slices.Equal(got, want) {
			t.Errorf("%+v: the advice names %v", driver, got)
		}
	}
	if loss := open(t, mcp2515).report(wentBusOff, restarted); loss != LostBothWays {
		t.Errorf("the loss in a restart is %v", loss)
	}
}

func TestABusOffIsRestartedWithBackOffUnlessTheDriverDoesIt(t *testing.T) {
	r := open(t, mcp2515)
	busOffLasts := func() time.Duration {
		r.report(txWarning, txPassive, wentBusOff)
		due, needed := r.RestartDue()
		if !needed {
			return 0
		}
		waited := due.Sub(r.now)
		r.now = due
		r.Restarted(nil, r.now)
		return waited
	}
	for _, milliseconds := range []int64{250, 500, 1000, 2000, 4000, 8000, 16000, 30000, 30000} {
		if got := busOffLasts(); got.Milliseconds() != milliseconds {
			t.Errorf("waited %v, not %d ms", got, milliseconds)
		}
		r.expect("bus_off", "")
	}
	r.wait(2 * time.Minute)
	r.expect("", "")
	if got := busOffLasts(); got != 250*time.Millisecond {
		t.Errorf("waited %v after a good while", got)
	}
	r.poll(0, func(reading *Reading) { reading.Restarts = true })
	if busOffLasts() != 0 {
		t.Error("a driver with restart-ms is restarted")
	}
}

func TestARestartThatFailsIsLeftToTheOwnerAndTriedAgain(t *testing.T) {
	r := open(t, mcp2515)
	r.report(wentBusOff)
	r.Restarted(errors.New("it needs root"), r.now)
	r.expect("bus_off", "cannot restart it: it needs root. Run: sudo ip link set can0 down; sudo ip link set can0 up")
	if due, needed := r.RestartDue(); !needed || !due.After(r.now) {
		t.Errorf("the next try is at %v, %v", due, needed)
	}
}

func TestAControlModeIsNamedInPlaceOfItsSymptoms(t *testing.T) {
	for mode := range modeEffects {
		r := open(t, mcp2515)
		r.poll(0, func(reading *Reading) { reading.Modes = []Mode{mode} })
		r.Echoed(r.now)
		r.report(txPassive)
		r.expect("control_mode", "is in "+string(mode)+" mode.*type can "+string(mode)+" off")
		r.Closed()
		r.expect("", "")
	}
}

func TestARisingErrorCountWithGoodFramesSoonAfterIsWiring(t *testing.T) {
	for _, test := range []struct {
		reports []can.Frame
		outage  time.Duration
		want    string
	}{
		{[]can.Frame{txWarning}, 0, "wiring"},
		{[]can.Frame{txWarning, txPassive}, 20 * time.Millisecond, "wiring"},
		{[]can.Frame{txWarning, txPassive}, time.Second, ""},
	} {
		r := open(t, mcp2515)
		r.Echoed(r.now)
		r.report(test.reports...)
		r.wait(test.outage)
		r.Echoed(r.now)
		// The count falls again, which is no new error.
		r.report(txWarning)
		r.Echoed(r.now)
		r.expect(test.want, "")
		if strings.Contains(r.logged.String(), "alone") != (test.want == "") {
			t.Errorf("%+v gave the log %s", test, &r.logged)
		}
	}
}

func TestGarbageFromAnMCP2515DoesNotProveItsBitrate(t *testing.T) {
	for id, want := range map[uint32]string{0x195B4000: "wrong_bitrate", 0x095B4AAA: "wrong_bitrate", 0x195B4AAA: "wiring"} {
		r := open(t, mcp2515)
		r.Heard(&can.Frame{ID: id, IsExtended: true}, r.now)
		r.report(rxWarning)
		r.expect(want, "")
	}
}

func TestAHATsInterruptsAreJudgedByTheKernelsCount(t *testing.T) {
	count := func(interrupts uint64) func(*Reading) {
		return func(reading *Reading) { reading.Interrupts = &interrupts }
	}
	wired := mcp2515
	wired.InterruptGPIO = 22
	r := open(t, wired)
	r.Offered(r.now)
	r.now = r.now.Add(500 * time.Millisecond)
	r.expect("interrupt_line", "gets no interrupts.*it says 22 now.*selftest can0")
	r.Echoed(r.now)
	r.poll(2*time.Second, count(1))

	// This process was held up, and has not read the echo yet.
	r.Offered(r.now)
	r.poll(4*time.Second, count(8000))
	r.expect("", "")
	r.poll(2*time.Second, count(8000))
	r.expect("interrupt_line", "no longer gets interrupts")
	r.Echoed(r.now)
	r.poll(2*time.Second, count(40_000))
	r.expect("interrupt_line", "without pause")

	r = open(t, candleLight)
	r.Offered(r.now)
	r.wait(time.Second)
	r.expect("", "")
}

func TestARestartThatReachesNoAdapterEndsNoBusOff(t *testing.T) {
	r := open(t, slcan)
	r.poll(0, func(reading *Reading) { reading.NoBitrate = true })
	r.report(wentBusOff)
	r.Restarted(ErrNoBitrate, r.now)
	r.poll(time.Hour, func(reading *Reading) { reading.State = status.ControllerActive })
	r.expect("bus_off", "cannot restart it.*Set bitrate = 125000")
	if _, needed := r.RestartDue(); !needed || strings.Contains(r.logged.String(), "by itself") || r.errors[status.BusErrorRestarted] != 0 {
		t.Errorf("another try is needed: %v; the log is %s", needed, &r.logged)
	}
	r.Received()
	r.expect("", "")
}
