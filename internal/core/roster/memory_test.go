package roster

import (
	"slices"
	"testing"
	"time"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/olcb"
)

// keeping is a Memory that keeps every node, with its names.
type keeping struct {
	noMemory
	kept []Known
}

func (k *keeping) Keeps(known Known) bool {
	k.kept = append(k.kept, known)
	return true
}

func (k *keeping) Info(olcb.NodeID) olcb.NodeInfo { return k.kept[0].Info }

func TestANodeThatTheMemoryKeepsHasItsNameAndItsEventsWhileItIsAway(t *testing.T) {
	r, memory := newRig(), &keeping{}
	r.RememberWith(memory)
	r.WatchNodes(true)
	r.routes.ReceiveMessage(r.hub.Link, olcb.Message{MTI: olcb.ConsumerIdentifiedValid, Source: nodeA, Data: olcb.EventID(7).Append(nil)})
	r.run(5*time.Second, true)
	r.Forget(nodeA)
	if _, found := r.Find(nodeA); found || r.Name(nodeA) != "Yard\uFFFD" || r.Events().EventsOf(nodeA).Count() != 1 || r.EventKnowledge().Nodes != 1 {
		t.Errorf("found is %v, the name %q, and the table says %+v", found, r.Name(nodeA), r.EventKnowledge())
	}
	r.routes.ReceiveMessage(r.hub.Link, layertest.From(nodeA, olcb.VerifiedNodeID))
	if known, _ := r.Find(nodeA); known.Info.UserName != "Yard\x1b" {
		t.Errorf("it is back as %+v", known.Info)
	}
}

func TestANodeThatVanishedWithItsLinkIsKnownUntilItIsForgotten(t *testing.T) {
	r := newRig()
	r.Vanished(r.hub.Link)
	r.hub.Link.Up = false
	r.routes.Down(r.hub.Link)
	r.Removed(r.hub.Link)
	if all := slices.Collect(r.All()); len(all) != 1 || !all[0].Vanished || !all[0].Node.Silent {
		t.Fatalf("the roster has %+v", all)
	}
	r.Forget(nodeA)
	if all, silent := r.Counts(); all != 1 || silent != 0 || r.EventKnowledge().Nodes != 0 {
		t.Errorf("it has %d nodes with its own, of which %d are silent", all, silent)
	}
}
