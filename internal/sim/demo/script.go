package demo

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/sim/realtime"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/olcb"
)

// layoutID and the boards' IDs after it lie in the shared do-it-yourself range.
const layoutID olcb.NodeID = 0x09_00_0D_DE_00_00

const (
	tick       = 100 * time.Millisecond
	eventsEach = 8
	// fastClock is the range of the default fast clock, whose events end in the hour and the minute.
	fastClock olcb.EventID = 0x0101_0000_0100_0000
)

var (
	blocks    = board(1, "Main line blocks", "Occupancy detector", nil)
	signals   = board(2, "Main line signals", "Signal driver", blocks)
	panel     = board(3, "Dispatcher's panel", "Control panel", blocks)
	junction  = board(4, "Junction turnouts", "Turnout driver", panel)
	ladder    = board(5, "Yard ladder", "Turnout driver", panel)
	turntable = board(6, "Turntable", "Stepper controller", panel)
	lights    = simple(board(7, "Yard lights", "Lamp driver", turntable))
)

func board(number olcb.NodeID, name, model string, follows *simnode.Node) *simnode.Node {
	n := &simnode.Node{Node: responder.Node{
		ID: layoutID + number, Protocols: responder.SimpleNodeInfo | responder.EventExchange,
		Info: olcb.NodeInfo{
			Manufacturer: "lcbgwd demo", Model: model, HardwareVersion: "simulated", SoftwareVersion: "v1.0", UserName: name,
		},
	}}
	for i := range olcb.EventID(eventsEach) {
		n.Produces = append(n.Produces, olcb.EventID(n.ID)<<16+i)
	}
	if follows != nil {
		n.Consumes = follows.Produces
	}
	return n
}

// The panel shows the signals and the turnouts too. No one consumes the lights' events.
func init() {
	panel.Consumes = slices.Concat(panel.Consumes, signals.Produces, junction.Produces, ladder.Produces)
	for _, part := range routine {
		part.node.Valid = func(event olcb.EventID) bool {
			// Each thing is in its second state, but for the one whose first event was the last reported.
			last := part.node.Produces[int(beats.Load())/int(part.every/tick)%eventsEach]
			return event == last || (event%2 == 1 && event-1 != last)
		}
	}
}

func simple(n *simnode.Node) *simnode.Node {
	n.Protocols |= responder.SimpleSubset
	return n
}

// routine has each board report its events in turn, at a pace of its own.
var routine = []struct {
	node  *simnode.Node
	every time.Duration
}{
	{blocks, 700 * time.Millisecond}, {signals, 1400 * time.Millisecond}, {panel, 3100 * time.Millisecond},
	{junction, 3300 * time.Millisecond}, {ladder, 2300 * time.Millisecond}, {turntable, 7 * time.Second},
	{lights, 11 * time.Second},
}

// beats counts the ticks that have been played.
var beats atomic.Int32

func operate(ctx context.Context, layout *realtime.Layout) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			play(int(beats.Add(1)), func(n *simnode.Node, event olcb.EventID) { layout.Send(n, n.Report(event)) })
		case <-ctx.Done():
			return
		}
	}
}

// play reports what happens on the layout in one tick.
func play(beat int, report func(*simnode.Node, olcb.EventID)) {
	for _, part := range routine {
		if period := int(part.every / tick); beat%period == 0 {
			report(part.node, part.node.Produces[beat/period%eventsEach])
		}
	}
	if period := int(5 * time.Second / tick); beat%period == 0 {
		minutes := olcb.EventID(8*60+beat/period) % (24 * 60)
		report(panel, fastClock|minutes/60<<8|minutes%60)
	}
}
