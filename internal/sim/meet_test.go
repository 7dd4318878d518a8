package sim

import (
	"slices"
	"testing"
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/olcb"
)

const (
	nodesPerBus = 100
	fanOut      = 4
	// Each node reports its event this often. One in farShare is consumed on the next bus.
	eventGap = 20 * time.Second
	farShare = 10
)

// meet is a modular layout: a tree of gateways with a bus each. Every second bus has simple nodes.
type meet struct {
	*World
	testing.TB
	gateways []*Gateway
	buses    []*Bus
	stations []*Station
	nodes    []*simnode.Node

	// heard counts, for the first node, the nodes that it has heard each MTI from.
	heard map[olcb.MTI]map[olcb.NodeID]bool
	owed  int
}

func eventOf(index int) olcb.EventID { return (0x0200_0000_0001 + olcb.EventID(index)) << 16 }

func newMeet(t testing.TB, gateways int, filters bool) *meet {
	m := &meet{World: NewWorld(1), TB: t, heard: map[olcb.MTI]map[olcb.NodeID]bool{}}
	for i := range gateways {
		g, bus := m.AddGateway(0x0501_0101_8C00+olcb.NodeID(i)), m.AddBus()
		if i > 0 {
			g.AddUplink(m.gateways[(i-1)/fanOut])
		}
		segment := g.AddSegment("main")
		segment.SetFilters(core.Filters{Simple: filters, Events: filters})
		segment.AddPort("can0", bus)
		bus.Audit(func(fault string) { t.Fatal(fault) })
		m.gateways, m.buses, m.stations = append(m.gateways, g), append(m.buses, bus), append(m.stations, bus.AddStation())
	}
	for index := range gateways * nodesPerBus {
		m.addNode(index, gateways*nodesPerBus)
	}
	return m
}

func (m *meet) addNode(index, total int) {
	bus, far := index/nodesPerBus, index%farShare == 0
	follows := index - 1
	if far {
		follows = (index + total - nodesPerBus + farShare - 1) % total
	}
	n := &simnode.Node{
		Node:     responder.Node{ID: olcb.NodeID(eventOf(index) >> 16)},
		Produces: []olcb.EventID{eventOf(index)}, Consumes: []olcb.EventID{eventOf(follows)},
	}
	if bus%2 == 1 {
		n.Protocols = responder.SimpleSubset
	}
	n.Heard = func(message olcb.Message) {
		if id, named := olcb.ReadNodeID(message.Data); index == 0 && named {
			if m.heard[message.MTI&^1] == nil {
				m.heard[message.MTI&^1] = map[olcb.NodeID]bool{}
			}
			m.heard[message.MTI&^1][id] = true
		}
		if event, _ := message.Event(); message.MTI == olcb.EventReport && event == n.Consumes[0] {
			m.owed--
		}
	}
	m.nodes = append(m.nodes, n)
	m.stations[bus].Add(n)
}

// untilAllHeard lets time pass until the first node has heard an MTI from all others.
func (m *meet) untilAllHeard(mti olcb.MTI) {
	all := func() bool {
		return len(m.heard[mti]) >= len(m.nodes)-1 &&
			!slices.ContainsFunc(m.nodes[1:], func(n *simnode.Node) bool { return !m.heard[mti][n.ID] })
	}
	if !m.RunUntil(time.Hour, all) {
		m.Fatalf("%v came from only %d nodes", mti, len(m.heard[mti]))
	}
}

func (m *meet) rest() {
	if !m.RunUntil(time.Hour, m.Idle) {
		m.Fatal("the layout does not come to rest")
	}
}

func (m *meet) bits() (total int) {
	for _, bus := range m.buses {
		total += bus.Bits
	}
	return total
}

// operate lets every node report its event some times, and returns the mean load of the buses.
func (m *meet) operate(rounds int) (load float64) {
	duration, before := time.Duration(rounds)*eventGap, m.bits()
	for index, n := range m.nodes {
		for range rounds {
			m.After(m.Between(0, duration), func() {
				m.owed++
				m.stations[index/nodesPerBus].Send(n.Report(n.Produces[0]))
			})
		}
	}
	m.Run(duration)
	return float64(time.Duration(m.bits()-before)*BitTime) / float64(duration) / float64(len(m.buses))
}

// play returns the mean load of the buses in operation.
func (m *meet) play() (load float64) {
	m.untilAllHeard(olcb.InitializationComplete)
	m.rest()
	clear(m.heard)
	m.stations[0].Send(olcb.Message{MTI: olcb.VerifyNodeIDGlobal, Source: m.nodes[0].ID})
	m.untilAllHeard(olcb.VerifiedNodeID)
	m.rest()
	load = m.operate(3)
	m.rest()
	if m.owed != 0 {
		m.Errorf("%d events did not reach their consumers", m.owed)
	}
	for _, g := range m.gateways {
		counters := g.Status().Counters
		for reason, count := range counters.Discards {
			if count > 0 {
				m.Errorf("%v discarded %d for %s", g.ID, count, reason)
			}
		}
		if counters.Loops+counters.DuplicateIDs > 0 {
			m.Errorf("%v saw %d loops and %d duplicate IDs", g.ID, counters.Loops, counters.DuplicateIDs)
		}
	}
	return load
}

func TestASmallMeetLosesNothingAndFiltersSpareItsBuses(t *testing.T) {
	plain, filtered := newMeet(t, 6, false).play(), newMeet(t, 6, true).play()
	// Each bus needs its own events, and a tenth of one other's, of the six buses' in all.
	if share := filtered / plain; share > 0.2 {
		t.Errorf("filters leave %.2f of the load", share)
	}
}
