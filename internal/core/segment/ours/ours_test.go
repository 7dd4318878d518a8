package ours

import (
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/core/segment/wire"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// nodeA is on the segment as AAA, and the nodes from beyond upward are not.
const nodeA, nowhere, beyond olcb.NodeID = 0x0200_0000_000A, 0x0200_0000_00FF, 0x0300_0000_0001

const ownDefinition, proxyDefinition = ":X10701???N050101018C00;", ":X10701???N030000000001;"

// rig is the gateway's aliases on a wire with one client, among neighbours that only take notes.
type rig struct {
	layertest.Base
	*Aliases
	jmri  layertest.Peer
	notes []string
}

func (r *rig) Route(e link.Envelope)                           { r.notes = append(r.notes, "routed "+e.MTI.String()) }
func (r *rig) NodeWanted(olcb.NodeID, *link.Link)              { r.notes = append(r.notes, "wanted") }
func (r *rig) PathLost(*link.Link)                             { r.notes = append(r.notes, "stalled") }
func (r *rig) EnquirySent(*wire.Port, link.Place)              { r.notes = append(r.notes, "enquired") }
func (r *rig) AllWanted()                                      {}
func (r *rig) ForgetQuietest()                                 {}
func (r *rig) Recheck(olcb.NodeID)                             {}
func (r *rig) PortJoined(*wire.Port)                           {}
func (r *rig) AliasMisplaced(*link.Link)                       {}
func (r *rig) OwnCheckSent(can.Frame, *link.Link)              {}
func (r *rig) TrafficBlocked()                                 {}
func (r *rig) SenderOf(olcb.NodeID) link.Place                 { return link.Place{} }
func (r *rig) Elsewhere(aliasmap.Alias, *link.Link) bool       { return false }
func (r *rig) Demand(*link.Link, eventproto.Range) wire.Demand { return wire.Wanted }

func (r *rig) PlaceOf(id olcb.NodeID) link.Place {
	return map[olcb.NodeID]link.Place{nodeA: {Link: r.jmri.Link, Alias: 0xAAA}}[id]
}

func (r *rig) Locate(id olcb.NodeID) Whereabouts {
	if id >= beyond {
		return Beyond
	}
	return map[olcb.NodeID]Whereabouts{nodeA: Here}[id]
}

func newStartingRig() *rig {
	r := &rig{Base: layertest.NewBase()}
	w := wire.New("main", r.Clock, r.Report, r.Pool.NewLog(), r)
	r.Aliases = New(Config{OwnID: layertest.OwnID, Clock: r.Clock, Report: r.Report, Wire: w, Upper: r, Neighbours: r, Signs: r})
	r.jmri = r.NewPeer(status.LinkGridConnectClient, "jmri", "main")
	w.AddClient(r.jmri.Link, r.jmri.Outbox).Up()
	return r
}

// newRig returns one that has started, and the alias of a proxy for beyond.
func newRig(t *testing.T) (*rig, string) {
	r := newStartingRig()
	r.after(time.Second)
	r.Represent(beyond)
	return r, layertest.Want(t, r.after(time.Second), proxyDefinition)
}

// after lets time pass, and returns what the client has got.
func (r *rig) after(duration time.Duration) []string {
	r.Clock.Run(duration)
	return r.jmri.Lines()
}

func (r *rig) report(source olcb.NodeID, event olcb.EventID) {
	r.Send(&link.Envelope{Message: olcb.Message{MTI: olcb.EventReport, Source: source, Data: event.Append(nil)}})
}

func (r *rig) hear(from *link.Link, line string) {
	frame := layertest.Frame(line)
	header := frames.Parse(&frame)
	if r.Contest(from, &header) == aliasmap.Defend {
		r.Defend(header.Source)
	}
}

func (r *rig) addBus() (*Join, *layertest.Cable) {
	cable := &layertest.Cable{Clock: r.Clock}
	j := r.AddBus(r.NewLink(status.LinkCAN, "can0", "main"), cable.OutputReady)
	cable.Bus = j.Port.Bus
	j.Start()
	return j, cable
}

func parseAlias(text string) aliasmap.Alias {
	alias, _ := strconv.ParseUint(text, 16, 12)
	return aliasmap.Alias(alias)
}

func TestFrameTransfer621FourChecksAnd200MillisecondsPrecedeTheOwnNodesStart(t *testing.T) {
	r := newStartingRig()
	own := layertest.WantAll(t, r.after(199*time.Millisecond), ":X17050???N;", ":X16101???N;", ":X15018???N;", ":X14C00???N;")
	layertest.WantAll(t, r.after(20 * time.Millisecond)[:3], ":X10700"+own+"N;", ":X10701"+own+"N050101018C00;", ":X19100"+own+"N050101018C00;")
	r.after(time.Second)
	if got, want := r.Status().Aliases, (status.Aliases{Defined: 1, Stock: limits.AliasStock}); got != want {
		t.Errorf("got %+v", got)
	}
}

func TestAMessageIsCutIntoFramesUnderItsSourcesProxy(t *testing.T) {
	r, proxy := newRig(t)
	datagram := func(to olcb.NodeID, length int) {
		r.Send(&link.Envelope{Message: olcb.Message{MTI: olcb.Datagram, Source: beyond, Destination: to, Data: make([]byte, length)}})
	}
	datagram(nodeA, 9)
	datagram(nodeA, 73)
	datagram(nowhere, 1)
	layertest.Want(t, r.after(0), ":X1BAAA"+proxy+"N0000000000000000;", ":X1DAAA"+proxy+"N00;")
	if !slices.Equal(r.notes, []string{"routed 0x0A48", "routed 0x1C48"}) || r.Addressee(parseAlias(proxy)) != beyond {
		t.Errorf("got %q", r.notes)
	}
}

func TestFrameTransfer625ACheckIsAnsweredAndAnyOtherFrameTakesTheAlias(t *testing.T) {
	r, proxy := newRig(t)
	r.hear(r.jmri.Link, ":X17000"+proxy+"N;")
	layertest.WantAll(t, r.after(0), ":X10700"+proxy+"N;")
	r.hear(r.jmri.Link, ":X19490"+proxy+"N;")
	r.report(beyond, 1)
	layertest.Want(t, r.after(199*time.Millisecond), ":X10703"+proxy+"N030000000001;")
	if layertest.Want(t, r.after(time.Second), proxyDefinition, ":X195B4???N0000000000000001;") == proxy {
		t.Error("the alias is used again")
	}
}

func TestANodeIsGivenUpIfEveryAliasIsObjectedTo(t *testing.T) {
	r, proxy := newRig(t)
	r.hear(r.jmri.Link, ":X19490"+proxy+"N;")
	r.report(beyond, 1)
	for range 100 {
		for _, line := range r.after(50 * time.Millisecond) {
			r.hear(r.jmri.Link, ":X10700"+line[7:10]+"N;")
		}
	}
	if r.AliasOf(beyond) != 0 || r.Report.Counters.Discards[status.DiscardNoAlias] != 1 {
		t.Errorf("the discards are %v", r.Report.Counters.Discards)
	}
}

func TestFrameTransfer623EnquiriesAreAnsweredForNodesThatAnswer(t *testing.T) {
	r, _ := newRig(t)
	r.AnswerEnquiry(0, r.jmri.Link)
	r.AnswerEnquiry(beyond, r.jmri.Link)
	r.AnswerEnquiry(nodeA, r.jmri.Link)
	layertest.Want(t, r.after(0), ownDefinition, proxyDefinition, proxyDefinition)
	r.SetSilent(beyond, true)
	r.DefineAllOn(r.jmri.Link, nil)
	r.AnswerEnquiry(beyond+1, r.jmri.Link)
	r.AnswerEnquiry(nowhere, r.jmri.Link)
	r.SetSilent(beyond, false)
	r.Enquire(0, r.jmri.Link)
	r.EnquireBehind(nodeA, r.jmri.Link)
	layertest.Want(t, r.after(0), ownDefinition, ":X10701???N030000000002;", proxyDefinition, ":X10702???N;", ":X10702???N02000000000A;")
	if !slices.Equal(r.notes, []string{"wanted", "enquired"}) {
		t.Errorf("got %q", r.notes)
	}
}

func TestAProxyOutlastsItsNodeAndItsAliasIsKeptForThatNode(t *testing.T) {
	r, proxy := newRig(t)
	r.NodeGone(beyond, time.Second)
	r.NodeBeyond(beyond)
	layertest.Want(t, r.after(time.Minute), proxyDefinition)
	r.NodeGone(beyond, time.Second)
	layertest.Want(t, r.after(time.Second), ":X10703"+proxy+"N030000000001;")
	if r.Addressee(parseAlias(proxy)) != beyond {
		t.Error("frames to the old alias are for no one")
	}
	r.report(beyond, 1)
	layertest.Want(t, r.after(time.Second), ":X10701"+proxy+"N030000000001;", ":X195B4"+proxy+"N0000000000000001;")
}

func TestTheAliasesOfAnEarlierRunAreGivenToTheSameNodesUnlessTheyAreTaken(t *testing.T) {
	r := newStartingRig()
	r.RestoreProxyAliases(map[olcb.NodeID]aliasmap.Alias{layertest.OwnID: 0x111, beyond: 0x222, beyond + 1: 0x333, beyond + 2: 0x1000})
	r.AliasInUse(0x333)
	r.Represent(beyond)
	r.Represent(beyond + 1)
	r.after(time.Second)
	if got := r.ProxyAliases(); len(got) != 3 || got[layertest.OwnID] != 0x111 || r.NodeAt(0x222) != beyond || got[beyond+1] == 0x333 {
		t.Errorf("got %v", got)
	}
}

func TestWhenAliasesRunShortASilentNodeLosesItsAliasFirstAndThenTheLeastUsed(t *testing.T) {
	r, _ := newRig(t)
	const room = limits.AliasesInUse - limits.AliasStock - 1
	for i := range olcb.NodeID(room + 2) {
		if i == room {
			r.SetSilent(beyond+7, true)
		}
		r.report(beyond+i, 1)
		r.after(10 * time.Millisecond)
	}
	r.after(time.Second)
	if r.AliasOf(beyond+7) != 0 || r.AliasOf(beyond) != 0 || r.AliasOf(beyond+1) == 0 || r.Status().Evictions != 2 {
		t.Errorf("got %+v", r.Status())
	}
}

func TestACommandTakesTheLastOfTheStockAndAStopHereWaitsForAnEarlierSpeed(t *testing.T) {
	r, _ := newRig(t)
	for i := range olcb.NodeID(limits.AliasStock) {
		r.report(beyond+1+i, 1)
	}
	if r.AliasOf(beyond+limits.AliasStock) == 0 {
		t.Error("an event waits while there is stock")
	}
	r.after(0)
	r.Send(&link.Envelope{Message: olcb.Message{MTI: 0x05EB, Source: beyond + 9, Destination: nodeA, Data: []byte{0, 0x40, 0}}})
	stop := wire.For(0, layertest.Frame(":X195EBBBBN0AAA02;"))
	stop.From = r.NewLink(status.LinkCAN, "can0", "main")
	r.PassOn(&stop)
	layertest.Want(t, r.after(time.Second), ":X10701???N03000000000A;", ":X195EB???N0AAA004000;", ":X195EBBBBN0AAA02;")
}

func TestABusThatComesUpGetsEachAliasReservedAfreshBeforeItsFrames(t *testing.T) {
	r, proxy := newRig(t)
	_, cable := r.addBus()
	r.report(beyond, 1)
	r.after(199 * time.Millisecond)
	layertest.WantAll(t, cable.Lines(), ":X17050???N;", ":X16101???N;", ":X15018???N;", ":X14C00???N;")
	r.after(time.Second)
	ofProxy := slices.DeleteFunc(cable.Lines(), func(line string) bool { return line[7:10] != proxy })
	layertest.WantAll(t, ofProxy, ":X17050???N;", ":X16101???N;", ":X15018???N;", ":X14C00???N;", ":X10700???N;", proxyDefinition, ":X195B4???N0000000000000001;")
}

func TestADeadBusHoldsUpNoClientAndIsJoinedAgainWhenItIsBack(t *testing.T) {
	r, proxy := newRig(t)
	j, cable := r.addBus()
	r.after(time.Second)
	cable.Unplugged = true
	r.hear(j.Port.Link, ":X10700"+proxy+"N;")
	layertest.Want(t, r.after(2*time.Second), ":X10703"+proxy+"N030000000001;", proxyDefinition)
	r.after(time.Minute)
	cable.Lines()
	cable.Unplugged = false
	r.after(2 * time.Second)
	layertest.Want(t, cable.Lines(), ownDefinition, ":X19100???N050101018C00;", proxyDefinition)
	if !slices.Equal(r.notes, []string{"stalled"}) {
		t.Errorf("got %q", r.notes)
	}
}

func TestLeavingResetsEveryDefinedAliasAndLeavesNothingBehind(t *testing.T) {
	r, proxy := newRig(t)
	hub := r.NewPeer(status.LinkGridConnectUplink, "hub", "main")
	j := r.AddUplink(hub.Link, hub.Outbox)
	j.Start()
	r.after(time.Second)
	r.NodeHere(beyond)
	hub.Read()
	j.SignOff()
	j.Remove()
	layertest.Want(t, hub.Lines(), ":X10703???N050101018C00;")
	sizes := report.Sizes{}
	r.AddSizes(sizes)
	r.Close()
	r.report(beyond, 1)
	layertest.Want(t, r.after(time.Second), ":X10703"+proxy+"N030000000001;", ":X10703???N050101018C00;")
	for table, size := range sizes {
		if size != 0 || r.Status().Aliases != (status.Aliases{}) {
			t.Error(fmt.Sprint(table, ": ", size), r.Status().Aliases)
		}
	}
}
