//go:build vm

package gateway

import (
	"fmt"
	"strings"
	"testing"

	"lcbgwd/internal/status"
)

// Neither a virtual interface nor the emulated controllers make errors. These are the frames that
// mcp251x sends, and those of drivers that report each error.
const (
	mcpTxWarning = "20000004#0008000000000000"
	mcpTxPassive = "20000004#0020000000000000"
	mcpOverrun   = "20000004#0001000000000000"
	busOffFrame  = "20000040#0000000000000000"
	noAckFrame   = "20000020#0000000000000000"
	stuffFrame   = "20000088#0000040000000000"
	wiringFrame  = "20000010#0000000004000000"
)

const killBus = "tc qdisc add dev bus0 root netem loss 100%"

// onDeadBus starts a gateway on bus0, which sends nothing.
func onDeadBus(t *testing.T) *running {
	addBus(t, "bus0", false)
	shell(t, killBus)
	g := start(t, onBuses("bus0"))
	g.awaitProblem(status.ProblemPortDown, false)
	return g
}

// inject lets frames through a dead bus while the gateway is held, and waits for it to take them.
func (g *running) inject(frames ...string) {
	taken := func() uint64 {
		port := g.firstPort()
		for _, errors := range port.Bus.Errors {
			port.In += errors
		}
		return port.In
	}
	before := taken()
	g.engine.Do(func() {
		shell(g.t, "tc qdisc delete dev bus0 root; for frame in "+strings.Join(frames, " ")+"; do cansend bus0 $frame; done; "+killBus)
	})
	await(g.t, "the frames", func() bool { return taken() >= before+uint64(len(frames)) })
}

func TestVMErrorFramesNameTheirCauseOnce(t *testing.T) {
	for _, test := range []struct {
		frame, logged string
		kind          status.ProblemKind
	}{
		{noAckFrame, "a port cannot send", status.ProblemAloneOnBus},
		{stuffFrame, "a port sees errors and no good frame", status.ProblemBitrate},
		{wiringFrame, "a port sees damaged frames", status.ProblemWiring},
		{mcpOverrun, "a port has overruns", status.ProblemOverruns},
		{busOffFrame, "a port went bus-off", status.ProblemBusOff},
	} {
		t.Run(string(test.kind), func(t *testing.T) {
			g := onDeadBus(t)
			g.inject(strings.Fields(strings.Repeat(test.frame+" ", 6))...)
			if log := g.logText(); !g.has(test.kind) || strings.Count(log, `msg="a port`) != 1 || !strings.Contains(log, test.logged) {
				t.Errorf("the problems are %+v", g.status().Problems)
			}
		})
	}
}

func TestVMAWrongOscillatorIsNamedUntilAGoodFrameIsHeard(t *testing.T) {
	g := onDeadBus(t)
	g.inject(mcpTxWarning, mcpTxPassive)
	g.awaitWords(status.ProblemAloneOnBus, "alone on the bus", "bitrate", "oscillator")
	g.inject("195B4CCC#", mcpTxWarning, mcpTxPassive)
	if words := g.awaitWords(status.ProblemAloneOnBus, "can no longer send"); strings.Contains(words, "oscillator") {
		t.Error(words)
	}
}

func TestVMControlModesAreClearedAtSetUpAndNamedOtherwise(t *testing.T) {
	t.Cleanup(func() {
		shell(t, "ip link set can0 down; ip link set can0 type can listen-only off loopback off one-shot off presume-ack off")
	})
	settings := onBuses("can0")
	settings.Segments[0].Bitrate = 125000
	for _, mode := range []string{"listen-only", "loopback", "one-shot", "presume-ack"} {
		shell(t, "ip link set can0 down; ip link set can0 up type can bitrate 125000 berr-reporting on "+mode+" on")
		g := start(t, settings)
		g.awaitWords(status.ProblemControlMode, "is in "+mode+" mode", "sudo ip link set can0 down")
		shell(t, "ip link set can0 down")
		g.awaitLog("set an interface up")
		g.awaitProblem(status.ProblemPortDown, false)
		shown := shell(t, "ip -details link show can0")
		if g.has(status.ProblemControlMode) || !strings.Contains(shown, "can <BERR-REPORTING> state") {
			t.Errorf("%s: the problems are %+v, with\n%s", mode, g.status().Problems, shown)
		}
		g.Close()
	}
}

func TestVMAMissingInterfacesProblemNamesThePortsThatAreThere(t *testing.T) {
	start(t, onBuses("can7")).awaitWords(status.ProblemPortDown,
		"there is no such interface; this machine has the CAN interfaces can0, can1, vcan0, vcan1 and the serial devices /dev/ttyS0, /dev/ttyS1.")
}

func TestVMAReceiveOverrunInAFloodCountsNoLossOfOurFrames(t *testing.T) {
	const events, overruns = 1000, 20
	// The queue has room for the error frames, which a real controller would not put there.
	addBus(t, "bus0", false)
	shell(t, "tc qdisc add dev bus0 root tbf rate 125kbit burst 64 limit 1600")
	bus := dump(t, "bus0")
	g := start(t, onBuses("bus0"))
	flooder := g.addSpeaker("main", 0x0200_0000_0AAA, bus)
	flooder.send(flooder.events(events))
	shell(t, fmt.Sprintf("for i in $(seq %d); do cansend bus0 %s; done", overruns, mcpOverrun))
	expectEvents(t, bus, events)
	await(t, "the overruns", func() bool { return g.firstPort().Bus.Overruns == overruns })
	if lost := g.status().Counters.Discards[status.DiscardUnconfirmed]; lost != 0 || !g.has(status.ProblemOverruns) {
		t.Errorf("%d frames count as lost, and the problems are %+v", lost, g.status().Problems)
	}
}
