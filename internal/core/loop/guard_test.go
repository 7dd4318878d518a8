package loop

import (
	"math/rand/v2"
	"testing"
	"time"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const nodeA olcb.NodeID = 0x0300_0000_000A

// rig is a guard over a table with an OpenLCB-TCP client and an uplink.
type rig struct {
	layertest.Base
	*Guard
	client, uplink layertest.Peer
}

type noRoster struct{}

func (noRoster) Spoke(*route.Node, olcb.Message) {}
func (noRoster) NodeAdded(*route.Node)           {}
func (noRoster) NodeRemoved(*route.Node)         {}
func (noRoster) NodeRestarted(*route.Node)       {}
func (noRoster) NodeAsked(*route.Node)           {}
func (noRoster) NodeCalledOut(*route.Node)       {}
func (noRoster) AllAsked()                       {}
func (noRoster) EventsAsked(*route.Node)         {}
func (noRoster) AllWanted()                      {}

func newRig() *rig {
	r := &rig{Base: layertest.NewBase()}
	routes := route.New(responder.Node{ID: layertest.OwnID}, r.Clock, r.Report)
	r.Guard = New(routes, r.Clock, r.Report, rand.New(rand.NewPCG(1, 1)))
	routes.ReportTo(r.Guard, noRoster{})
	r.client, r.uplink = r.NewPeer(status.LinkTCPClient, "client", ""), r.NewPeer(status.LinkTCPUplink, "uplink", "")
	for _, p := range []layertest.Peer{r.client, r.uplink} {
		routes.AddConnection(p.Link, p.Outbox)
		r.Add(p.Link)
		routes.Up(p.Link)
	}
	return r
}

func (r *rig) receive(from layertest.Peer, messages ...olcb.Message) {
	for _, m := range messages {
		verdict := r.InspectMessage(from.Link, &m)
		if verdict == Receive {
			r.routes.ReceiveMessage(from.Link, m)
		}
	}
}

// run lets time pass. If looped, what leaves by one link comes in by the other.
func (r *rig) run(duration time.Duration, looped bool) {
	for range duration / time.Millisecond {
		toClient, toUplink := r.client.Messages(), r.uplink.Messages()
		if looped {
			r.receive(r.uplink, toClient...)
			r.receive(r.client, toUplink...)
		}
		r.Clock.Run(time.Millisecond)
	}
}

func TestAProbeThatReturnsBlocksTheUplinkUntilLaterOnesStayAway(t *testing.T) {
	r := newRig()
	r.run(10*time.Second, true)
	if !r.uplink.Link.Blocked || r.client.Link.Blocked || r.Report.Counters.DuplicateIDs != 0 {
		t.Fatalf("blocked: the uplink %v, the client %v; %+v", r.uplink.Link.Blocked, r.client.Link.Blocked, r.Report.Incidents())
	}
	r.receive(r.uplink, layertest.From(nodeA, olcb.EventReport))
	r.run(6*time.Second, false)
	if r.uplink.Link.Blocked {
		t.Error("the uplink stays blocked")
	}
}

func TestAnotherGatewaysProbeIsPassedOnOnceAndBlocksNothing(t *testing.T) {
	r := newRig()
	r.run(5*time.Second, false)
	probe := olcb.Message{MTI: olcb.VerifyNodeIDGlobal, Source: nodeA, Data: []byte{0xFF, 0x4C, 1, 2, 3, 4}}
	r.receive(r.client, probe, probe)
	if got := r.uplink.Messages(); len(got) != 1 || !r.client.Link.ToGateway || r.Report.Counters.Loops != 0 {
		t.Errorf("the uplink got %+v, and there were %d loops", got, r.Report.Counters.Loops)
	}
}

func TestANodeThatAnswersFromTwoPlacesIsADuplicateUnlessItRestarts(t *testing.T) {
	for last, want := range map[olcb.MTI]uint64{olcb.VerifiedNodeID: 1, olcb.InitializationComplete: 0} {
		r := newRig()
		r.receive(r.client, layertest.From(nodeA, olcb.EventReport))
		r.run(5*time.Second, false)
		r.receive(r.uplink, layertest.From(nodeA, olcb.InitializationComplete))
		r.run(time.Second, false)
		r.receive(r.uplink, layertest.From(nodeA, olcb.VerifiedNodeID))
		r.receive(r.client, layertest.From(nodeA, last))
		r.run(5*time.Second, false)
		if got := r.Report.Counters.DuplicateIDs; got != want {
			t.Errorf("after %v: %d duplicates, want %d", last, got, want)
		}
	}
}
