//go:build vm

package gateway

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/status"
)

func TestVMFramesPassBothWaysUnchanged(t *testing.T) {
	addBus(t, "bus0", false)
	bus := dump(t, "bus0")
	g := start(t, onBuses("bus0"))
	bus.until(greeting)
	client, yard := g.dial("main"), g.dial("yard")
	client.send(nodeA + ":S123N01;:X195B4AAAR;:X195B4AAAN0102030405060708;")
	for _, frame := range []string{"10701AAA#02000000000A", " 123#01", "195B4AAA#R", "195B4AAA#0102030405060708"} {
		bus.until(frame)
	}
	shell(t, fmt.Sprintf(boardUp, "bus0")+"; cansend bus0 7FF#; cansend bus0 195B4CCC#1112131415161718")
	client.until(":S7FFN;")
	client.until(":X195B4CCCN1112131415161718;")
	yard.until(":X195B4...N1112131415161718;")
	g.dial("tcp").send(tcpNode)
	bus.until("19100...#030000000001")
	g.Close()
	bus.until("10703...#030000000001")
	bus.until("10703...#050101018C00")
}

func TestVMTheInterfaceMayBeAbsentDownAndRemoved(t *testing.T) {
	g := start(t, onBuses("bus0"))
	g.awaitLog("there is no such interface")
	sender, watcher := g.dial("main"), g.dial("main")
	sender.send(nodeA)
	discarded := func() uint64 { return g.status().Counters.Discards[status.DiscardBusUnavailable] }
	t.Cleanup(func() { shell(t, "ip link delete bus0") })
	for _, step := range []struct{ away, back string }{
		{"true", "ip link add bus0 type vcan"},
		{"ip link set bus0 down", "true"},
		{"ip link delete bus0", "ip link add bus0 type vcan"},
	} {
		shell(t, step.away)
		g.awaitProblem(status.ProblemPortDown, true)
		await(t, "an empty queue", func() bool { return g.status().Segments[0].Links[0].Bus.QueuedFrames == 0 })
		before := discarded()
		sender.send(":X195B4AAAN00000000000000DD;")
		watcher.until("N00000000000000DD;")
		await(t, "the frame to go stale", func() bool { return discarded() > before })

		// The gateway is held, so that candump is there for its first frame.
		var bus *peer
		g.engine.Do(func() {
			shell(t, step.back+"; ip link set bus0 up")
			bus = dump(t, "bus0")
		})
		began := time.Now()
		lines := bus.until("10702...#\n")
		t.Logf("rejoined after %v", time.Since(began))
		if !strings.Contains(lines[0], " 17050") || strings.Contains(strings.Join(lines, ""), "#00000000000000DD") {
			t.Errorf("the bus got %q", lines)
		}
		shell(t, fmt.Sprintf(boardUp, "bus0"))
		watcher.until(":X19100CCC")
	}
}

func TestVMAnInterfaceThatIsDownIsSetUpAndOneThatIsUpIsLeft(t *testing.T) {
	shell(t, "ip link set can1 up type can bitrate 250000")
	t.Cleanup(func() { shell(t, "ip link set can0 down; ip link set can1 down") })
	settings := onBuses("can0", "can1")
	settings.Segments[0].Bitrate, settings.Segments[1].Bitrate = 125000, 125000
	g := start(t, settings)
	g.awaitLog("is left as it is")
	g.awaitProblem(status.ProblemPortDown, false)
	for name, want := range map[string][]string{"can0": {"UP", "bitrate 125000", "restart-ms 100"}, "can1": {"bitrate 250000", "restart-ms 0"}} {
		for _, part := range want {
			if shown := shell(t, "ip -details link show "+name); !strings.Contains(shown, part) {
				t.Errorf("%s lacks %q:\n%s", name, part, shown)
			}
		}
	}
	if bus := g.status().Segments[0].Links[0].Bus; bus.Controller != status.ControllerActive || bus.TxErrors == nil || bus.Bitrate != 125000 {
		t.Errorf("the status is %+v", bus)
	}
}

func TestVMTwoInterfacesOnOneWire(t *testing.T) {
	t.Cleanup(func() { shell(t, "ip link set can0 down; ip link set can1 down") })
	shell(t, "ip link set can0 up type can bitrate 125000; ip link set can1 up type can bitrate 125000")
	g := start(t, onBuses("can0", "can1"))
	blocked := func() (names []string) {
		for _, segment := range g.status().Segments[:2] {
			if segment.Links[0].State == status.LinkBlocked {
				names = append(names, segment.Links[0].Name)
			}
		}
		return names
	}
	g.awaitProblem(status.ProblemLoop, true)
	_, err := g.gather("shed", "main", 1).Flood(200)
	must(t, err)
	standby := blocked()
	if len(standby) != 1 || g.has(status.ProblemDuplicateID) {
		t.Fatalf("the status is %+v", g.status())
	}
	shell(t, "ip link set "+map[string]string{"can0": "can1", "can1": "can0"}[standby[0]]+" down")
	await(t, "the other to take over", func() bool { return len(blocked()) == 0 })
}

func TestVMASocketOverflowIsCounted(t *testing.T) {
	addBus(t, "bus0", false)
	g := start(t, onBuses("bus0"))
	g.awaitProblem(status.ProblemPortDown, false)
	const sent = 20_000
	// On a busy host the frames would otherwise be dropped before they reach the socket.
	shell(t, "echo 100000 >/proc/sys/net/core/netdev_max_backlog")
	g.engine.Do(func() { shell(t, fmt.Sprintf("cangen bus0 -g 0 -I 123 -n %d", sent)) })
	// The kernel tells of a loss with the next frame.
	extra := uint64(0)
	await(t, "every frame to be counted", func() bool {
		link := g.status().Segments[0].Links[0]
		if link.In+link.Bus.SocketOverflows >= sent+extra {
			return true
		}
		shell(t, "cansend bus0 123#")
		extra++
		return false
	})
	if !g.has(status.ProblemOverruns) {
		t.Errorf("the problems are %+v", g.status().Problems)
	}
}

func TestVMPeersThatVanishAreNoticedWithin30Seconds(t *testing.T) {
	addBus(t, "bus0", false)
	bus := dump(t, "bus0")
	g := start(t, onBuses("bus0"))
	// The client on the bus's segment has data on its way when it vanishes, and the other is idle.
	g.dial("main")
	g.dial("tcp").send(tcpNode)
	bus.until("19100...#030000000001")
	shell(t, "tc qdisc add dev lo root netem loss 100%; cansend bus0 123#")
	began := time.Now()
	defer shell(t, "tc qdisc delete dev lo root")
	await(t, "both", func() bool { return g.status().Counters.Disconnects[status.DisconnectVanished] == 2 })
	if waited := time.Since(began); waited > 30*time.Second {
		t.Errorf("it took %v", waited)
	}
}
