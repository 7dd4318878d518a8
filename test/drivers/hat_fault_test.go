//go:build vm && linux

package drivers

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/status"
)

const pointsToSelftest = ".*sudo lcbgwd selftest can0$"

// wantNone checks that no problem and no diagnosis in the log has any of the words.
func (d *daemon) wantNone(words ...string) {
	d.t.Helper()
	lines := d.diagnosis()
	for line := range strings.Lines(d.Output()) {
		if strings.Contains(line, "a port ") {
			lines = append(lines, line)
		}
	}
	for _, line := range lines {
		if slices.ContainsFunc(words, func(word string) bool { return strings.Contains(line, word) }) {
			d.t.Errorf("this has one of %q: %s", words, line)
		}
	}
}

func TestHATWithNoCableIsAloneUntilItIsPluggedIn(t *testing.T) {
	bus := fitHAT(t, "nodes=0")
	d := startDaemon(t, hatSegment)
	d.awaitLasting(`alone_on_bus: .*has heard no good frame.*\(1\) that the layout has power` + pointsToSelftest)
	turn(t, "nodes", 2)
	bus.until("10701")
	d.awaitLasting()

	// Once a frame has got through, the overlay is above suspicion.
	jmri := d.connect()
	for range 3 {
		turn(t, "nodes", 0)
		jmri.send(":X19490AAAN;")
		d.awaitProblems(`alone_on_bus: .*can no longer send.*60 ohms.$`)
		turn(t, "nodes", 2)
		d.awaitProblems()
	}
	framesPass(bus, jmri)
	d.wantNone("damaged", "interrupts")
}

func TestHATAShortCircuitIsABusOffThatEndsWithIt(t *testing.T) {
	for name, setUp := range map[string]string{
		"the chip recovers": "true", "the gateway restarts it": "ip link set can0 up type can bitrate 125000 restart-ms 0",
	} {
		t.Run(name, func(t *testing.T) {
			bus := fitHAT(t)
			shell(t, setUp)
			d, jmri := joinHAT(t, bus, hatSegment)
			turn(t, "shorted", 1)
			jmri.send(":X195B4AAAN01;")
			d.awaitLasting(`bus_off: .*\(1\) that CAN-H and CAN-L are neither shorted`)
			d.wantNone("alone", "oscillator", "interrupts")
			turn(t, "shorted", 0)
			bus.until("10701") // It joins the bus afresh.
			d.awaitProblems()
			framesPass(bus, jmri)
			if restarts := d.port().Bus.Errors[status.BusErrorRestarted]; (restarts > 0) != (setUp != "true") {
				t.Errorf("it was restarted %d times", restarts)
			}
		})
	}
}

func TestHATErrorsAmongGoodFramesPointToTheWiring(t *testing.T) {
	for _, direction := range []string{"receiving", "sending"} {
		t.Run(direction, func(t *testing.T) {
			bus := fitHAT(t)
			d, jmri := joinHAT(t, bus, hatSegment)
			turn(t, "noise", 20)
			if direction == "sending" {
				jmri.chatter(20 * time.Millisecond)
			} else {
				bus.chatter(20 * time.Millisecond)
			}
			// Enough errors in sending also take it off the bus, for a moment.
			check := func() error {
				if d.checkProblems("bus_off", "wiring") == nil {
					return nil
				}
				return d.checkProblems("wiring: .*damaged frames among good ones.*terminator")
			}
			await(t, check)
			d.throughout(check)
			d.wantNone("alone", "oscillator", "interrupts")
		})
	}
}

func TestHATAWrongCrystalIsTheFirstThingToCheck(t *testing.T) {
	for knobs, traffic := range map[string]bool{"crystal_hz=8000000": false, "crystal_hz=12000000": true, "crystal_hz=20000000 fragments=1": true} {
		t.Run(knobs, func(t *testing.T) {
			if bus := fitHAT(t, knobs); traffic {
				bus.chatter(20 * time.Millisecond)
			}
			d := startDaemon(t, hatSegment)
			d.awaitLasting(`bus_off: .*points to a wrong bitrate or oscillator.*\(1\) that oscillator=.*it says 16 MHz now` + pointsToSelftest)
			d.wantNone("alone", "damaged", "interrupts")
		})
	}
}

func TestHATADeadInterruptLineIsNotBlamedOnTheCable(t *testing.T) {
	fitHAT(t, fmt.Sprint("line=", lineHigh)).chatter(100 * time.Millisecond)
	d := startDaemon(t, hatSegment)
	await(t, func() error {
		if d.port().State != status.LinkStalled {
			return fmt.Errorf("the port is %s", d.port().State)
		}
		return nil
	})
	d.throughout(func() error {
		return d.checkProblems(`interrupt_line: .*gets no interrupts.*\(1\) that interrupt=` + pointsToSelftest)
	})
	d.wantNone("alone")
}

func TestHATAnInterruptLineThatComesLooseIsNamed(t *testing.T) {
	bus := fitHAT(t)
	d, jmri := joinHAT(t, bus, hatSegment)
	turn(t, "line", lineHigh)
	jmri.send(":X195B4AAAN01;")
	d.awaitLasting(`interrupt_line: .*no longer gets interrupts.*seated`)
	turn(t, "line", lineWired)
	bus.until("10701")
	d.awaitProblems()
	framesPass(bus, jmri)
}

func TestHATAnInterruptLineThatIsStuckLowIsNamed(t *testing.T) {
	bus := fitHAT(t, fmt.Sprint("line=", lineLow), "latency_us=150")
	d, jmri := joinHAT(t, bus, hatSegment)
	framesPass(bus, jmri)
	d.awaitProblems(`interrupt_line: .*without pause.*that interrupt=` + pointsToSelftest)
}
