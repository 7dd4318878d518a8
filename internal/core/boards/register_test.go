package boards_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/sim"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

func TestABoardThatDiedIsStillMissedAfterARestartAndItsEventsAreKnown(t *testing.T) {
	l := newLayout(t, 3)
	l.cutPower(1)()
	l.Run(time.Minute)
	l.expectMissed("Board 1")
	l.restart(nothing)
	l.expectWholeTable()
	l.Run(59 * time.Second)
	l.expectMissed()
	l.Run(time.Second)
	l.expectMissed("The node Board 1 (05.01.01.01.22.02), last seen at the CAN interface can0 on segment main, has not answered since the gateway started.")
	l.expectWholeTable()
	n, st := l.node(l.boards[1].ID), l.gateway.Status()
	if n.State != status.NodeSilent || n.Name != "Board 1" || n.Link != "can0" || !n.LastHeard.IsZero() || st.Nodes != 4 || st.SilentNodes != 1 {
		t.Errorf("it is listed as %+v, and %d of %d nodes are silent", n, st.SilentNodes, st.Nodes)
	}

	l.station.Add(l.boards[1])
	l.Run(time.Second)
	l.expectMissed()
	l.expectWholeTable()
	if len(l.asked) > 0 {
		t.Errorf("boards were asked for events that were known: %v", l.asked)
	}
}

func TestBoardsThatDoNotComeUpAreOneProblemEvenWithoutWatching(t *testing.T) {
	l := newLayout(t, 8)
	l.watching = false
	l.restart(l.cutPower(0, 1, 2, 3, 4, 5, 6))
	l.Run(time.Minute)
	l.expectMissed("7 nodes, last seen at the CAN interface can0 on segment main, have not answered since the gateway started: Board 0 (05.01.01.01.22.01),")
	l.expectMissed("Board 4 (05.01.01.01.22.05) and 2 more.")
	if n := l.node(l.boards[7].ID); n.Name != "Board 7" || n.State != status.NodePresent {
		t.Errorf("the one that runs is listed as %+v", n)
	}
}

func TestARestartOfAnUnchangedLayoutIsNoChange(t *testing.T) {
	l := newLayout(t, 3)
	l.boards[0].Info.Model = "bad \xff\x1b"
	l.gateway.AddSegment("yard").AddPort("can1", l.AddBus())
	for range 2 {
		l.station.Send(l.boards[0].Report(l.boards[0].Produces[0]))
		l.Run(time.Minute)
		l.restart(nothing)
	}
	before := l.file.Holds
	for range 100 {
		l.Run(time.Second)
		l.station.Send(l.boards[0].Report(l.boards[0].Produces[0]))
		if l.file.Save(); !l.file.Holds.Equal(before) {
			t.Fatalf("the proxies were %v, and are %v; or a board has changed", before.Proxies, l.file.Holds.Proxies)
		}
	}
}

func TestABoardWhoseCableIsPluggedInAgainIsFound(t *testing.T) {
	l := newLayout(t, 2)
	l.restart(func() { l.port.SetPlugged(false) })
	l.Run(2 * time.Minute)
	l.expectMissed("2 nodes")
	l.port.SetPlugged(true)
	l.Run(time.Minute)
	l.expectMissed()
}

func TestAnAbsentBoardIsAskedForOnlyOnceUnlessNodesAreWatched(t *testing.T) {
	for watching, want := range map[bool]int{false: 1, true: 7} {
		l, calls := newLayout(t, 2), 0
		l.watching = watching
		l.restart(l.cutPower(1))
		l.boards[0].Heard = func(m olcb.Message) {
			if id, _ := olcb.ReadNodeID(m.Data); m.MTI == olcb.VerifyNodeIDGlobal && id == l.boards[1].ID {
				calls++
			}
		}
		if l.Run(5 * time.Minute); calls != want {
			t.Errorf("with watching %v it was asked for %d times, want %d", watching, calls, want)
		}
	}
}

func TestTheBoardsOfAPortThatIsDownStayRemembered(t *testing.T) {
	l := newLayout(t, 2)
	l.port.SetUp(false)
	l.Run(62 * time.Second)
	l.expectMissed("2 nodes, last seen at the CAN interface can0 on segment main, have not answered since 00:00:")
	l.expectWholeTable()
	l.restart(nothing)
	l.Run(5 * time.Minute)
	l.port.SetUp(true)
	l.Run(2 * time.Second)
	l.expectMissed()
	l.expectWholeTable()
}

func TestABoardDropsOutAfterADayOfRunningOverManyStarts(t *testing.T) {
	l := newLayout(t, 2)
	l.watching = false
	l.restart(l.cutPower(1))
	for range 3 {
		l.Run(7*time.Hour + 5*time.Minute)
		l.restart(func() { l.Run(30 * 24 * time.Hour) })
	}
	l.Run(3*time.Hour - time.Minute)
	l.expectMissed("Board 1")
	l.Run(2 * time.Minute)
	l.expectMissed()
	l.expectGone(l.boards[1].ID)
}

func TestABoardThatFellSilentDropsOutAfterADayToo(t *testing.T) {
	l := newLayout(t, 2)
	l.cutPower(1)()
	l.Run(20 * time.Minute)
	l.watching = false
	l.watch()
	if absent := l.saved(l.boards[1].ID).AbsentFor; absent != 15*time.Minute {
		t.Errorf("it is saved as absent for %v", absent)
	}
	l.Run(24 * time.Hour)
	l.expectGone(l.boards[1].ID)
}

func TestABoardWhosePortLeftTheConfigurationIsNotMissed(t *testing.T) {
	for place, missed := range map[inventory.Place]bool{
		{Segment: "main", Kind: status.LinkSerial, Link: "/dev/ttyACM0"}:         true,
		{Segment: "main", Kind: status.LinkGridConnectClient, Link: "192.0.2.1"}: true,
		{Segment: "main", Kind: status.LinkGridConnectUplink, Link: "club:1"}:    false,
		{Segment: "yard", Kind: status.LinkCAN, Link: "can0"}:                    false,
		{Segment: "yard", Kind: status.LinkGridConnectClient, Link: "192.0.2.1"}: false,
	} {
		l := newLayout(t, 1)
		l.restart(func() {
			l.file.Holds.Boards = append(l.file.Holds.Boards, inventory.Board{ID: visitorID, Place: place})
		})
		l.Run(61 * time.Second)
		if got := l.silentProblems(); (len(got) == 1) != missed || (l.saved(visitorID).ID != 0) != missed {
			t.Errorf("for %+v the problems are %q", place, got)
		}
	}
}

func TestForgettingDropsOnlyANodeThatIsGone(t *testing.T) {
	l := newLayout(t, 4)
	l.gateway.AddSegment("yard").AddPort("can1", l.AddBus())
	l.Run(time.Minute)
	l.restart(l.cutPower(0))
	l.Run(5 * time.Second)
	l.cutPower(1)()
	l.Run(time.Minute)
	l.cutPower(2)()
	for _, gone := range l.boards[:3] {
		if err := l.forget(gone.ID); err != nil {
			t.Errorf("%v: %v", gone.ID, err)
		}
		l.expectGone(gone.ID)
		if slices.ContainsFunc(l.file.Holds.Proxies, func(p inventory.Proxy) bool { return p.Node == gone.ID }) {
			t.Errorf("the alias of %v is still saved", gone.ID)
		}
	}
	for id, want := range map[olcb.NodeID]string{l.boards[3].ID: "still answers", gatewayID: "own node", l.boards[0].ID: "no such node"} {
		if err := l.forget(id); err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, status.ErrUnknownNode) != (id == l.boards[0].ID) {
			t.Errorf("%v: %v, want %q", id, err, want)
		}
	}
	l.restart(nothing)
	l.Run(2 * time.Minute)
	l.expectMissed()
	l.boards = l.boards[3:]
	l.expectWholeTable()
}

func TestAListThatChangedOutOfHearingIsReplacedWhenAToolAsks(t *testing.T) {
	for _, ask := range []olcb.Message{
		{MTI: olcb.IdentifyEventsGlobal, Source: visitorID},
		{MTI: olcb.IdentifyEventsAddressed, Source: visitorID, Destination: firstBoard},
	} {
		l := newLayout(t, 1)
		b, before := l.boards[0], l.boards[0].Consumes
		l.restart(func() { b.Consumes = []olcb.EventID{7} })
		l.Run(5 * time.Second)
		l.station.Send(olcb.Message{MTI: olcb.ProducerIdentifiedUnknown, Source: b.ID, Data: b.Produces[0].Append(nil)})
		l.Run(time.Second)
		if !slices.Equal(l.claimed(b.ID, eventtable.Consumes), before) {
			t.Error("a single announcement has replaced the list")
		}
		tool := l.gateway.AddTCPClient(&simnode.Node{Node: responder.Node{ID: visitorID}})
		l.Run(time.Second)
		tool.Send(ask)
		l.Run(3 * time.Second)
		if saved := l.saved(b.ID); !saved.Listed || !slices.Equal(saved.Events.Consumes, b.Consumes) || !slices.Equal(saved.Events.Produces, b.Produces) {
			t.Errorf("after %v it has %d events, and listed is %v", ask.MTI, saved.Events.Count(), saved.Listed)
		}
	}
}

func TestHalfAListIsNotRememberedAsWhole(t *testing.T) {
	l := newLayout(t, 1)
	l.cutPower(0)()
	l.station.Add(l.boards[0])
	l.Run(350 * time.Millisecond)
	l.restart(nothing)
	if b := l.file.Holds.Boards[0]; b.Listed || b.Events.Count() == 0 || b.Events.Count() == sim.BoardEvents {
		t.Fatalf("%d events are saved, and listed is %v", b.Events.Count(), b.Listed)
	}
	l.Run(10 * time.Second)
	l.expectWholeTable()
}

func TestRoutingAndTheFiltersIgnoreAWrongFile(t *testing.T) {
	l := newLayout(t, 1)
	b, got := l.boards[0], 0
	l.main.SetFilters(core.Filters{Simple: true, Events: true, Announcements: true})
	l.gateway.AddSegment("yard").AddPort("can1", l.AddBus())
	l.restart(func() {
		wrong := &l.file.Holds.Boards[0]
		wrong.Place, wrong.Kind = inventory.Place{Segment: "yard", Kind: status.LinkCAN, Link: "can1"}, status.NodeSimple
		wrong.Events = inventory.Events{Consumes: []olcb.EventID{7}}
	})
	b.Heard = func(m olcb.Message) {
		if event, _ := m.Event(); m.Source == visitorID && (m.MTI == olcb.Datagram || (m.MTI == olcb.EventReport && event == b.Consumes[0])) {
			got++
		}
	}
	sender := &simnode.Node{Node: responder.Node{ID: visitorID}}
	client := l.gateway.AddTCPClient(sender)
	for range 10 {
		l.Run(time.Second)
		client.Send(sender.Report(b.Consumes[0]))
		client.Send(olcb.Message{MTI: olcb.Datagram, Source: visitorID, Destination: b.ID, Data: []byte{1}})
	}
	if l.Run(time.Second); got != 20 {
		t.Errorf("%d of 20 messages arrived", got)
	}
}

func TestAToolThatKeptItsAliasesReachesABoardRightAfterARestart(t *testing.T) {
	l := newLayout(t, 3)
	tool, answers := &simnode.Node{Node: responder.Node{ID: visitorID}}, 0
	tool.Heard = func(m olcb.Message) {
		if m.MTI == olcb.DatagramReceivedOK && m.Source == l.boards[2].ID {
			answers++
		}
	}
	client := l.gateway.AddSegment("tools").AddClient()
	client.UseCache(simnode.JavaCache)
	client.Add(tool)
	l.Run(5 * time.Second)
	client.Relearn()
	l.Run(time.Second)
	l.restart(nothing)
	before := l.file.Holds.Proxies
	client.Connect()
	client.Send(olcb.Message{MTI: olcb.Datagram, Source: visitorID, Destination: l.boards[2].ID, Data: []byte{0x20, 0x43, 0, 0, 0, 0, 64}})
	l.Run(3 * time.Second)
	if l.file.Save(); answers != 1 || len(before) != 6 || !slices.Equal(before, l.file.Holds.Proxies) {
		t.Errorf("%d answers; the proxies were %v, and are %v", answers, before, l.file.Holds.Proxies)
	}
}

func TestTheAliasOfANodeThatStaysAwayIsSavedForAnHour(t *testing.T) {
	l := newLayout(t, 1)
	l.watching = false
	l.gateway.AddTCPClient(&simnode.Node{Node: responder.Node{ID: visitorID}})
	l.Run(5 * time.Second)
	l.restart(nothing)
	for _, want := range []int{2, 1} {
		l.Run(59 * time.Minute)
		if l.file.Save(); len(l.file.Holds.Proxies) != want || len(l.file.Holds.Boards) != 1 {
			t.Errorf("the file has %d boards and the proxies %v, want %d", len(l.file.Holds.Boards), l.file.Holds.Proxies, want)
		}
	}
}

func TestASegmentsWiFiBoardsThatDoNotComeUpAreOneProblem(t *testing.T) {
	l := newLayout(t, 1)
	l.restart(func() {
		for i, address := range []string{"192.0.2.1", "192.0.2.2"} {
			place := inventory.Place{Segment: "main", Kind: status.LinkGridConnectClient, Link: address}
			l.file.Holds.Boards = append(l.file.Holds.Boards, inventory.Board{ID: visitorID + olcb.NodeID(i), Place: place})
		}
	})
	l.Run(time.Minute)
	l.expectMissed("2 nodes, last seen at the GridConnect client 192.0.2.1 on segment main and the GridConnect client 192.0.2.2 on")
}

func TestBoardsPastTheLimitAreNotRememberedAndProblemsStayFew(t *testing.T) {
	l := newLayout(t, 1)
	l.restart(func() {
		l.file.Holds.Boards = nil
		for i := range olcb.NodeID(limits.RememberedNodes) {
			place := inventory.Place{Segment: "main", Kind: status.LinkSerial, Link: i.String()}
			l.file.Holds.Boards = append(l.file.Holds.Boards, inventory.Board{ID: visitorID + i, Place: place})
		}
	})
	l.Run(time.Minute)
	if b := l.saved(firstBoard); b.ID != 0 || len(l.file.Holds.Boards) != limits.RememberedNodes || len(l.silentProblems()) != limits.Incidents {
		t.Errorf("%d boards are saved, with %d problems", len(l.file.Holds.Boards), len(l.silentProblems()))
	}
}
