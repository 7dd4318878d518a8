//go:build vm

package gateway

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/status"
)

// onKernelSLCAN starts a gateway that sets up the slcan interface bus0.
func onKernelSLCAN(t testing.TB, adapter *standIn, bitrate BitsPerSecond) *running {
	attachSLCAN(t, "bus0", adapter.Pseudo)
	settings := onBuses("bus0")
	settings.Segments[0].Bitrate = bitrate
	g := start(t, settings)
	g.awaitProblem(status.ProblemPortDown, false)
	return g
}

func TestVMAnSLCANInterfacesEchoClearsNoProblem(t *testing.T) {
	adapter := plugIn(t, mute)
	g := onKernelSLCAN(t, adapter, 125000)
	client := g.dial("main")
	adapter.until("^T10702")
	adapter.say("sp000128\r")
	g.awaitWords(status.ProblemAloneOnBus, "cannot send")
	before := g.firstPort().Out
	client.send(":X195B4AAAN01;")
	adapter.until("^T195B4AAA101")
	await(t, "the echo", func() bool { return g.firstPort().Out > before })
	if port := g.firstPort(); !g.has(status.ProblemAloneOnBus) || port.Bus.Driver != "slcan" {
		t.Errorf("the status is %+v", g.status())
	}
	adapter.say("T195B4CCC0\r")
	g.awaitProblem(status.ProblemAloneOnBus, false)
}

func TestVMABusOffWithoutRestartMsIsRestartedAndKeepsItsNodes(t *testing.T) {
	adapter := plugIn(t, mute)
	attachSLCAN(t, "bus0", adapter.Pseudo)
	shell(t, "ip link set bus0 up type can bitrate 250000")
	g := start(t, onBuses("bus0"))
	client := g.dial("main")
	adapter.until("^T10702")
	adapter.say("T10701CCC602000000000C\r")
	for round := range uint64(3) {
		adapter.say("sb256256\r")
		adapter.until("^S5\r")
		adapter.until("^O\r")
		await(t, "the restart", func() bool { return g.firstPort().Bus.Errors[status.BusErrorRestarted] == round+1 })
		client.send(fmt.Sprintf(":X195B4AAAN%02X;", round))
		adapter.until(fmt.Sprintf("^T195B4AAA1%02X", round))
		if !g.has(status.ProblemBusOff) || g.firstPort().Nodes != 1 {
			t.Fatalf("the status is %+v", g.status())
		}
	}
	adapter.say("T195B4CCC0\r")
	g.awaitProblem(status.ProblemBusOff, false)
	if shown := shell(t, "ip -details link show bus0"); strings.Contains(g.logText(), "not connected") || !strings.Contains(shown, "state ERROR-ACTIVE restart-ms 0") {
		t.Errorf("the port went down, or it is now\n%s", shown)
	}
}

func TestVMABusOffOfSlcandsInterfaceIsRestartedOnlyWithABitrate(t *testing.T) {
	adapter := plugIn(t, mute)
	attachSLCAN(t, "bus0", adapter.Pseudo)
	shell(t, "ip link set bus0 up")
	settings := onBuses("bus0")
	g := start(t, settings)
	adapter.until("^T10702")
	adapter.say("T10701CCC602000000000C\rsb256256\r")
	g.awaitLog("cannot restart a controller")
	g.awaitWords(status.ProblemBusOff, "cannot restart it", "Set bitrate = 125000")
	if bus, log := g.firstPort().Bus, g.logText(); bus.Errors[status.BusErrorRestarted] != 0 || strings.Contains(log, "restarted a") || strings.Contains(log, "by itself") {
		t.Errorf("a restart is claimed, and the bus is %+v", bus)
	}

	settings = onBuses("bus0")
	settings.Segments[0].Bitrate = 125000
	must(t, g.reloadWith(settings))
	adapter.until("^S4\r")
	adapter.until("^O\r")
	g.awaitLog("restarted a controller")
	adapter.say("T195B4CCC0\r")
	g.awaitProblem(status.ProblemBusOff, false)
}

func TestVMAnAdapterThatTheKernelHasIsInUse(t *testing.T) {
	adapter := plugIn(t, mute)
	attachSLCAN(t, "bus0", adapter.Pseudo)
	start(t, onAdapter(adapter.Device, "slcan")).awaitWords(status.ProblemPortDown, "in use by a kernel driver")
}

func TestVMTheKernelAndTheGatewayReadEachOthersSLCAN(t *testing.T) {
	var copiers sync.WaitGroup
	t.Cleanup(copiers.Wait)
	var ends [2]*serial.Pseudo
	for i := range ends {
		end, err := serial.OpenPseudo()
		must(t, err)
		t.Cleanup(func() { end.Close() })
		ends[i] = end
	}
	for i := range ends {
		copiers.Go(func() { _, _ = io.Copy(ends[i], ends[1-i]) })
	}
	attachSLCAN(t, "bus0", ends[0])
	shell(t, "ip link set bus0 up")
	bus := dump(t, "bus0")
	g := start(t, onAdapter(ends[1].Device, "slcan"))
	bus.until(greeting)
	client := g.dial("main")
	for text, frame := range map[string]string{
		":X195B4AAAN01020304050607AB;": "195B4AAA#01020304050607AB", ":X1FFFFFFFN;": "1FFFFFFF#", ":X00000001NFE;": "00000001#FE",
		":S7FFN0102030405060708;": "7FF#0102030405060708", ":S001N;": "001#", ":X195B4AAAR;": "195B4AAA#R", ":S123R;": "123#R",
	} {
		client.send(text)
		bus.until(" " + frame + "\n")
		shell(t, "cansend bus0 "+frame)
		client.until(text)
	}
	if malformed := g.status().Counters.Discards[status.DiscardMalformed]; malformed != 0 {
		t.Errorf("%d of the kernel's frames were malformed", malformed)
	}
}

// slcanPaths start a gateway on an adapter, with the kernel's driver between them or without.
var slcanPaths = map[string]func(testing.TB, *standIn, BitsPerSecond) *running{
	"kernel": onKernelSLCAN,
	"direct": func(t testing.TB, adapter *standIn, bitrate BitsPerSecond) *running {
		settings := onAdapter(adapter.Device, "slcan")
		settings.Segments[0].Bitrate = bitrate
		return start(t, settings)
	},
}

// expectAlike runs a scene on each path, and compares what it returns.
func expectAlike(t *testing.T, bitrate BitsPerSecond, scene func(*running, *standIn) string) {
	outcomes := map[string]string{}
	for name, path := range slcanPaths {
		t.Run(name, func(t *testing.T) {
			adapter := plugIn(t, mute)
			outcomes[name] = scene(path(t, adapter, bitrate), adapter)
		})
	}
	if outcomes["kernel"] != outcomes["direct"] {
		t.Errorf("they differ: %q", outcomes)
	}
}

func TestVMTheGatewayOpensAChannelAsTheKernelDoes(t *testing.T) {
	for _, bitrate := range []BitsPerSecond{125_000, 800_000} {
		expectAlike(t, bitrate, func(_ *running, adapter *standIn) string {
			// The gateway also asks which firmware it is.
			return strings.ReplaceAll(strings.Join(adapter.until("^O\r"), ""), "V\r", "")
		})
	}
}

func TestVMTheGatewayReadsAnAdaptersErrorsAsTheKernelDoes(t *testing.T) {
	for _, reports := range []string{"e1a\r", "sw000096\rsp000128\r", "sp130004\r", "e3bcs\re1f\re1B\r", "e1o\re1O\r"} {
		expectAlike(t, 125_000, func(g *running, adapter *standIn) string {
			adapter.until("^T")
			adapter.say("t0010\r" + reports)
			var kinds []status.ProblemKind
			await(t, "every report", func() bool {
				errors := slices.Collect(maps.Values(g.firstPort().Bus.Errors))
				return slices.Max(errors) == uint64(strings.Count(reports, "\r"))
			})
			for _, problem := range g.status().Problems {
				kinds = append(kinds, problem.Kind)
			}
			slices.Sort(kinds)
			return fmt.Sprint(kinds, g.firstPort().Bus.Errors, g.firstPort().Bus.Overruns)
		})
	}
}
