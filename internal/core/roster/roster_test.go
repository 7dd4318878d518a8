package roster

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/loop"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const nodeA olcb.NodeID = 0x0300_0000_000A

// rig is a roster over a table with one node on an OpenLCB-TCP client.
type rig struct {
	layertest.Base
	*Roster
	hub layertest.Peer
}

func newRig() *rig {
	r := &rig{Base: layertest.NewBase()}
	routes := route.New(responder.Node{ID: layertest.OwnID}, r.Clock, r.Report)
	r.Roster = New(routes, r.Clock, r.Report, 1)
	guard := loop.New(routes, r.Clock, r.Report, rand.New(rand.NewPCG(1, 1)))
	routes.ReportTo(guard, r.Roster)
	r.hub = r.NewPeer(status.LinkTCPClient, "hub", "")
	routes.AddConnection(r.hub.Link, r.hub.Outbox)
	guard.Add(r.hub.Link)
	routes.Up(r.hub.Link)
	routes.ReceiveMessage(r.hub.Link, layertest.From(nodeA, olcb.InitializationComplete))
	return r
}

// run lets time pass, in which the node answers if it is alive. It returns how much it was asked.
func (r *rig) run(duration time.Duration, alive bool) (questions int) {
	node := responder.Node{ID: nodeA, Info: olcb.NodeInfo{UserName: "Yard\x1b"}}
	for range duration / (10 * time.Millisecond) {
		r.Clock.Run(10 * time.Millisecond)
		for _, m := range r.hub.Messages() {
			questions++
			if reply, due := node.Answer(m); due && alive {
				r.routes.ReceiveMessage(r.hub.Link, reply)
			}
		}
	}
	return questions
}

func (r *rig) state() status.NodeState { return r.Nodes()[1].State }

func TestNoOneIsAskedAnythingUnlessNodesAreWatched(t *testing.T) {
	r := newRig()
	if questions := r.run(10*time.Minute, false); questions != 0 || r.state() != status.NodePresent {
		t.Errorf("%d questions, and the node is %s", questions, r.state())
	}
}

func TestAWatchedNodeIsMissedByNameWithinAMinuteAndFoundAgain(t *testing.T) {
	r := newRig()
	r.WatchNodes(true)
	r.run(5*time.Minute, true)
	r.run(time.Minute, false)
	problems := r.Problems()
	if len(problems) != 1 || !strings.Contains(problems[0].Summary, "Yard\uFFFD (03.00.00.00.00.0A) at the OpenLCB-TCP client hub") {
		t.Fatalf("the problems are %+v", problems)
	}
	r.run(time.Minute, true)
	if len(r.Problems()) != 0 || r.state() != status.NodePresent {
		t.Errorf("the node is %s", r.state())
	}
}

type fullBus struct{}

func (fullBus) Holds(*link.Link) bool { return true }

func TestAMissedQuestionDoesNotCountWhileTheLinkIsPaused(t *testing.T) {
	r := newRig()
	r.run(time.Second, true)
	r.hub.Link.PauseFor(fullBus{})
	r.routes.CallRoll()
	r.run(5*time.Minute, false)
	during := r.state()
	r.hub.Link.ForgetPause()
	r.run(6*time.Second, false)
	if during != status.NodePresent || r.state() != status.NodeSilent {
		t.Errorf("the node was %s, and is %s", during, r.state())
	}
}
