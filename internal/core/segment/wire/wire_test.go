package wire

import (
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/busqueue"
	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	nodeA, beyond olcb.NodeID = 0x0200_0000_000A, 0x0300_0000_0001

	event, ofProxy = ":X195B4AAAN0000000000000001;", ":X195B4123N0000000000000002;"
)

// rig is a wire with two clients, an uplink and a bus. nodeA is on the first client as AAA, and beyond
// has the proxy 123.
type rig struct {
	layertest.Base
	*Wire
	jmri, monitor, hub layertest.Peer
	cable              layertest.Cable
	uplink, bus        *Port
	demand             Demand
	unreserved         bool
	blocked            int
}

func (r *rig) Elsewhere(alias aliasmap.Alias, _ *link.Link) bool { return alias == 0x123 }
func (r *rig) Demand(*link.Link, eventproto.Range) Demand        { return r.demand }
func (r *rig) TrafficBlocked()                                   { r.blocked++ }
func (r *rig) Usable(aliasmap.Alias, olcb.NodeID) bool           { return !r.unreserved }
func (r *rig) Taken(busqueue.Item)                               {}
func (r *rig) CheckDeparted(can.Frame, bool)                     {}
func (r *rig) TestFrame() (can.Frame, bool)                      { return can.Frame{}, false }
func (r *rig) Stalled()                                          {}
func (r *rig) Reset()                                            {}
func (r *rig) Start()                                            {}

func (r *rig) SenderOf(id olcb.NodeID) link.Place {
	return map[olcb.NodeID]link.Place{nodeA: {Link: r.jmri.Link, Alias: 0xAAA}, beyond: {Alias: 0x123}}[id]
}

func newRig() *rig {
	r := &rig{Base: layertest.NewBase()}
	r.Wire = New("main", r.Clock, r.Report, r.Pool.NewLog(), r)
	r.jmri, r.monitor = r.NewPeer(status.LinkGridConnectClient, "jmri", "main"), r.NewPeer(status.LinkGridConnectClient, "monitor", "main")
	r.AddClient(r.jmri.Link, r.jmri.Outbox).Up()
	r.AddClient(r.monitor.Link, r.monitor.Outbox).Up()
	r.hub = r.NewPeer(status.LinkGridConnectUplink, "hub", "main")
	r.uplink = r.AddUplink(r.hub.Link, r.hub.Outbox, r)
	r.bus = r.AddBus(r.NewLink(status.LinkCAN, "can0", "main"), r.cable.OutputReady, r)
	r.cable.Clock, r.cable.Bus = r.Clock, r.bus.Bus
	r.bus.Bus.Open()
	return r
}

// pass gives the wire frames of nodeA's from a link.
func (r *rig) pass(from *link.Link, lines ...string) {
	for _, line := range lines {
		f := For(nodeA, layertest.Frame(line))
		f.From, f.Node = from, 0
		r.Port(from).Heard(&f.Header)
		r.Send(&f)
	}
	r.Clock.Run(100 * time.Millisecond)
}

func (r *rig) speak(line string, only *link.Link) {
	f := For(beyond, layertest.Frame(line))
	f.Only = only
	r.Send(&f)
	r.Clock.Run(100 * time.Millisecond)
}

func TestAFrameReachesEveryPortButItsOwnUnchanged(t *testing.T) {
	for sender := range 4 {
		r := newRig()
		from := []*link.Link{r.jmri.Link, r.monitor.Link, r.hub.Link, r.bus.Link}[sender]
		r.pass(from, event, ":X17020AAAN;", ":S123N01;")
		for port, got := range [][]string{r.jmri.Lines(), r.monitor.Lines(), r.hub.Lines(), r.cable.Lines()} {
			if port == sender {
				layertest.WantAll(t, got)
			} else {
				layertest.WantAll(t, got, event, ":X17020AAAN;", ":S123N01;")
			}
		}
		for p := range r.Ports {
			if !p.Drained() {
				t.Errorf("something waits for the %v", p.Link)
			}
		}
	}
}

func TestTheGatewayCanSpeakToOnePortOrToTheClientsAlone(t *testing.T) {
	r := newRig()
	r.TellClients(frames.Control(frames.ReserveID, 0x123, 0))
	r.speak(ofProxy, r.monitor.Link)
	r.speak(ofProxy, r.hub.Link)
	layertest.WantAll(t, r.jmri.Lines(), ":X10700123N;")
	layertest.WantAll(t, r.monitor.Lines(), ":X10700123N;", ofProxy)
	layertest.WantAll(t, r.hub.Lines(), ofProxy)
	layertest.WantAll(t, r.cable.Lines())
}

func TestAddressedFramesStayOffABusWhoseNodesTheyAreNotFor(t *testing.T) {
	r := newRig()
	r.pass(r.jmri.Link, ":X19828AAAN0123;", ":X19828AAAN0BBB;")
	layertest.Want(t, r.cable.Lines(), ":X19828AAAN0BBB;")
	layertest.Want(t, r.hub.Lines(), ":X19828AAAN0123;", ":X19828AAAN0BBB;")
}

func TestSimpleNodesAreSparedWhatIsNotSimpleAndABlockedLinkEverything(t *testing.T) {
	r := newRig()
	r.monitor.Link.OnlySimple, r.bus.Link.OnlySimple, r.hub.Link.Blocked = true, true, true
	r.pass(r.jmri.Link, ":X19547AAAN0000000000000001;", event, ":X10701AAAN02000000000A;")
	layertest.Want(t, r.monitor.Lines(), event, ":X10701AAAN02000000000A;")
	layertest.Want(t, r.cable.Lines(), event, ":X10701AAAN02000000000A;")
	layertest.Want(t, r.hub.Lines())
	if r.blocked != 2 || r.OnlySimple() {
		t.Errorf("%d messages were reported as blocked, and all ports count as simple: %v", r.blocked, r.OnlySimple())
	}
}

func TestAProxysFramesWaitForItsAliasOnAnUplinkAndOthersPassThem(t *testing.T) {
	r := newRig()
	r.unreserved = true
	r.speak(ofProxy, nil)
	r.speak(":X19828123N0BBB;", nil)
	r.pass(r.jmri.Link, event)
	r.DiscardTo(0xBBB)
	r.unreserved = false
	r.uplink.Queue.Wake()
	r.uplink.Flush()
	layertest.Want(t, r.hub.Lines(), event, ofProxy)
}

func TestWhatWaitsForAPortThatGoesIsCountedAsLost(t *testing.T) {
	r := newRig()
	r.unreserved = true
	r.speak(ofProxy, nil)
	for _, p := range []*Port{r.uplink, r.bus, r.Port(r.monitor.Link)} {
		p.Link.Up = false
		p.Down()
		p.Close()
		p.Remove()
	}
	r.monitor.Read()
	r.pass(r.jmri.Link, event)
	layertest.Want(t, r.monitor.Lines())
	if lost := r.Report.Counters.Discards[status.DiscardBusUnavailable]; lost != 2 {
		t.Errorf("%d frames were counted", lost)
	}
}

const first, second, aRange = ":X19544AAAN0000000000000001;", ":X19544AAAN0000000000000200;", ":X19524AAAN00000000000000FF;"

func TestAnnouncementsWaitUntilItIsKnownWhetherTheBusWantsThem(t *testing.T) {
	r := newRig()
	r.bus.FilterAnnouncements(true)
	r.demand = Undecided
	r.pass(r.jmri.Link, aRange, first, second)
	r.speak(":X19544123N0000000000000001;", nil)
	layertest.Want(t, r.cable.Lines())
	r.bus.ReleaseAnnouncements(eventproto.Range{First: 1})
	r.demand = Unwanted
	r.pass(r.jmri.Link, second)
	r.bus.FilterAnnouncements(false)
	layertest.Want(t, r.cable.Lines(), aRange, first, ":X19544123N0000000000000001;")
}

func TestAStateThatWasHeldBackNeverFollowsALaterReport(t *testing.T) {
	r := newRig()
	r.bus.FilterAnnouncements(true)
	r.demand = Undecided
	r.pass(r.jmri.Link, first, event, second)
	r.bus.FilterAnnouncements(false)
	r.Clock.Run(time.Second)
	layertest.Want(t, r.cable.Lines(), event, second)
}

func TestEventTransport63TheAnswersToANodesOwnIdentifyEventsPass(t *testing.T) {
	for _, question := range []string{":X19970BBBN;", ":X19968BBBN0AAA;"} {
		r := newRig()
		r.bus.FilterAnnouncements(true)
		r.demand = Unwanted
		r.pass(r.bus.Link, question)
		r.pass(r.jmri.Link, first)
		r.Clock.Run(time.Minute)
		r.pass(r.jmri.Link, second)
		layertest.Want(t, r.cable.Lines(), first)
	}
}
