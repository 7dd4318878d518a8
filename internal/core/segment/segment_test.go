package segment

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/segment/ours"
	"lcbgwd/internal/core/segment/wire"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	nodeA, beyond olcb.NodeID = 0x0200_0000_000A, 0x0300_0000_0001

	ownDefinition, proxyDefinition = ":X10701???N050101018C00;", ":X10701???N030000000001;"
)

// rig is a segment with a client and a bus, under layers that only take notes. nodeA is on the bus as
// AAA, and beyond has a proxy.
type rig struct {
	layertest.Base
	*Segment
	jmri        layertest.Peer
	cable       layertest.Cable
	client, bus *Port
	proxy       string
	received    []olcb.Message
	routed      []olcb.MTI
	asked       []string
}

func (r *rig) Heard(olcb.NodeID, link.Place) bool              { return true }
func (r *rig) Knows(id olcb.NodeID) bool                       { return r.Locate(id) != ours.Nowhere }
func (r *rig) Receive(e *link.Envelope)                        { r.received = append(r.received, e.Kept().Message) }
func (r *rig) Route(e link.Envelope)                           { r.routed = append(r.routed, e.MTI) }
func (r *rig) NodeAsked(id olcb.NodeID)                        { r.asked = append(r.asked, id.String()) }
func (r *rig) NodesAsked(l *link.Link)                         { r.asked = append(r.asked, l.Name) }
func (r *rig) Demand(*link.Link, eventproto.Range) wire.Demand { return wire.Undecided }
func (r *rig) Overhear(olcb.Message)                           {}
func (r *rig) NodeReachable(olcb.NodeID)                       {}
func (r *rig) NodeLeft(olcb.NodeID)                            {}
func (r *rig) UnidentifiedChanged(*link.Link)                  {}
func (r *rig) NodeWanted(olcb.NodeID, *link.Link)              {}
func (r *rig) AllWanted()                                      {}
func (r *rig) Joined(*link.Link)                               {}
func (r *rig) AliasMisplaced(*link.Link)                       {}
func (r *rig) OwnCheckSent(can.Frame, *link.Link)              {}
func (r *rig) PathLost(*link.Link)                             {}
func (r *rig) OwnIDUsed(*link.Link)                            {}
func (r *rig) TrafficBlocked()                                 {}

func (r *rig) Locate(id olcb.NodeID) ours.Whereabouts {
	return map[olcb.NodeID]ours.Whereabouts{nodeA: ours.Here, beyond: ours.Beyond}[id]
}

func newRig(t *testing.T) *rig {
	r := &rig{Base: layertest.NewBase()}
	r.Segment = New(Config{Name: "main", OwnID: layertest.OwnID, Clock: r.Clock, Report: r.Report, Log: r.Pool.NewLog(), Upper: r, Signs: r})
	r.bus = r.AddBus(r.NewLink(status.LinkCAN, "can0", "main"), r.cable.OutputReady)
	r.cable.Clock, r.cable.Bus = r.Clock, r.bus.Bus
	r.bus.Join()
	r.Ours.Represent(beyond)
	r.Clock.Run(time.Second)
	layertest.Want(t, r.cable.Lines(), ownDefinition, ":X19100???N050101018C00;", ":X10702???N;", ownDefinition, proxyDefinition)
	r.feed(r.bus, ":X10701AAAN02000000000A;")
	r.jmri = r.NewPeer(status.LinkGridConnectClient, "jmri", "main")
	r.client = r.AddConnection(r.jmri.Link, r.jmri.Outbox)
	r.client.Up()
	r.client.Join()
	r.proxy, r.asked = r.Ours.AliasOf(beyond).String(), nil
	return r
}

func (r *rig) feed(from *Port, lines ...string) {
	for _, line := range lines {
		frame := layertest.Frame(line)
		header := frames.Parse(&frame)
		from.Link.Traffic.In++
		from.Receive(&frame, &header)
	}
}

// after lets time pass, and returns what the client has got.
func (r *rig) after(duration time.Duration) []string {
	r.Clock.Run(duration)
	return r.jmri.Lines()
}

func TestAMessageGoesDownUnderAProxyAndTheAnswerComesUpWhole(t *testing.T) {
	r := newRig(t)
	r.Ours.Send(&link.Envelope{Message: olcb.Message{MTI: olcb.Datagram, Source: beyond, Destination: nodeA, Data: make([]byte, 9)}})
	r.feed(r.bus, ":X1B"+r.proxy+"AAAN0102030405060708;", ":X1D"+r.proxy+"AAAN09;", ":X1ABBBAAAN20;", ":X1B"+r.proxy+"AAAN01;")
	r.after(time.Minute)
	layertest.Want(t, r.cable.Lines(), ":X1BAAA"+r.proxy+"N0000000000000000;", ":X1DAAA"+r.proxy+"N00;", ":X19A48"+r.proxy+"N0AAA2011;")
	want := []olcb.Message{{MTI: olcb.Datagram, Source: nodeA, Destination: beyond, Data: []byte{1, 2, 3, 4, 5, 6, 7, 8, 9}}}
	if !reflect.DeepEqual(r.received, want) || r.NodeAt(0xAAA) != nodeA {
		t.Errorf("got %+v", r.received)
	}
}

func TestAClientThatStartsAfreshIsSentNothing(t *testing.T) {
	r := newRig(t)
	r.feed(r.client, ":X17020BBBN;")
	layertest.WantAll(t, r.after(time.Minute))
}

func TestAClientThatReconnectsIsGreetedAndTheOwnersOfAliasesAreAskedToDefineThem(t *testing.T) {
	r := newRig(t)
	layertest.Want(t, r.after(time.Second), ownDefinition, ":X19490???N;")
	r.feed(r.client, ":X19170BBBN02000000000B;")
	layertest.Want(t, r.after(200*time.Millisecond), ownDefinition, proxyDefinition)
	layertest.Want(t, r.cable.Lines(), ":X19170BBBN02000000000B;", ":X10702???N02000000000A;")
}

func TestAnUplinkIsAskedWhoIsThereWithoutEmptyingItsTables(t *testing.T) {
	r := newRig(t)
	hub := r.NewPeer(status.LinkGridConnectUplink, "hub", "main")
	port := r.AddConnection(hub.Link, hub.Outbox)
	port.Join()
	r.after(time.Second)
	layertest.Want(t, hub.Lines(), ownDefinition, ":X19100???N050101018C00;", ":X19490???N;", ownDefinition, proxyDefinition)
	r.feed(port, ":X10701CCCN02000000000C;")
	port.SignOff()
	layertest.Want(t, hub.Lines(), ":X10703???N0???????????;", ":X10703???N0???????????;")
	port.Leave()
	port.Remove()
	if r.NodeAt(0xCCC) != 0 {
		t.Error("an alias outlasts its port")
	}
}

func TestAnEnquiryIsAnsweredAndMakesTheAnswersOfOthersDue(t *testing.T) {
	r := newRig(t)
	r.feed(r.client, ":X17020BBBN;", ":X10702BBBN02000000000A;", ":X10702BBBN030000000001;", ":X10702BBBN;")
	layertest.Want(t, r.after(time.Second), proxyDefinition, ownDefinition, proxyDefinition)
	if !slices.Equal(r.asked, []string{nodeA.String(), "jmri", "can0"}) {
		t.Errorf("%q were asked", r.asked)
	}
}

func TestVerifyNodeIDFromAnUnknownAliasIsAnsweredAtOnce(t *testing.T) {
	r := newRig(t)
	r.feed(r.bus, ":X19490BBBN;", ":X19488BBBN0"+r.Ours.AliasOf(layertest.OwnID).String()+";", ":X19488BBBN0"+r.proxy+";", ":X195B4BBBN;")
	r.after(100 * time.Millisecond)
	layertest.Want(t, r.cable.Lines(), ":X19488???N0BBB;", proxyDefinition)
	if !slices.Equal(r.routed, []olcb.MTI{olcb.VerifiedNodeID, olcb.VerifiedNodeID}) {
		t.Errorf("got %v", r.routed)
	}
}

func TestTablesThatAnothersResetOrDefinitionHasPutWrongAreMended(t *testing.T) {
	for line, want := range map[string]string{
		":X10703456N030000000001;": proxyDefinition, ":X10703456N02000000000A;": ":X10702???N02000000000A;", ":X10701456N050101018C00;": ownDefinition,
	} {
		r := newRig(t)
		r.feed(r.bus, line)
		r.after(2 * time.Second)
		layertest.Want(t, r.cable.Lines(), want)
	}
}

func TestOtherPortsHearThatAProxyHasEndedBeforeTheyHearItsNodesOwnAlias(t *testing.T) {
	r := newRig(t)
	r.feed(r.bus, ":X17000"+r.proxy+"N;")
	layertest.WantAll(t, r.after(100*time.Millisecond), ":X17000"+r.proxy+"N;", ":X10700"+r.proxy+"N;")
	r.feed(r.bus, ":X10701456N030000000001;")
	layertest.Want(t, r.after(0), ":X10703"+r.proxy+"N030000000001;", ":X10701456N030000000001;")
}

func TestAnUnreadableFrameIsCountedAndSpoilsTheMessageAroundIt(t *testing.T) {
	r := newRig(t)
	r.feed(r.bus, ":X19A08AAAN1"+r.proxy+"01;", ":X195B4000N;")
	r.bus.Malformed()
	r.feed(r.bus, ":X19A08AAAN2"+r.proxy+"03;")
	if len(r.received) != 0 || r.Report.Counters.Discards[status.DiscardMalformed] != 2 {
		t.Errorf("got %+v, and the discards %v", r.received, r.Report.Counters.Discards)
	}
}
