//go:build vm

package gateway

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	boardCount     = 50
	eventsPerBoard = 300
)

var announcement = can.Frame{ID: 0x194C7119, IsExtended: true, Length: 8, Data: can.Data{2, 0, 0, 0, 1, 0x19, 0, 0x96}}

func powerUp(boards controller) (err error) {
	for alias := 0x100; alias < 0x100+boardCount && err == nil; alias++ {
		err = errors.Join(
			boards.send(fmt.Sprintf("10701%03X#020000000%03[1]X", alias)), boards.send(fmt.Sprintf("19100%03X#020000000%03[1]X", alias)))
		for event := 0; event < eventsPerBoard && err == nil; event++ {
			err = boards.send(fmt.Sprintf("194C7%03X#020000000%03[1]X%04X", alias, event))
		}
	}
	return err
}

func TestVMABusThatItsBoardsKeepFullIsNotDeadAndLosesNoCommand(t *testing.T) {
	const commands, announcements = 10, boardCount * eventsPerBoard
	bus := addArbitratedBus(t, "bus0", announcement)
	g := start(t, onBuses("bus0"))
	bus.until(greeting)
	jmri := g.addSpeaker("main", 0x0200_0000_0AAA, bus)
	boards, powered := addController(t, "bus0", winsArbitration), make(chan error, 1)
	go func() { powered <- powerUp(boards) }()

	var sent, arrived olcb.EventID
	for announced := 0; announced < announcements || arrived < commands; {
		switch frame, _ := nextFrame(bus, " 19(4C7|5B4)"); {
		case frame.ID != 0x195B4AAA:
			announced++
		case binary.BigEndian.Uint64(frame.Data[:]) == uint64(arrived):
			arrived++
		default:
			t.Fatalf("%v came in place of command %d", frame, arrived)
		}
		if sent < commands && announced == 100+int(sent)*announcements/commands {
			jmri.send(string(jmri.encode(nil, olcb.EventReport, sent.Append(nil))))
			sent++
		}
	}
	must(t, <-powered)
	if lost := g.status().Counters.Discards[status.DiscardBusUnavailable]; lost != 0 || strings.Contains(g.logText(), "takes no frames") {
		t.Errorf("the bus was taken for dead, and %d frames were discarded", lost)
	}
}

// nodeWaits returns, for each frame that a node sends during a flood and that loses arbitration to
// all of the gateway's, how long it waited and behind how many of those.
func nodeWaits(t testing.TB, floodFrames int) (waits []time.Duration, behind []int) {
	bus := addArbitratedBus(t, "bus0", floodFrame)
	g := start(t, onBuses("bus0"))
	bus.until(greeting)
	node := addController(t, "bus0", losesArbitration)
	must(t, errors.Join(node.send("10701CCC#02000000000C"), node.send("10701DDD#02000000000D")))
	flooder := g.addSpeaker("main", 0x0200_0000_0AAA, bus)
	flooder.send(flooder.events(floodFrames))

	var flood []time.Time
	var sentAt, queuedAt time.Time
	for len(flood) < floodFrames || !sentAt.IsZero() {
		frame, at := nextFrame(bus, " 195(B4|EB)")
		if frame.ID == 0x195EBCCC {
			waits, behind, sentAt = append(waits, at.Sub(sentAt)), append(behind, countAfter(flood, queuedAt)), time.Time{}
			continue
		}
		// A prime keeps the node out of step with the gateway's gaps.
		flood = append(flood, at)
		if len(flood)%53 == 0 && sentAt.IsZero() {
			sentAt = time.Now()
			must(t, node.send("195EBCCC#0DDD02"))
			queuedAt = time.Now()
		}
	}
	return waits, behind
}

func TestVMANodesFrameGetsTheBusDuringAFlood(t *testing.T) {
	// So many frames of this flood take under 20 ms, with the node's own.
	const most = 15
	if _, behind := nodeWaits(t, 2000); slices.Max(behind) > most {
		t.Errorf("the node's frames waited behind %v of the gateway's", behind)
	}
}

func BenchmarkVMNodeWait(b *testing.B) {
	waits, behind := nodeWaits(b, 5000)
	slices.Sort(waits)
	b.ReportMetric(waits[len(waits)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(slices.Max(waits).Seconds()*1000, "longest-ms")
	b.ReportMetric(float64(slices.Max(behind)), "frames-ahead")
}
