package boards_test

import (
	"testing"
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/olcb"
)

// startLate is the gateway's first start, on a layout that is running.
func (l *layout) startLate() { l.restart(func() { l.file.Holds = inventory.Inventory{} }) }

// every repeats an action for a while.
func (l *layout) every(gap, duration time.Duration, action func()) {
	for range duration / gap {
		action()
		l.Run(gap)
	}
}

func TestEachBoardIsAskedForItsEventsOnceAndAfterTheLastHasAnswered(t *testing.T) {
	l := newLayout(t, 10)
	l.startLate()
	l.Run(45 * time.Second)
	l.expectWholeTable()
	l.restart(nothing)
	l.Run(5 * time.Minute)
	asked := map[olcb.NodeID]bool{}
	for i, q := range l.asked {
		// 300 announcements take a third of a second, and a quiet second must follow.
		if asked[q.board] || (i > 0 && q.at.Sub(l.asked[i-1].at) < 1300*time.Millisecond) {
			t.Errorf("question %d of %v comes twice or too soon", i, l.asked)
		}
		asked[q.board] = true
	}
	if len(asked) != 10 {
		t.Errorf("%d boards were asked", len(asked))
	}
}

func TestNoBoardIsAskedUnlessNodesAreWatched(t *testing.T) {
	l := newLayout(t, 2)
	l.watching = false
	l.startLate()
	if l.Run(5 * time.Minute); len(l.asked) > 0 {
		t.Errorf("the questions are %v", l.asked)
	}
	l.watching = true
	l.watch()
	l.Run(10 * time.Second)
	l.expectWholeTable()
}

func TestNoBoardIsAskedWhileTheBusIsBusy(t *testing.T) {
	l := newLayout(t, 2)
	report := func() { l.station.Send(l.boards[0].Report(l.boards[0].Produces[0])) }
	l.startLate()
	if l.every(5*time.Millisecond, 30*time.Second, report); len(l.asked) > 0 {
		t.Errorf("at 200 events a second the questions are %v", l.asked)
	}
	l.every(50*time.Millisecond, 10*time.Second, report)
	l.expectWholeTable()
}

func TestABoardIsNotAskedWhileItIsBeingConfigured(t *testing.T) {
	l := newLayout(t, 1)
	l.startLate()
	tool := l.gateway.AddTCPClient(&simnode.Node{Node: responder.Node{ID: visitorID}})
	l.every(250*time.Millisecond, time.Minute, func() {
		tool.Send(olcb.Message{MTI: olcb.Datagram, Source: visitorID, Destination: firstBoard, Data: []byte{0x20, 0x43, 0, 0, 0, 0, 64}})
	})
	during := len(l.asked)
	if l.Run(time.Minute); during != 0 || len(l.asked) != 1 {
		t.Errorf("it was asked %d times meanwhile, and %d in all", during, len(l.asked))
	}
}

func TestABoardThatAFilterHasAskedIsNotAskedAgain(t *testing.T) {
	l, questions := newLayout(t, 1), 0
	l.main.SetFilters(core.Filters{Events: true})
	l.startLate()
	l.boards[0].Heard = func(m olcb.Message) {
		if m.MTI == olcb.IdentifyEventsAddressed || m.MTI == olcb.IdentifyEventsGlobal {
			questions++
		}
	}
	if l.Run(time.Minute); questions != 1 {
		t.Errorf("it was asked %d times", questions)
	}
	l.expectWholeTable()
}
