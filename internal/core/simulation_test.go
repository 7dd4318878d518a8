package core_test

import (
	"flag"
	"fmt"
	"log/slog"
	"testing"
	"time"

	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/sim"
	"lcbgwd/olcb"
)

var (
	seeds   = flag.Uint64("seeds", 20, "how many random layouts each simulation plays")
	traffic = flag.Bool("traffic", false, "print the traffic of a simulation that fails")
)

func forEachSeed(t *testing.T, play func(*testing.T, *sim.World)) {
	count := *seeds
	if testing.Short() {
		count = 2
	}
	for seed := range count {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			w := sim.NewWorld(seed)
			w.Logger = slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{
				Level: slog.LevelWarn,
				ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
					if a.Key == slog.TimeKey {
						return slog.Time(a.Key, w.Now())
					}
					return a
				},
			}))
			if *traffic {
				w.Trace = t.Output()
			}
			play(t, w)
		})
	}
}

// layout is a random tree of gateways, with the faults that it can have.
type layout struct {
	ledger
	gateways []*sim.Gateway
	faults   []*fault
	// leaves are what takes all nodes and clients away.
	leaves []func()
}

type fault struct {
	name       string
	part       *part
	begin, end func()
	longest    time.Duration
	active     bool
}

func newLayout(t *testing.T, w *sim.World) *layout {
	l := &layout{ledger: ledger{TB: t, world: w}}
	var parts []*part
	for i := range 2 + w.Random.IntN(3) {
		g, at := w.AddGateway(gatewayID+olcb.NodeID(i)), &part{}
		if i > 0 {
			parent := w.Random.IntN(i)
			uplink := g.AddUplink(l.gateways[parent])
			at.parent = &part{parent: parts[parent]}
			l.addFault("uplink cut", at.parent, 8*time.Second, uplink.Cut, uplink.Dial)
			l.leaves = append(l.leaves, uplink.Cut)
		}
		l.gateways, parts = append(l.gateways, g), append(parts, at)
		for i := range 1 + w.Random.IntN(2) {
			l.addSegment(g.AddSegment(fmt.Sprint("s", i)), &part{parent: at})
		}
		for range w.Random.IntN(3) {
			p := l.addParty(&part{parent: at})
			client := g.AddTCPClient(&p.Node)
			p.send = client.Send
			l.addClientFaults(client.Program, p.parent)
		}
	}
	return l
}

func (l *layout) addFault(name string, at *part, longest time.Duration, begin, end func()) {
	l.faults = append(l.faults, &fault{name: name, part: at, begin: begin, end: end, longest: longest})
}

func (l *layout) addClientFaults(program *sim.Program, at *part) {
	l.addFault("client gone", at, 6*time.Second, program.Disconnect, program.Connect)
	l.addFault("client frozen", at, 6*time.Second, func() { program.SetFrozen(true) }, func() { program.SetFrozen(false) })
	l.leaves = append(l.leaves, program.Disconnect)
}

func (l *layout) addSegment(segment *sim.Segment, at *part) {
	w := l.world
	bus, onBus := w.AddBus(), &part{parent: at}
	auditor := bus.Audit(func(fault string) { l.Fatalf("%v: %s", w.Now(), fault) })
	port := segment.AddPort("can0", bus)
	l.addFault("interface down", onBus, 8*time.Second, func() { port.SetUp(false) }, func() { port.SetUp(true) })
	l.addFault("cable pulled", onBus, 8*time.Second, func() { port.SetPlugged(false) }, func() { port.SetPlugged(true) })
	station := bus.AddStation()
	l.populate(station, onBus, 1+w.Random.IntN(5))
	l.leaves = append(l.leaves, func() {
		port.SetUp(false)
		port.SetUp(true)
	})

	for range w.Random.IntN(3) {
		client, behind := segment.AddClient(), &part{parent: at}
		client.Watch = auditor.Exempt
		l.populate(client.Station, behind, 1+w.Random.IntN(2))
		l.addClientFaults(client.Program, behind)
	}

	l.addFault("alias collision", at, time.Second, func() {
		if held := auditor.Held(); len(held) > 0 {
			station.SendFrame(frames.Control(frames.ReserveID, pick(w, held), 0))
		}
	}, func() {})

	// What the meddler does is no excuse for a loss.
	meddler := segment.AddClient()
	meddler.Watch = auditor.Exempt
	intruder := &party{}
	intruder.ID = 0x0700_0000_0000 + olcb.NodeID(len(l.faults))
	meddler.Add(&intruder.Node)
	l.leaves = append(l.leaves, meddler.Disconnect)
	l.addFault("meddling", &part{}, time.Second, func() {
		meddler.Write([]byte(":X195B4;noise:X1"))
		meddler.Send(olcb.Message{MTI: olcb.VerifyNodeIDGlobal, Source: intruder.ID})
		meddler.Send(olcb.Message{MTI: olcb.Datagram, Source: intruder.ID, Destination: 0x0A0B_0C0D_0E0F})
		meddler.Relearn()
	}, func() {})
}

func (l *layout) populate(station *sim.Station, at *part, count int) {
	for range count {
		p := l.addParty(at)
		p.send = station.Send
		on := func() { station.Add(&p.Node); p.off = false }
		off := func() { station.Remove(&p.Node); p.off = true }
		on()
		l.addFault("node off", &p.part, 4*time.Second, off, on)
		l.leaves = append([]func(){off}, l.leaves...)
	}
}

// injure starts a random fault, unless its part has one.
func (l *layout) injure() {
	w := l.world
	f := pick(w, l.faults)
	for _, other := range l.faults {
		if other.active && other.part == f.part {
			return
		}
	}
	duration := w.Between(time.Millisecond, f.longest)
	l.Logf("%v: %s for %v", w.Now(), f.name, duration)
	f.part.fails(w.Now(), w.Now().Add(duration))
	f.active = true
	f.begin()
	w.After(duration, func() {
		f.active = false
		f.end()
	})
}

func TestRandomFaultsKeepTheInvariants(t *testing.T) {
	forEachSeed(t, func(t *testing.T, w *sim.World) {
		l := newLayout(t, w)
		w.Run(3 * time.Second)
		for range 25 {
			l.talk(w.Between(0, 6*time.Second))
			l.injure()
		}
		l.talk(20 * time.Second)
		w.Run(10 * time.Second)
		if owed := l.checkLosses(); owed < 100 {
			t.Errorf("only %d deliveries of %d messages were checked", owed, len(l.entries))
		}
		for _, g := range l.gateways {
			if counters := g.Status().Counters; counters.Loops+counters.DuplicateIDs > 0 {
				t.Errorf("%v saw %d loops and %d duplicate IDs, and there are none", g.ID, counters.Loops, counters.DuplicateIDs)
			}
		}

		for _, leave := range l.leaves {
			leave()
			w.Run(100 * time.Millisecond)
		}
		if !w.RunUntil(time.Minute, w.Idle) {
			t.Error("the layout does not come to rest")
		}
		for _, g := range l.gateways {
			if found := g.Router.Leftovers(); len(found) > 0 {
				t.Errorf("%v has leftovers: %q", g.ID, found)
			}
		}
	})
}
