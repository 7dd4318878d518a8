package route

import (
	"fmt"
	"testing"
	"time"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const nodeA, nodeB, nodeC olcb.NodeID = 0x0300_0000_000A, 0x0300_0000_000B, 0x0300_0000_000C

// rig is a table with three OpenLCB-TCP clients, under a layer that only takes notes.
type rig struct {
	layertest.Base
	*Table
	peers [3]layertest.Peer
	news
}

// news is the layers above, which only take notes.
type news []string

func (w *news) note(what string) { *w = append(*w, what) }

type upperNotes struct{ *news }

func (upperNotes) Spoke(*Node, olcb.Message) {}
func (u upperNotes) NodeAdded(*Node)         { u.note("added") }
func (u upperNotes) NodeRemoved(*Node)       { u.note("removed") }
func (u upperNotes) NodeRestarted(*Node)     { u.note("restarted") }
func (u upperNotes) NodeAsked(*Node)         { u.note("asked") }
func (u upperNotes) NodeCalledOut(*Node)     { u.note("called out") }
func (u upperNotes) AllAsked()               { u.note("all asked") }
func (upperNotes) EventsAsked(*Node)         {}
func (u upperNotes) AllWanted()              { u.note("all wanted") }

type signNotes struct{ *news }

func (signNotes) Spoke(*Node)                    {}
func (signNotes) NodeRestarted(*Node)            {}
func (s signNotes) NodeMoved(*Node, *link.Link)  { s.note("moved") }
func (s signNotes) IDClaimed(*Node, olcb.NodeID) { s.note("ID claimed") }
func (s signNotes) OwnIDUsed(*link.Link)         { s.note("own ID used") }
func (s signNotes) Joined(*link.Link)            { s.note("joined") }
func (s signNotes) TrafficBlocked()              { s.note("blocked") }

func newRig() *rig {
	r := &rig{Base: layertest.NewBase()}
	r.Table = New(responder.Node{ID: layertest.OwnID}, r.Clock, r.Report)
	r.ReportTo(signNotes{&r.news}, upperNotes{&r.news})
	for i := range r.peers {
		r.peers[i] = r.NewPeer(status.LinkTCPClient, fmt.Sprint(i), "")
		r.AddConnection(r.peers[i].Link, r.peers[i].Outbox)
		r.Up(r.peers[i].Link)
	}
	return r
}

// send returns the MTIs that each peer then gets.
func (r *rig) send(from int, m olcb.Message) string {
	r.ReceiveMessage(r.peers[from].Link, m)
	var got [len(r.peers)][]olcb.MTI
	for i, p := range r.peers {
		for _, m := range p.Messages() {
			got[i] = append(got[i], m.MTI)
		}
	}
	return fmt.Sprint(got)
}

func want(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func to(destination olcb.NodeID) olcb.Message {
	return olcb.Message{MTI: olcb.Datagram, Source: nodeA, Destination: destination}
}

func TestAGlobalMessageGoesEverywhereElseAndAnAddressedOneWhereItsNodeWasLastHeard(t *testing.T) {
	r := newRig()
	want(t, r.send(1, layertest.From(nodeB, olcb.InitializationComplete)), "[[0x0100] [] [0x0100]]")
	want(t, r.send(0, to(nodeB)), "[[] [0x1C48] []]")
	r.send(2, layertest.From(nodeB, olcb.VerifiedNodeID))
	want(t, r.send(0, to(nodeB)), "[[] [] [0x1C48]]")
	want(t, fmt.Sprint(r.news), "[added restarted added asked moved asked]")
}

func TestAMessageWaitsWhileItsDestinationIsLookedForAndLongerIfALinkIsBehind(t *testing.T) {
	for congested, after := range map[bool]string{false: "[[0x0170] [0x0170] []]", true: "[[0x0170] [0x0170] [0x1C48]]"} {
		r := newRig()
		want(t, r.send(0, to(nodeC)), "[[0x0490] [0x0490] [0x0490]]")
		r.peers[2].Link.Congested = congested
		r.Clock.Run(time.Minute)
		for _, p := range r.peers {
			p.Read()
		}
		want(t, r.send(2, layertest.From(nodeC, olcb.VerifiedNodeID)), after)
	}
}

func TestTheSameMessageByAnotherLinkIsAnEchoOnlyForAMoment(t *testing.T) {
	r, event := newRig(), layertest.From(nodeA, olcb.EventReport)
	r.send(0, event)
	want(t, r.send(0, event), "[[] [0x05B4] [0x05B4]]")
	want(t, r.send(1, event), "[[] [] []]")
	r.Clock.Run(echoWindow)
	for _, p := range r.peers {
		p.Read()
	}
	want(t, r.send(2, event), "[[0x05B4] [0x05B4] []]")
}
