package core_test

import (
	"testing"
	"time"

	"lcbgwd/internal/sim"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// ring is a layout in which a test makes a loop. Each gateway has a bus with two nodes.
type ring struct {
	ledger
	gateways []*sim.Gateway
	segments []*sim.Segment
	buses    []*sim.Bus
	ports    []*sim.Port
	whole    part
}

func newRing(t *testing.T, w *sim.World, size int) *ring {
	r := &ring{ledger: ledger{TB: t, world: w}}
	for i := range olcb.NodeID(size) {
		g, bus := w.AddGateway(gatewayID+i), w.AddBus()
		segment, station := g.AddSegment("main"), bus.AddStation()
		r.gateways, r.segments, r.buses = append(r.gateways, g), append(r.segments, segment), append(r.buses, bus)
		r.ports = append(r.ports, segment.AddPort("can0", bus))
		for range 2 {
			p := r.addParty(&r.whole)
			p.send = station.Send
			station.Add(&p.Node)
		}
	}
	return r
}

func (r *ring) blocked() (count int) {
	for _, g := range r.gateways {
		for _, problem := range g.Status().Problems {
			if problem.Kind == status.ProblemLoop {
				count++
			}
			if problem.Kind == status.ProblemDuplicateID {
				r.Errorf("a loop is taken for a duplicate: %s", problem.Summary)
			}
		}
	}
	return count
}

// settles talks through a change, in which messages may be lost or doubled, and then checks that
// every message arrives exactly once.
func (r *ring) settles(within time.Duration, wantBlocked int) {
	r.Helper()
	r.unsettled = true
	r.talk(within)
	r.world.Run(4 * time.Second)
	r.forget()
	r.talk(10 * time.Second)
	r.world.Run(4 * time.Second)
	if got := r.blocked(); got != wantBlocked {
		r.Fatalf("%d links are blocked, want %d", got, wantBlocked)
	}
	if r.checkLosses() == 0 {
		r.Fatal("nothing was checked")
	}
}

// Each loop closes in a layout of some size, and returns ways to open it that leave all nodes joined.
var loops = map[string]struct {
	size  int
	close func(*ring) (breaks []func())
}{
	"an OpenLCB-TCP uplink to itself": {1, func(r *ring) []func() {
		return []func(){r.gateways[0].AddUplink(r.gateways[0]).Cut}
	}},
	"a GridConnect uplink to itself": {1, func(r *ring) []func() {
		return []func(){r.segments[0].AddUplink(r.segments[0]).Cut}
	}},
	"a GridConnect uplink between two of its segments": {1, func(r *ring) []func() {
		return []func(){r.gateways[0].AddSegment("yard").AddUplink(r.segments[0]).Cut}
	}},
	"two interfaces on one wire": {1, func(r *ring) []func() {
		second := r.gateways[0].AddSegment("yard").AddPort("can1", r.buses[0])
		return []func(){func() { r.ports[0].SetUp(false) }, func() { second.SetUp(false) }}
	}},
	"two gateways that dial each other": {2, func(r *ring) []func() {
		return []func(){r.gateways[0].AddUplink(r.gateways[1]).Cut, r.gateways[1].AddUplink(r.gateways[0]).Cut}
	}},
	"two gateways joined twice over GridConnect": {2, func(r *ring) []func() {
		return []func(){r.segments[0].AddUplink(r.segments[1]).Cut, r.segments[1].AddUplink(r.segments[0]).Cut}
	}},
	"two gateways joined by both protocols": {2, func(r *ring) []func() {
		return []func(){r.gateways[0].AddUplink(r.gateways[1]).Cut, r.segments[0].AddUplink(r.segments[1]).Cut}
	}},
	"two gateways joined by a bus and an uplink": {2, func(r *ring) []func() {
		second := r.gateways[1].AddSegment("shared").AddPort("can1", r.buses[0])
		return []func(){r.gateways[0].AddUplink(r.gateways[1]).Cut, func() { second.SetUp(false) }}
	}},
	"a ring of four gateways": {4, func(r *ring) (breaks []func()) {
		for i, g := range r.gateways {
			breaks = append(breaks, g.AddUplink(r.gateways[(i+1)%4]).Cut)
		}
		return breaks
	}},
}

func TestALoopLeavesExactlyOnePathOpen(t *testing.T) {
	for name, loop := range loops {
		t.Run(name, func(t *testing.T) {
			forEachSeed(t, func(t *testing.T, w *sim.World) {
				r := newRing(t, w, loop.size)
				// The loop is there at power-up, or closes under traffic.
				r.unsettled = true
				if w.Random.IntN(2) == 0 {
					r.talk(w.Between(0, 3*time.Second))
				}
				breaks := loop.close(r)
				r.settles(6*time.Second, 1)
				if !w.RunUntil(time.Minute, w.Idle) {
					t.Fatal("the layout does not come to rest")
				}
				pick(w, breaks)()
				r.settles(6*time.Second, 0)
			})
		})
	}
}

func TestTwoGatewaysWithOneIDAreNoLoop(t *testing.T) {
	forEachSeed(t, func(t *testing.T, w *sim.World) {
		first, second := w.AddGateway(gatewayID), w.AddGateway(gatewayID)
		if a, b := first.AddSegment("main"), second.AddSegment("main"); w.Random.IntN(2) == 0 {
			first.AddUplink(second)
		} else {
			a.AddUplink(b)
		}
		w.Run(10 * time.Second)
		for _, g := range []*sim.Gateway{first, second} {
			if counters := g.Status().Counters; counters.Loops != 0 || counters.DuplicateIDs != 1 {
				t.Errorf("%d loops and %d duplicates, want 0 and 1", counters.Loops, counters.DuplicateIDs)
			}
		}
		if !w.RunUntil(time.Minute, w.Idle) {
			t.Error("they do not come to rest")
		}
	})
}

func TestAPathThatFailsRightAfterABlockIsReplacedWithoutTraffic(t *testing.T) {
	for name, loop := range loops {
		t.Run(name, func(t *testing.T) {
			forEachSeed(t, func(t *testing.T, w *sim.World) {
				r := newRing(t, w, loop.size)
				breaks := loop.close(r)
				w.Run(w.Between(time.Second/4, 2*time.Second))
				pick(w, breaks)()
				w.Run(15 * time.Second)
				if r.blocked() > 0 {
					t.Error("a link stays blocked")
				}
			})
		})
	}
}

func TestTwoNodesWithOneIDBehindTwoGatewaysAreFound(t *testing.T) {
	forEachSeed(t, func(t *testing.T, w *sim.World) {
		r := newRing(t, w, 2)
		if w.Random.IntN(2) == 0 {
			r.gateways[1].AddUplink(r.gateways[0])
		} else {
			r.segments[1].AddUplink(r.gateways[0].AddSegment("shared"))
		}
		w.Run(w.Between(5*time.Second, 6*time.Second))
		r.buses[1].AddStation().Add(&simnode.Node{Node: r.parties[0].Node.Node})
		if !w.RunUntil(time.Minute, w.Idle) {
			t.Fatal("the layout does not come to rest")
		}
		if r.gateways[0].Status().Counters.DuplicateIDs+r.gateways[1].Status().Counters.DuplicateIDs == 0 {
			t.Error("neither gateway has found it")
		}
	})
}
