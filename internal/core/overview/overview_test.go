package overview_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

const (
	soon  = 3 * time.Second
	round = limits.GatewayRound + time.Second
)

func TestADeadBoardADeadBusAndADeadGatewayAreThreeProblemsWithTheirGroupsNames(t *testing.T) {
	l := newLayout(t)
	hub := l.add("Hub")
	junction, _ := l.addGroup("Junction", 3, hub)
	yard, _ := l.addGroup("Yard", 3, hub)
	harbour, uplink := l.addGroup("Harbour", 3, hub)
	hub.sees(soon, "Junction ok, Yard ok, Harbour ok")
	yard.sees(round, "Hub ok, Junction ok, Harbour ok")
	l.staysCalm(time.Minute, hub, yard)

	junction.station.CutPower(junction.boards[1])
	yard.port.SetUp(false)
	harbour.Kill()
	hub.shows(90*time.Second, "Junction: The node Junction board 2 (", "Yard: The CAN interface can0", "The gateway Harbour (05.01.01.01.8C.03) has vanished.")
	hub.sees(0, "Junction ok, Yard ok, Harbour vanished")
	// Each stands once on every page, under the name of the gateway that has found it.
	yard.shows(round, "Junction: The node Junction board 2 (", "The CAN interface can0", "Hub: The gateway Harbour (")
	yard.sees(0, "Hub ok, Junction ok, Harbour vanished")
	if own := yard.Status().Gateways[0].Problems; len(own) != 1 || own[0].Kind != status.ProblemGatewayVanished {
		t.Errorf("the hub passes on as its own: %+v", own)
	}

	junction.station.Add(junction.boards[1])
	yard.port.SetUp(true)
	harbour.Start()
	uplink.Dial()
	hub.shows(round)
	yard.shows(round)
}

func TestLinksAndNodesCarryTheGatewaysName(t *testing.T) {
	l := newLayout(t)
	hub := l.add("Hub")
	yard, uplink := l.addGroup("Yard", 2, hub)
	l.Run(2 * round)
	st := hub.Status()
	if g := st.Gateways[0]; st.OpenLCBTCP.Links[0].Gateway != "Yard" || g.Nodes != 2 || !g.WatchesNodes || len(g.Ports) != 2 || g.Ports[0].Name != "can0" {
		t.Errorf("the hub has %+v and %+v", st.OpenLCBTCP.Links, g)
	}
	for _, n := range hub.Router.Nodes() {
		if !n.Own && n.Gateway != "Yard" {
			t.Errorf("the node %s is at %q", n.ID, n.Gateway)
		}
	}
	yard.SetName("Goods\x1b[2J")
	hub.sees(round, "Goods\uFFFD[2J ok")
	uplink.Cut()
	yard.shows(soon, "The OpenLCB-TCP uplink Hub (")
	yard.sees(soon, "Hub vanished")
}

func TestAGatewayThatStopsInGoodOrderHasLeft(t *testing.T) {
	for _, gridConnect := range []bool{false, true} {
		l := newLayout(t)
		hub := l.add("Hub")
		other, _ := l.addGroup("Other", 1, hub)
		yard := l.add("Yard").withBoards(2)
		if gridConnect {
			yard.segment.AddUplink(hub.segment)
		} else {
			yard.AddUplink(hub.Gateway)
		}
		l.addGroup("Siding", 1, yard)
		other.sees(3*round, "Hub ok, Yard ok, Siding ok")
		yard.sees(round, "Hub ok, Other ok, Siding ok")

		yard.stop()
		l.staysCalm(2*time.Minute, hub, other)
		hub.sees(0, "Other ok, Yard left, Siding left")
		other.sees(0, "Hub ok, Yard left, Siding left")
		if remembered := hub.Router.Gateways().Remembered(); len(remembered) != 1 || remembered[0].Name != "Other" {
			t.Errorf("the hub would expect %+v", remembered)
		}
	}
}

func TestOneThatHasLeftDropsOutAndOneThatHasVanishedMustBeForgotten(t *testing.T) {
	l := newLayout(t)
	hub := l.add("Hub")
	yard, shed, loft, attic := l.add("Yard"), l.add("Shed"), l.add("Loft"), l.add("Attic")
	yard.AddUplink(hub.Gateway)
	shed.AddUplink(hub.Gateway)
	loft.AddUplink(hub.Gateway)
	attic.AddUplink(shed.Gateway)
	loft.sees(3*round, "Hub ok, Yard ok, Shed ok, Attic ok")
	hub.sees(round, "Yard ok, Shed ok, Loft ok, Attic ok")
	yard.stop()
	shed.Kill()
	attic.Kill()
	hub.shows(soon, "The gateway Shed (05.01.01.01.8C.02) has vanished. Gateways cut off with it: 1.")
	loft.sees(round, "Hub ok, Yard left, Shed vanished, Attic vanished")
	if hub.Router.Gateways().Forget(loft.ID) || !hub.Router.Gateways().Forget(shed.ID) {
		t.Error("the one that is present was forgotten, or the other was not")
	}
	hub.shows(0)
	loft.sees(round, "Hub ok, Yard left")
	loft.shows(0)

	loft.Kill()
	l.Run(limits.GatewayLeftShown + round)
	hub.sees(0, "Loft vanished")
}

func TestAFrozenGatewayVanishesAndAShortStallDoesNot(t *testing.T) {
	l := newLayout(t)
	hub, yard := l.add("Hub"), l.add("Yard").withBoards(2)
	cable := l.AddCable(yard.Dialer(nil), hub.Listener(nil), 60*time.Millisecond)
	hub.sees(round, "Yard ok")
	cable.Stall(15 * time.Second)
	l.staysCalm(time.Minute, hub)
	hub.Pause(2 * time.Minute)
	l.Run(2 * time.Minute)
	l.staysCalm(time.Minute, hub)

	yard.Pause(2 * time.Minute)
	hub.shows(45*time.Second, "The gateway Yard (05.01.01.01.8C.01) has stopped answering.")
	hub.shows(2 * time.Minute)

	// Its power goes, and the connection ends only by a time-out.
	cable.Abandon()
	l.Run(time.Minute)
	hub.shows(0, "The gateway Yard (05.01.01.01.8C.01) has vanished.")
}

func TestAGatewayBeyondABusIsNamedAndNotRead(t *testing.T) {
	l := newLayout(t)
	hub := l.add("Hub")
	yard, _ := l.addGroup("Yard", 1, hub)
	shed := l.add("Shed")
	shed.segment.AddPort("can0", yard.bus)
	loft := l.add("Loft")
	loft.AddUplink(shed.Gateway)
	// On one segment with the bus, and still joined by a connection.
	attic := l.add("Attic")
	attic.segment.AddUplink(yard.segment)
	l.staysCalm(2*time.Minute, l.sites...)
	hub.sees(0, "Yard ok, Shed out_of_reach, Loft out_of_reach, Attic ok")
	yard.sees(0, "Hub ok, Shed out_of_reach, Loft out_of_reach, Attic ok")
	shed.sees(0, "Hub out_of_reach, Yard out_of_reach, Loft ok, Attic out_of_reach")
	attic.sees(0, "Hub ok, Yard ok, Shed out_of_reach, Loft out_of_reach")

	shed.Kill()
	yard.sees(90*time.Second, "Hub ok, Shed vanished, Loft vanished, Attic ok")
	if summaries := strings.Join(hub.summaries(), " "); !l.RunUntil(round, func() bool { return strings.Contains(strings.Join(hub.summaries(), " "), "Shed") }) {
		t.Errorf("the hub shows %q", summaries)
	}
}

func TestALoopRaisesNoFalseAlarm(t *testing.T) {
	l := newLayout(t)
	hub := l.add("Hub")
	yard, _ := l.addGroup("Yard", 1, hub)
	shed, _ := l.addGroup("Shed", 1, hub)
	l.Run(round)
	shed.AddUplink(yard.Gateway)
	yard.segment.AddUplink(hub.segment)
	l.await(3*time.Minute, func() bool {
		for _, s := range l.sites {
			if slices.ContainsFunc(s.Status().Problems, func(p status.Problem) bool { return p.Kind == status.ProblemGatewayVanished }) {
				t.Fatalf("%s shows %q", s.name, s.summaries())
			}
		}
		return false
	})
	hub.sees(0, "Yard ok, Shed ok")
	yard.sees(0, "Hub ok, Shed ok")
	shed.sees(0, "Hub ok, Yard ok")
}

func TestAHubThatDoesNotWatchStillLetsOthersSee(t *testing.T) {
	l := newLayout(t)
	hub := l.addUnwatched("Hub")
	yard, _ := l.addGroup("Yard", 1, hub)
	shed, _ := l.addGroup("Shed", 1, hub)
	loft, _ := l.addGroup("Loft", 1, hub)
	yard.sees(2*round, "Hub ok, Shed ok, Loft ok")
	hub.sees(0, "")
	shed.stop()
	loft.Kill()
	yard.shows(3*round, "The gateway Loft (")
	yard.sees(0, "Hub ok, Shed left, Loft vanished")
	hub.shows(0)
	yard.Do(func() { yard.Router.WatchNodes(false) })
	yard.sees(0, "")
	yard.shows(0)
}

func TestANodesTroubleIsShownOnceByItsOwnGateway(t *testing.T) {
	for _, gridConnect := range []bool{false, true} {
		l := newLayout(t)
		hub, yard := l.add("Hub"), l.add("Yard").withBoards(2)
		if gridConnect {
			yard.segment.AddUplink(hub.segment)
		} else {
			yard.AddUplink(hub.Gateway)
		}
		shed, _ := l.addGroup("Shed", 1, hub)
		l.Run(2 * round)
		yard.station.Send(yard.boards[0].Report(0x0100_0000_0000_FFF1))
		yard.station.CutPower(yard.boards[1])
		l.Run(90 * time.Second)
		for _, s := range []*site{hub, shed} {
			s.shows(0, "Yard: The node Yard board 1 (02.01.57.00.00.01) at the CAN interface can0 on segment main reports a brownout", "Yard: The node Yard board 2 (")
		}
		here, there := yard.Status().Problems[0].Since, shed.Status().Problems[0].Since
		if here.Sub(there).Abs() > 2*time.Second {
			t.Errorf("it began at %v, and is shown from %v", here, there)
		}
	}
}

func TestARememberedGatewayGetsAMinuteToJoin(t *testing.T) {
	l := newLayout(t)
	hub := l.add("Hub")
	_, uplink := l.addGroup("Yard", 1, hub)
	shed, _ := l.addGroup("Shed", 1, hub)
	l.Run(round)
	hub.stop()
	remembered := hub.Router.Gateways().Remembered()
	if got := shed.Router.Gateways().Remembered(); len(got) > 0 {
		t.Errorf("a gateway that dials would expect %+v", got)
	}
	shed.sees(soon, "Hub left, Yard left")

	l.Run(soon)
	hub.Start()
	hub.Do(func() { hub.Router.Gateways().Restore(append(remembered, inventory.Gateway{ID: hub.ID})) })
	hub.sees(0, "Yard awaited, Shed awaited")
	uplink.Dial()
	l.staysCalm(limits.GatewayAwaited-time.Second, hub)
	hub.shows(soon, "The gateway Shed (05.01.01.01.8C.02) has not joined since this gateway started.")
	if again := hub.Router.Gateways().Remembered(); !slices.Equal(again, remembered) {
		t.Errorf("it now remembers %+v, and before %+v", again, remembered)
	}
}

func TestReadingThatPassesThroughDoesNotKeepAGatewayFromBeingAskedItsName(t *testing.T) {
	l := newLayout(t)
	hub := l.addUnwatched("Hub")
	yard, _ := l.addGroup("Yard", 1, hub)
	l.addGroup("Shed", 1, hub)
	l.Run(3 * round)
	hub.Do(hub.Router.Watch)
	l.Run(soon)
	if name := hub.Router.NodeName(yard.ID); name != "Yard" {
		t.Errorf("the hub calls it %q", name)
	}
}
