package overview_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/sim"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// layout is real routers in simulated time. Any datagram on a bus fails the test.
type layout struct {
	*sim.World
	testing.TB
	sites  []*site
	boards int
}

// site is a gateway with one segment.
type site struct {
	*sim.Gateway
	layout  *layout
	name    string
	segment *sim.Segment
	bus     *sim.Bus
	port    *sim.Port
	station *sim.Station
	boards  []*simnode.Node
}

func newLayout(t testing.TB) *layout { return &layout{World: sim.NewWorld(1), TB: t} }

func (l *layout) addUnwatched(name string) *site {
	s := &site{Gateway: l.AddGateway(0x0501_0101_8C00 + olcb.NodeID(len(l.sites))), layout: l, name: name}
	s.SetName(name)
	s.segment = s.AddSegment("main")
	l.sites = append(l.sites, s)
	return s
}

func (l *layout) add(name string) *site {
	s := l.addUnwatched(name)
	s.WatchNodes()
	return s
}

// addGroup adds a gateway with a bus of boards, which dials another over OpenLCB-TCP.
func (l *layout) addGroup(name string, boards int, hub *site) (*site, *sim.Uplink) {
	s := l.add(name).withBoards(boards)
	return s, s.AddUplink(hub.Gateway)
}

func (s *site) withBoards(count int) *site {
	l := s.layout
	s.bus = l.AddBus()
	s.bus.Watch = func(frame can.Frame, _ *sim.Port) {
		if mti := frames.Parse(&frame).MTI; mti == olcb.Datagram || mti == olcb.DatagramReceivedOK || mti == olcb.TerminateDueToError {
			l.Errorf("the bus of %s carries %v", s.name, frame)
		}
	}
	s.port, s.station = s.segment.AddPort("can0", s.bus), s.bus.AddStation()
	for i := range count {
		l.boards++
		board := &simnode.Node{Node: responder.Node{
			ID: 0x0201_5700_0000 + olcb.NodeID(l.boards), Info: olcb.NodeInfo{UserName: fmt.Sprintf("%s board %d", s.name, i+1)},
		}}
		s.boards = append(s.boards, board)
		s.station.Add(board)
	}
	return s
}

func (s *site) stop() {
	s.ShutDown()
	s.layout.Run(100 * time.Millisecond)
	s.Kill()
}

// view puts the other gateways into one line.
func (s *site) view() string {
	var parts []string
	for _, g := range s.Status().Gateways {
		part := g.Name + " " + string(g.State)
		if g.State == status.GatewayPresent {
			part = g.Name + " " + string(g.Reading)
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}

func (s *site) summaries() (summaries []string) {
	for _, p := range s.Status().Problems {
		summaries = append(summaries, p.Summary)
	}
	return summaries
}

// await lets time pass until a condition holds, and returns how long that took.
func (l *layout) await(limit time.Duration, holds func() bool) (took time.Duration, held bool) {
	for ; !holds(); took += time.Second {
		if took >= limit {
			return took, false
		}
		l.Run(time.Second)
	}
	return took, true
}

func (s *site) sees(within time.Duration, view string) {
	s.layout.Helper()
	if _, held := s.layout.await(within, func() bool { return s.view() == view }); !held {
		s.layout.Fatalf("after %v, %s sees %q, want %q", within, s.name, s.view(), view)
	}
}

// shows waits until the problems are exactly those that begin with some words.
func (s *site) shows(within time.Duration, beginnings ...string) {
	s.layout.Helper()
	slices.Sort(beginnings)
	matches := func() bool {
		return slices.EqualFunc(slices.Sorted(slices.Values(s.summaries())), beginnings, strings.HasPrefix)
	}
	if _, held := s.layout.await(within, matches); !held {
		s.layout.Fatalf("after %v, %s shows %q, want %q", within, s.name, s.summaries(), beginnings)
	}
}

// staysCalm fails if a gateway shows a problem at any second of some time.
func (l *layout) staysCalm(duration time.Duration, sites ...*site) {
	l.Helper()
	l.await(duration, func() bool {
		l.Helper()
		for _, s := range sites {
			s.shows(0)
		}
		return false
	})
}
