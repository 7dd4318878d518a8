package core_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/sim"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// forEachJoining plays with a CAN interface, and with serial adapters that report what they hear
// promptly and late.
func forEachJoining(t *testing.T, play func(*testing.T, *yard)) {
	t.Run("CAN", func(t *testing.T) {
		y := newYard()
		play(t, y)
		y.wantNoDiscards(t)
	})
	for _, batch := range []time.Duration{time.Millisecond, 16 * time.Millisecond} {
		t.Run(fmt.Sprint("serial in batches of ", batch), func(t *testing.T) {
			y := newYardIn(sim.NewWorld(1))
			y.hearsLate = batch > time.Millisecond
			adapter := y.main.AddAdapter("tty", y.bus, batch)
			play(t, y)
			y.wantNoDiscards(t)
			if adapter.Dropped > 0 || adapter.MostHeld > 16 {
				t.Errorf("the adapter held %d frames, and dropped %d", adapter.MostHeld, adapter.Dropped)
			}
		})
	}
}

func (y *yard) problemKinds() (kinds []status.ProblemKind) {
	for _, problem := range y.gateway.Status().Problems {
		kinds = append(kinds, problem.Kind)
	}
	return kinds
}

func TestCommandsOutlastAPowerUpThatKeepsThemOffTheBus(t *testing.T) {
	forEachJoining(t, func(t *testing.T, y *yard) {
		tool, boards := ways["GridConnect"](y), y.bus.AddBoards()
		y.Run(2 * time.Second)
		for i := range 50 {
			boards.Add(sim.NewBoard(boardID(i), boardID(i)))
		}
		var want []olcb.EventID
		for i := range olcb.EventID(100) {
			y.Run(150 * time.Millisecond)
			tool.send(tool.Report(i))
			want = append(want, i)
			if kinds := y.problemKinds(); len(kinds) > 0 {
				t.Fatalf("a power-up shows as %v", kinds)
			}
		}
		y.Run(10 * time.Second)
		if got := y.events(); !slices.Equal(got, want) {
			t.Errorf("these arrived: %v", got)
		}
	})
}

func TestANodeGetsTheBusWithin20msWhateverTheGatewaySends(t *testing.T) {
	forEachJoining(t, func(t *testing.T, y *yard) {
		flooder, boards := ways["OpenLCB-TCP"](y), y.bus.AddBoards()
		nodes := []sender{y.on(boards), y.on(boards), y.on(boards)}
		if y.hearsLate {
			// A gap is only made longer for more nodes once the first has been heard.
			nodes = nodes[:1]
		}
		y.Run(2 * time.Second)
		var sent time.Time
		var slowest time.Duration
		y.bus.Watch = func(frame can.Frame, from *sim.Port) {
			if from == nil {
				slowest = max(slowest, y.Now().Sub(sent)-time.Duration(frames.Bits(&frame))*sim.BitTime)
			}
		}
		// These win arbitration against every event report.
		for range 20_000 {
			flooder.send(olcb.Message{MTI: olcb.ConsumerIdentifiedUnknown, Source: flooder.ID, Data: make([]byte, 8)})
		}
		for i := range 300 {
			sent = y.Now()
			for _, n := range nodes[:1+i%len(nodes)] {
				n.send(n.Report(1))
			}
			y.Run(y.Between(25*time.Millisecond, 60*time.Millisecond))
		}
		t.Logf("the slowest got the bus after %v", slowest)
		if slowest == 0 || slowest > 20*time.Millisecond {
			t.Errorf("the slowest got the bus after %v", slowest)
		}
	})
}

func TestAFloodGetsNineTenthsOfAnIdleBus(t *testing.T) {
	const flood = 6000
	forEachJoining(t, func(t *testing.T, y *yard) {
		flooder := ways["GridConnect"](y)
		y.Run(2 * time.Second)
		y.carried, y.bus.Bits = nil, 0
		began := y.Now()
		for i := range olcb.EventID(flood) {
			flooder.send(flooder.Report(i))
		}
		y.RunUntil(time.Minute, func() bool { return len(y.carried) == flood })
		use := float64(time.Duration(y.bus.Bits)*sim.BitTime) / float64(y.Now().Sub(began))
		t.Logf("the bus was in use for %.3f of the time", use)
		if events := y.events(); len(events) != flood || !slices.IsSorted(events) || use < 0.9 {
			t.Errorf("%d frames arrived, and the bus was in use for %.2f of the time", len(events), use)
		}
	})
}

func TestAnEventGetsThroughANodesFloodOfLowerPriority(t *testing.T) {
	forEachJoining(t, func(t *testing.T, y *yard) {
		tool, boards := ways["GridConnect"](y), y.bus.AddBoards()
		from, to := y.on(boards), y.on(boards)
		y.Run(2 * time.Second)
		from.send(olcb.Message{MTI: olcb.StreamData, Source: from.ID, Destination: to.ID, Data: make([]byte, 60_000)})
		for i := range olcb.EventID(100) {
			tool.send(tool.Report(i))
		}
		y.Run(time.Second)
		if got := len(y.events()); got != 100 {
			t.Errorf("%d events arrived", got)
		}
	})
}

func TestTheLargestStreamWindowCrossesToASlowerBus(t *testing.T) {
	const window = 65535
	y := newYard()
	from, boards := y.on(y.otherBus()), y.bus.AddBoards()
	to := y.on(boards)
	received := 0
	to.Heard = func(m olcb.Message) {
		if m.MTI == olcb.StreamData {
			received += len(m.Data) - 1
		}
	}
	y.Run(3 * time.Second)
	for i := range 30 {
		boards.Add(sim.NewBoard(boardID(i), boardID(i)))
	}
	from.send(olcb.Message{MTI: olcb.StreamData, Source: from.ID, Destination: to.ID, Data: make([]byte, 1+window)})
	y.RunUntil(time.Minute, y.Idle)
	if received != window {
		t.Errorf("%d bytes arrived", received)
	}
	y.wantNoDiscards(t)
}

func TestABusThatItsNodesKeepFullNamesTheBusiest(t *testing.T) {
	y := newYard()
	boards := y.bus.AddBoards()
	babbler := y.on(boards)
	y.Run(2 * time.Second)
	for range 15_000 {
		babbler.send(babbler.Report(1))
	}
	y.Run(12 * time.Second)
	problems := y.gateway.Status().Problems
	if len(problems) != 1 || problems[0].Kind != status.ProblemBusFull || !strings.Contains(problems[0].Summary, "02.00.00.00.00.01 with 100%") {
		t.Errorf("the problems are %+v", problems)
	}
	y.Run(10 * time.Second)
	if kinds := y.problemKinds(); len(kinds) > 0 {
		t.Errorf("%v outlasts its cause", kinds)
	}
}

func TestAPowerUpThatNeverEndsIsAProblemToo(t *testing.T) {
	y := newYard()
	babbler := y.on(y.bus.AddBoards())
	y.Run(2 * time.Second)
	for range 50_000 {
		babbler.send(olcb.Message{MTI: olcb.ConsumerIdentifiedUnknown, Source: babbler.ID, Data: make([]byte, 8)})
	}
	y.Run(limits.BusFullAtPowerUp + time.Second)
	if kinds := y.problemKinds(); !slices.Equal(kinds, []status.ProblemKind{status.ProblemBusFull}) {
		t.Errorf("the problems are %v", kinds)
	}
}

func TestWatchingAHundredBoardsTakesUnderAHundredthOfTheBusAndMissesOneWithinAMinute(t *testing.T) {
	y := newYard()
	boards := y.bus.AddBoards()
	var nodes []sender
	for range 100 {
		nodes = append(nodes, y.on(boards))
	}
	for range 100 {
		ways["OpenLCB-TCP"](y)
	}
	y.gateway.Do(func() { y.gateway.Router.WatchNodes(true) })
	y.Run(3 * time.Minute)
	y.bus.Bits = 0
	y.Run(5 * time.Minute)
	share := float64(time.Duration(y.bus.Bits)*sim.BitTime) / float64(5*time.Minute)
	t.Logf("watching takes %.4f of the bus", share)
	if share == 0 || share > 0.01 || len(y.problemKinds()) > 0 {
		t.Errorf("watching takes %.4f of the bus, and the problems are %v", share, y.problemKinds())
	}
	for _, n := range nodes[40:] {
		boards.CutPower(n.Node)
	}
	y.Run(time.Minute)
	if silent, kinds := y.gateway.Status().SilentNodes, y.problemKinds(); silent != 60 || len(kinds) != 1 {
		t.Errorf("%d nodes are silent, and the problems are %v", silent, kinds)
	}
}

func TestAFullBusMakesNoLivingNodeSilent(t *testing.T) {
	c := newClub(t, clubShape{2, 1, 30}, core.Filters{})
	c.switchOn()
	for range 20 {
		c.Run(time.Second)
		c.buses[0].station.Send(olcb.Message{MTI: olcb.VerifyNodeIDGlobal, Source: boardID(0)})
	}
	c.rest(c.identifyEvents)
	if strings.Contains(c.log.String(), "silent") {
		t.Errorf("the log has:\n%s", &c.log)
	}
}

func TestAnAdapterGetsAStopHoweverFullItsBusSeems(t *testing.T) {
	y := newYardIn(sim.NewWorld(1))
	y.main.AddAdapter("tty", y.bus, time.Millisecond)
	tool, boards, babbler := ways["GridConnect"](y), y.bus.AddBoards(), y.newNode()
	// Its events lose to those of any other alias.
	boards.AddAs(babbler, 0xFFF)
	y.Run(2 * time.Second)
	for range 5000 {
		boards.Send(babbler.Report(1))
	}
	for range 30 {
		tool.send(tool.Report(2))
		y.Run(50 * time.Millisecond)
	}
	tool.send(tool.Report(eventproto.EmergencyStop))
	y.Run(20 * time.Millisecond)
	if !slices.Contains(y.events(), eventproto.EmergencyStop) {
		t.Error("the stop has not arrived")
	}
}
