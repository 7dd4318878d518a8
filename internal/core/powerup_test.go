package core_test

import (
	"fmt"
	"log/slog"
	"runtime"
	"strings"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/sim"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// club is a layout of buses with boards of sim.BoardEvents events, each on a controller of its own.
type club struct {
	*sim.World
	testing.TB
	gateways []*sim.Gateway
	buses    []*clubBus
	log      strings.Builder
}

type clubBus struct {
	*sim.Bus
	segment *sim.Segment
	station *sim.Station
	boards  []*simnode.Node
	// announcements counts those that the bus has carried, and lastFrame is when it was last in use.
	announcements int
	lastFrame     time.Time
}

// clubShape is a tree of gateways over OpenLCB-TCP.
type clubShape struct{ gateways, busesEach, boardsEach int }

func (s clubShape) String() string {
	return fmt.Sprintf("gateways=%d/buses=%d/boards=%d", s.gateways, s.busesEach, s.boardsEach)
}

func (s clubShape) boards() int { return s.gateways * s.busesEach * s.boardsEach }

var (
	oneBus      = clubShape{1, 1, 100}
	fourBuses   = clubShape{1, 4, 40}
	tenGateways = clubShape{10, 1, 30}
	tenBuses    = clubShape{1, 10, 30}
)

func boardID(index int) olcb.NodeID { return 0x0201_5700_0001 + olcb.NodeID(index) }

// newClub has each board follow its neighbour, but for one in ten, which follows one on the next bus.
func newClub(t testing.TB, shape clubShape, filters core.Filters) *club {
	const branches, farShare = 3, 10
	if testing.Short() && shape.boards() > 60 {
		t.Skip("a power-up of this size takes seconds")
	}
	c := &club{World: sim.NewWorld(1), TB: t}
	c.Logger = slog.New(slog.NewTextHandler(&c.log, nil))
	for i := range shape.gateways {
		g := c.AddGateway(gatewayID + olcb.NodeID(i))
		if i > 0 {
			g.AddUplink(c.gateways[(i-1)/branches])
		}
		c.gateways = append(c.gateways, g)
		for range shape.busesEach {
			first := len(c.buses) * shape.boardsEach
			bus := c.addBus(g, filters)
			for n := range shape.boardsEach {
				follows := first + (n+1)%shape.boardsEach
				if n%farShare == 0 {
					follows = (follows + shape.boardsEach) % shape.boards()
				}
				bus.boards = append(bus.boards, sim.NewBoard(boardID(first+n), boardID(follows)))
			}
		}
	}
	return c
}

func (c *club) addBus(g *sim.Gateway, filters core.Filters) *clubBus {
	bus := &clubBus{Bus: c.AddBus(), segment: g.AddSegment(fmt.Sprint("s", len(c.buses)))}
	bus.segment.SetFilters(filters)
	bus.segment.AddPort("can0", bus.Bus)
	bus.station = bus.AddBoards()
	bus.Watch = func(frame can.Frame, _ *sim.Port) {
		bus.lastFrame = c.Now()
		if eventproto.IsAnnouncement(frames.Parse(&frame).MTI) {
			bus.announcements++
		}
	}
	c.buses = append(c.buses, bus)
	return bus
}

func (c *club) switchOn() {
	for _, bus := range c.buses {
		for _, board := range bus.boards {
			bus.station.Add(board)
		}
	}
}

func (c *club) identifyEvents() {
	c.buses[0].station.Send(olcb.Message{MTI: olcb.IdentifyEventsGlobal, Source: boardID(0)})
}

// rest lets the layout come to rest after a cause, and returns how long the buses were in use.
func (c *club) rest(cause func()) (took time.Duration) {
	c.Helper()
	began := c.Now()
	for _, bus := range c.buses {
		bus.announcements = 0
	}
	cause()
	if !c.RunUntil(10*time.Minute, c.Idle) {
		c.Fatal("the layout does not come to rest")
	}
	for _, g := range c.gateways {
		wantHealthy(c, g)
	}
	for _, bus := range c.buses {
		took = max(took, bus.lastFrame.Sub(began))
	}
	return took
}

func wantHealthy(t testing.TB, g *sim.Gateway) {
	t.Helper()
	st := g.Status()
	for reason, count := range st.Counters.Discards {
		if count > 0 {
			t.Errorf("%v discarded %d for %s", g.ID, count, reason)
		}
	}
	if len(st.Problems) > 0 {
		t.Errorf("%v has the problems %+v", g.ID, st.Problems)
	}
}

func (c *club) wantAnnouncements(want int) {
	c.Helper()
	for i, bus := range c.buses {
		if bus.announcements != want {
			c.Errorf("bus %d carried %d announcements, want %d", i, bus.announcements, want)
		}
	}
}

func TestEveryBusHearsEveryAnnouncementOnce(t *testing.T) {
	for _, shape := range []clubShape{{1, 2, 15}, oneBus, fourBuses, tenGateways} {
		t.Run(shape.String(), func(t *testing.T) {
			c := newClub(t, shape, core.Filters{Simple: true})
			c.rest(c.switchOn)
			c.wantAnnouncements(shape.boards() * sim.BoardEvents)
			c.Run(time.Minute)
			c.rest(c.identifyEvents)
			// A node does not answer its own question.
			c.wantAnnouncements((shape.boards() - 1) * sim.BoardEvents)
		})
	}
}

func TestTheFiltersAskNoBoardThatHasJustAnnouncedItself(t *testing.T) {
	shape := clubShape{2, 1, 20}
	for _, gatewaysAhead := range []time.Duration{0, 100 * time.Millisecond, 700 * time.Millisecond, time.Minute} {
		c := newClub(t, shape, core.Filters{Events: true})
		c.Run(gatewaysAhead)
		c.rest(c.switchOn)
		c.wantAnnouncements(shape.boards() * sim.BoardEvents)
		if state := c.gateways[0].Status().Segments[0].EventFilter; state != status.FilterOn {
			t.Errorf("the filter is %s", state)
		}
	}
}

func TestWithTheAnnouncementFilterTenBusesStartAlmostAsFastAsOne(t *testing.T) {
	alone := newClub(t, clubShape{1, 1, 30}, core.Filters{})
	limit := alone.rest(alone.switchOn) * 3 / 2
	for _, shape := range []clubShape{tenBuses, tenGateways} {
		c := newClub(t, shape, core.Filters{Simple: true, Announcements: true})
		if took := c.rest(c.switchOn); took > limit {
			t.Errorf("%v: %v, want at most %v", shape, took, limit)
		}
		// Three boards here follow the next bus, and three are followed by the one before.
		c.wantAnnouncements((shape.boardsEach + 3) * sim.BoardEvents)
	}
}

// quietBus adds a bus with a node that hears and reports events.
func (c *club) quietBus(g *sim.Gateway, id olcb.NodeID) sender {
	bus, n := c.addBus(g, core.Filters{}), &simnode.Node{Node: responder.Node{ID: id}}
	bus.station.Add(n)
	return sender{n, bus.station.Send}
}

func TestAnEventCrossesQuicklyWhileAllOtherBusesStart(t *testing.T) {
	for _, shape := range []clubShape{{2, 1, 20}, tenGateways} {
		c := newClub(t, shape, core.Filters{})
		far := c.gateways[len(c.gateways)-1]
		source, target := c.quietBus(far, 0x0300_0000_0001), c.quietBus(c.gateways[0], 0x0300_0000_0002)
		client, tool := far.AddSegment("tools").AddClient(), &simnode.Node{Node: responder.Node{ID: 0x0300_0000_0003}}
		client.Add(tool)
		// A client that reads slowly must not get the sender's connection paused.
		c.buses[len(c.buses)-1].segment.AddClient().ReadAt(30_000)
		var sent time.Time
		var slowest time.Duration
		arrived := 0
		target.Heard = func(m olcb.Message) {
			if m.MTI == olcb.EventReport {
				slowest, arrived = max(slowest, c.Now().Sub(sent)), arrived+1
			}
		}
		c.Run(2 * time.Second)
		c.switchOn()
		const events = 120
		for i := range events {
			from := []sender{source, {tool, client.Send}}[i%2]
			sent = c.Now()
			from.send(from.Report(1))
			c.Run(97 * time.Millisecond)
		}
		t.Logf("%v: the slowest took %v", shape, slowest)
		if arrived != events || slowest > 50*time.Millisecond {
			t.Errorf("%v: %d of %d events arrived, the slowest after %v", shape, arrived, events, slowest)
		}
	}
}

func BenchmarkPowerUp(b *testing.B) {
	for _, shape := range []clubShape{{1, 1, 30}, oneBus, fourBuses, tenGateways, tenBuses, {30, 1, 30}} {
		for _, filtered := range []bool{false, true} {
			b.Run(fmt.Sprintf("%v/filters=%v", shape, filtered), func(b *testing.B) {
				if shape.gateways > 10 && !filtered {
					b.Skip("more announcements than a queue holds")
				}
				c := newClub(b, shape, core.Filters{Simple: true, Events: filtered, Announcements: filtered})
				var peak uint64
				for second := range 60 {
					c.After(time.Duration(second)*time.Second, func() {
						var memory runtime.MemStats
						runtime.GC()
						runtime.ReadMemStats(&memory)
						peak = max(peak, memory.HeapAlloc)
					})
				}
				b.ReportMetric(c.rest(c.switchOn).Seconds(), "s-power-up")
				b.ReportMetric(float64(peak)/float64(shape.gateways<<20), "MiB/gateway")
			})
		}
	}
}
