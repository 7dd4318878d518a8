package bushealth

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"lcbgwd/internal/lcc/frames"
)

const (
	// The MCP2515's fastest SPI clock, which its overlays use unless told otherwise.
	mcp2515SPIHz = 10_000_000

	checkPower       = "that the layout has power"
	checkCable       = "that the cable is plugged in"
	checkShort       = "that CAN-H and CAN-L are neither shorted nor swapped"
	checkTermination = "the termination: with the power off, CAN-H to CAN-L should measure about 60 ohms"
)

// WiringAdvice is for damaged frames among good ones.
const WiringAdvice = "The bus needs a terminator at each of its two ends and nowhere else: " +
	"with the power off, CAN-H to CAN-L should measure about 60 ohms. Then check the plugs."

// inOrder lists the checks that apply, the likeliest first.
func inOrder(checks ...string) string {
	checks = slices.DeleteFunc(checks, func(check string) bool { return check == "" })
	if len(checks) == 1 {
		return "Check " + checks[0] + "."
	}
	for i, check := range checks {
		checks[i] = fmt.Sprintf("(%d) %s", i+1, check)
	}
	return "Check " + strings.Join(checks, "; ") + "."
}

// speedSettings names what could be wrong with the speed.
func (m *Monitor) speedSettings() string {
	if m.reading.Driver.Adapter {
		return "bitrate"
	}
	return "bitrate or oscillator"
}

// checkUnusualBitrate and checkUnknownBitrate are empty for a port that is known to be at LCC's.
func (m *Monitor) checkUnusualBitrate() string {
	if m.reading.Bitrate == 0 || m.reading.Bitrate == frames.LCCBitrate {
		return ""
	}
	return fmt.Sprintf("the bitrate, which is %d where LCC runs at %d", m.reading.Bitrate, frames.LCCBitrate)
}

func (m *Monitor) checkUnknownBitrate() string {
	if m.reading.Bitrate != 0 {
		return ""
	}
	return fmt.Sprintf("that its bitrate is LCC's %d", frames.LCCBitrate)
}

func (m *Monitor) checkOscillator() string {
	const check = "that oscillator= in the HAT's overlay in config.txt is the frequency printed on its crystal"
	switch driver := m.reading.Driver; {
	case driver.Adapter:
		return ""
	case driver.OscillatorHz != 0:
		return fmt.Sprintf("%s (it says %g MHz now)", check, float64(driver.OscillatorHz)/1e6)
	}
	return check
}

// selftest ends the advice for what may be the fault of a HAT's overlay.
func (m *Monitor) selftest() string {
	if !m.reading.Driver.IsHAT() {
		return ""
	}
	return " To test the HAT and its overlay, stop the gateway and run: sudo lcbgwd selftest " + m.port.Interface
}

func (m *Monitor) checkOtherPort() string {
	if m.reading.Driver.Adapter {
		return ""
	}
	return "on a HAT with two ports, the other one"
}

func (m *Monitor) explainMode() (summary, advice string) {
	var effects []string
	off := ""
	for _, mode := range m.reading.Modes {
		effects = append(effects, fmt.Sprintf("in %s mode, so %s", mode, modeEffects[mode]))
		off += " " + string(mode) + " off"
	}
	return "is " + strings.Join(effects, ", and "), fmt.Sprintf(
		"Run: sudo ip link set %[1]s down. If the segment has a bitrate, the gateway then sets it up properly. "+
			"If not, also run: sudo ip link set %[1]s up type can%[2]s", m.port.Interface, off)
}

func (m *Monitor) explainBusOff() (summary, advice string) {
	summary = "went bus-off: the controller left the bus after too many errors in sending"
	if m.proven {
		advice = inOrder(checkShort, checkTermination, "the plugs")
	} else {
		summary = "went bus-off before any good frame, which points to a wrong " + m.speedSettings() + ", or to a short circuit"
		advice = inOrder(m.checkUnusualBitrate(), m.checkOscillator(), m.checkUnknownBitrate(), checkShort, checkTermination)
	}
	failure := m.restart.failure
	if m.reading.NoBitrate {
		failure = cmp.Or(failure, ErrNoBitrate)
	}
	switch {
	case m.reading.Restarts:
	case failure != nil:
		advice += " The gateway cannot restart it: " + failure.Error() + ". " + m.restartByHand(failure)
	default:
		advice += " The gateway restarts it by itself."
	}
	if !m.proven && failure == nil {
		advice += m.selftest()
	}
	return summary, advice
}

func (m *Monitor) restartByHand(failure error) string {
	switch {
	case errors.Is(failure, ErrNoBitrate):
		return fmt.Sprintf("Set bitrate = %d in its segment, and reload the gateway.", frames.LCCBitrate)
	case m.port.Interface == "":
		return "Unplug the adapter and plug it in again."
	}
	return fmt.Sprintf("Run: sudo ip link set %[1]s down; sudo ip link set %[1]s up", m.port.Interface)
}

func (m *Monitor) explainBitrate() (summary, advice string) {
	return "sees errors and no good frame, which points to a wrong " + m.speedSettings(),
		inOrder(m.checkUnusualBitrate(), m.checkOscillator(), m.checkUnknownBitrate(), checkShort, checkTermination) + m.selftest()
}

// explainAlone cannot rule out a wrong speed before a good frame: most drivers do not say why
// sending failed, and the MCP2515's hides its receive errors from then on.
func (m *Monitor) explainAlone() (summary, advice string) {
	if m.proven {
		return "can no longer send: it seems to be alone on the bus", inOrder(checkPower, checkCable, checkTermination)
	}
	return "cannot send, and has heard no good frame: it is alone on the bus, or has a wrong " + m.speedSettings(),
		inOrder(m.checkUnusualBitrate(), checkPower, checkCable, m.checkOscillator(), m.checkUnknownBitrate(), m.checkOtherPort(), checkTermination) +
			m.selftest()
}

func (m *Monitor) explainSilence() (summary, advice string) {
	return "has heard no node, and cannot tell whether its own frames arrive: it may be alone on the bus",
		inOrder(m.checkUnusualBitrate(), checkPower, checkCable, m.reading.Driver.LineCheck, m.checkUnknownBitrate())
}

func (m *Monitor) explainWiring() (summary, advice string) {
	return "sees damaged frames among good ones, which points to termination or wiring", WiringAdvice
}

func (m *Monitor) explainNoInterrupts() (summary, advice string) {
	const seated = "that the HAT is seated, or the wire from its INT pin"
	if m.line.answered {
		return "no longer gets interrupts from its controller, so no frame passes", inOrder(seated) + m.selftest()
	}
	return "gets no interrupts from its controller, so no frame passes", inOrder(m.reading.Driver.InterruptCheck(), seated) + m.selftest()
}

func (m *Monitor) explainStrayInterrupts() (summary, advice string) {
	return "is interrupted without pause by a line that is not its controller's, which keeps a processor busy",
		inOrder(m.reading.Driver.InterruptCheck()) + m.selftest()
}

func (m *Monitor) explainOverrun() (summary, advice string) {
	advice = "Stop other busy programs here."
	switch driver := m.reading.Driver; {
	case driver.Name == "mcp251x":
		advice = "An MCP2515 holds only two frames. "
		if driver.SPIHz != 0 && driver.SPIHz < mcp2515SPIHz {
			advice += "Its overlay in config.txt slows it down: try it without spimaxfrequency. "
		}
		advice += "Stop other busy programs here, and set the CPU governor to performance. If it goes on, use an MCP2518FD HAT."
	case driver.Adapter:
		advice += " Plug the adapter in without a USB hub, and if it can be set to a faster serial line, use that."
	}
	return "has overruns: frames arrived faster than this computer took them from the controller, and were lost", advice
}

func (m *Monitor) explainOverflow() (summary, advice string) {
	return "has overruns: the gateway was held up for so long that the kernel dropped frames",
		"Stop other busy programs here, and check that the computer is not short of memory."
}

func (m *Monitor) explainRefusal() (summary, advice string) {
	return "reports errors: the adapter refused frames, and they were lost",
		inOrder(m.checkUnusualBitrate(), checkPower, checkCable, "that no other program uses the adapter")
}
