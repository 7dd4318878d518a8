package core_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/sim"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/olcb"
)

// estate is a random layout with tools that trust their caches. It has no traffic of its own, which
// would mend their tables, and everything in it comes and goes.
type estate struct {
	*sim.World
	testing.TB
	gateways []*sim.Gateway
	segments []estateSegment
	boards   []*estateBoard
	tools    []*tool
	// others are the nodes that are neither, and are always there in the end.
	others      []olcb.NodeID
	connections []*connection
	upsets      []*upset
}

type estateSegment struct {
	*sim.Segment
	gateway *sim.Gateway
	bus     *sim.Bus
}

type estateBoard struct {
	simnode.Node
	// station is nil while it has no power.
	station *sim.Station
}

type tool struct {
	simnode.Node
	station  *sim.Station
	cache    simnode.Cache
	answered map[olcb.NodeID]bool
}

// connection is made again whenever it is wanted and can be.
type connection struct {
	wanted          bool
	connect, hangUp func()
}

// upset happens, and is undone after a while.
type upset struct {
	name       string
	begin, end func()
	active     bool
}

func (e *estate) newID() olcb.NodeID {
	return 0x0200_0000_0001 + olcb.NodeID(len(e.boards)+len(e.tools)+len(e.others))
}

func (e *estate) addUpset(name string, begin, end func()) {
	e.upsets = append(e.upsets, &upset{name: name, begin: begin, end: end})
}

func (e *estate) addConnection(name string, wanted bool, connect, hangUp func()) {
	c := &connection{wanted, connect, hangUp}
	e.connections = append(e.connections, c)
	toggle := func() {
		c.wanted = !c.wanted
		if !c.wanted {
			c.hangUp()
		}
		e.reconnect()
	}
	e.addUpset(name, toggle, toggle)
}

func (e *estate) reconnect() {
	for _, c := range e.connections {
		e.After(e.Between(time.Millisecond, 2*time.Second), func() {
			if c.wanted {
				c.connect()
			}
		})
	}
}

func newEstate(t testing.TB, w *sim.World) *estate {
	e := &estate{World: w, TB: t}
	for i := range 1 + w.Random.IntN(3) {
		e.addGateway(gatewayID + olcb.NodeID(i))
	}
	e.addSparePath()
	if len(e.gateways) == 1 && w.Random.IntN(8) == 0 {
		e.addCrowd()
	}
	return e
}

func (e *estate) addGateway(id olcb.NodeID) {
	g, earlier := e.AddGateway(id), e.segments
	e.gateways = append(e.gateways, g)
	for i := range 1 + e.Random.IntN(2) {
		e.addSegment(g, fmt.Sprint("s", i))
	}
	if len(earlier) > 0 {
		uplink := e.addUplink(e.segments[len(earlier)], pick(e.World, earlier))
		e.addConnection("uplink cut", true, uplink.Dial, uplink.Cut)
	}
	client := g.AddTCPClient(&simnode.Node{Node: responder.Node{ID: e.newID()}})
	e.others = append(e.others, e.newID())
	e.addConnection("TCP node gone", true, client.Connect, client.Disconnect)
	e.addUpset(fmt.Sprint("restart of ", id), func() {
		if e.Random.IntN(2) == 0 {
			g.ShutDown()
			e.Run(500 * time.Millisecond)
		}
		g.Kill()
	}, func() {
		g.Start()
		e.reconnect()
	})
}

func (e *estate) addUplink(from, to estateSegment) *sim.Uplink {
	if e.Random.IntN(2) == 0 {
		return from.AddUplink(to.Segment)
	}
	return from.gateway.AddUplink(to.gateway)
}

// addSparePath adds a link that closes a loop, which is there for a while or from the start.
func (e *estate) addSparePath() {
	uplink, wanted := e.addUplink(pick(e.World, e.segments), pick(e.World, e.segments)), e.Random.IntN(3) == 0
	if !wanted {
		uplink.Cut()
	}
	e.addConnection("spare path", wanted, uplink.Dial, uplink.Cut)
}

// addCrowd adds more nodes than a segment has aliases, for a while.
func (e *estate) addCrowd() {
	client := e.gateways[0].AddTCPClient(&simnode.Node{Node: responder.Node{ID: 0x0400_0000_0000}})
	client.Disconnect()
	e.addUpset("a crowd", func() {
		client.Connect()
		for i := range olcb.NodeID(limits.AliasesInUse + 10) {
			client.Send(olcb.Message{MTI: olcb.EventReport, Source: 0x0400_0000_0001 + i, Data: make([]byte, 8)})
		}
		e.Run(25 * time.Second)
	}, client.Disconnect)
}

func (e *estate) addSegment(g *sim.Gateway, name string) {
	s := estateSegment{g.AddSegment(name), g, e.AddBus()}
	e.segments = append(e.segments, s)
	port, vandal := s.AddPort("can0", s.bus), s.bus.AddStation()
	e.addUpset("interface down", func() { port.SetUp(false) }, func() { port.SetUp(true) })
	var proxies []aliasmap.Alias
	s.bus.Watch = func(frame can.Frame, from *sim.Port) {
		h := frames.Parse(&frame)
		if from != nil && h.Kind == frames.CheckID && frame.ID>>12&0xFFF == uint32(g.ID&0xFFF) {
			proxies = append(proxies, h.Source)
		}
	}
	e.addUpset("an alias taken", func() {
		if len(proxies) > 0 {
			vandal.SendFrame(frames.Control(frames.ReserveID, pick(e.World, proxies), 0))
		}
	}, func() {})
	for range 1 + e.Random.IntN(3) {
		e.addBoard(s)
	}
	if e.Random.IntN(2) == 0 {
		e.addTool(s.bus.AddStation(), pick(e.World, []simnode.Cache{simnode.JavaCache, simnode.OpenMRNCache}))
	}
	for range 1 + e.Random.IntN(2) {
		client := s.AddClient()
		e.addTool(client.Station, pick(e.World, []simnode.Cache{simnode.JavaCache, simnode.PythonCache, simnode.OpenMRNCache}))
		e.addConnection("tool gone", true, client.Connect, client.Disconnect)
	}
}

func (e *estate) addBoard(home estateSegment) {
	b := &estateBoard{Node: simnode.Node{Node: responder.Node{ID: e.newID()}}, station: home.bus.AddStation()}
	e.boards = append(e.boards, b)
	b.station.Add(&b.Node)
	var alias aliasmap.Alias
	e.addUpset(fmt.Sprint("power cut of ", b.ID), func() {
		if b.station != nil {
			alias, b.station = b.station.CutPower(&b.Node), nil
		}
	}, func() {
		switch e.Random.IntN(4) {
		case 0:
			return
		case 1:
			home, alias = pick(e.World, e.segments), 0
		case 2:
			alias = 0
		}
		b.station = home.bus.AddStation()
		b.station.AddAs(&b.Node, alias)
	})
}

func (e *estate) addTool(station *sim.Station, cache simnode.Cache) {
	t := &tool{Node: simnode.Node{Node: responder.Node{ID: e.newID()}}, station: station, cache: cache, answered: map[olcb.NodeID]bool{}}
	e.tools = append(e.tools, t)
	t.Heard = func(m olcb.Message) {
		t.answered[m.Source] = t.answered[m.Source] || m.MTI == olcb.ProtocolSupportReply
	}
	station.UseCache(cache)
	e.After(e.Between(0, 3*time.Second), func() { station.Add(&t.Node) })
}

func (e *estate) upset() {
	u := pick(e.World, e.upsets)
	if u.active {
		return
	}
	duration := e.Between(time.Millisecond, pick(e.World, []time.Duration{300 * time.Millisecond, 12 * time.Second}))
	e.Logf("%v: %s for %v", e.Now(), u.name, duration)
	u.active = true
	u.begin()
	e.After(duration, func() {
		u.active = false
		u.end()
	})
}

func (e *estate) rest() {
	e.Helper()
	if !e.RunUntil(5*time.Minute, e.Idle) {
		e.Fatal("the layout does not come to rest")
	}
}

// checkReach has every tool ask every node that is there once, by what its cache holds.
func (e *estate) checkReach() {
	e.Helper()
	nodes := slices.Clone(e.others)
	for _, g := range e.gateways {
		nodes = append(nodes, g.ID)
	}
	for _, b := range e.boards {
		if b.station != nil {
			nodes = append(nodes, b.ID)
		}
	}
	for _, t := range e.tools {
		nodes = append(nodes, t.ID)
	}
	e.Logf("%v: all tools ask", e.Now())
	for _, t := range e.tools {
		clear(t.answered)
		for _, id := range nodes {
			if id != t.ID {
				t.station.Send(olcb.Message{MTI: olcb.ProtocolSupportInquiry, Source: t.ID, Destination: id})
			}
		}
	}
	e.rest()
	for _, t := range e.tools {
		for _, id := range nodes {
			if id != t.ID && !t.answered[id] {
				e.Fatalf("%v, with cache %d, does not reach %v", t.ID, t.cache, id)
			}
		}
	}
}

func TestEveryToolReachesEveryNodeOnceTheLayoutIsAtRest(t *testing.T) {
	forEachSeed(t, func(t *testing.T, w *sim.World) {
		e := newEstate(t, w)
		e.rest()
		for range 5 {
			e.checkReach()
			for range 1 + w.Random.IntN(6) {
				e.upset()
				w.Run(w.Between(0, 3*time.Second))
			}
			e.rest()
			for _, g := range e.gateways {
				if count := g.Status().Counters.DuplicateIDs; count > 0 {
					t.Fatalf("%v saw %d duplicate IDs, and there are none", g.ID, count)
				}
			}
		}
		e.checkReach()
	})
}

func TestAReconnectingToolCostsABusAFewFrames(t *testing.T) {
	y := newYard()
	for range 300 {
		ways["OpenLCB-TCP"](y)
	}
	client := y.main.AddClient()
	client.UseCache(simnode.JavaCache)
	y.on(y.bus.AddStation())
	y.on(client.Station)
	y.RunUntil(time.Minute, y.Idle)
	client.Disconnect()
	y.Run(time.Second)
	y.carried = nil
	client.Connect()
	y.RunUntil(time.Minute, y.Idle)
	t.Logf("the bus carried %v", y.carried)
	if len(y.carried) == 0 || len(y.carried) > 3 {
		t.Errorf("the bus carried %v", y.carried)
	}
}
