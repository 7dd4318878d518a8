package sim

import (
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Gateway is a real router with simulated edges.
type Gateway struct {
	ID     olcb.NodeID
	Router *core.Router

	world *World
	alarm alarm
	// pause holds back all input, and timers is where its alarms wait meanwhile.
	pause  freeze
	timers inbox
	// ready are the edges that have something to do once the router has returned.
	ready []func()
	// setUp is what the gateway does at each start, and sockets are its ends of connections.
	setUp    []func()
	sockets  []*socket
	segments []*Segment
	stopped  bool
}

// AddGateway adds a gateway that has no segment.
func (w *World) AddGateway(id olcb.NodeID) *Gateway {
	g := &Gateway{ID: id, world: w, pause: freeze{world: w}}
	g.alarm = alarm{world: w, action: func() { g.input(&g.timers, func() {}) }}
	g.Start()
	return g
}

// Start starts a gateway that has stopped, with its segments and ports. Its connections are not made again.
func (g *Gateway) Start() {
	w := g.world
	g.Router = core.New(core.Config{NodeID: g.ID, Seed: w.Random.Uint64(), Logger: w.Logger.With("gateway", g.ID), Tap: tracer{g}}, w.now)
	g.Router.SetTCPSimpleFilter(true)
	g.stopped = false
	g.Do(func() {
		for _, step := range g.setUp {
			step()
		}
	})
}

// always takes a step of setting up, now and at each later start.
func (g *Gateway) always(step func()) {
	g.setUp = append(g.setUp, step)
	g.Do(step)
}

// Kill ends the gateway at once. The system closes its connections.
func (g *Gateway) Kill() {
	g.stopped, g.ready = true, nil
	for _, s := range g.sockets {
		s.close()
	}
	g.sockets = nil
}

// ShutDown has the gateway release its aliases, as before a Kill in good order.
func (g *Gateway) ShutDown() {
	g.Do(func() {
		g.Router.StopInput()
		for _, s := range g.segments {
			s.core.Close()
		}
	})
}

// Running reports whether the gateway has not been killed since its last start.
func (g *Gateway) Running() bool { return !g.stopped }

// Do calls the router at the present time, and sends the output.
func (g *Gateway) Do(action func()) {
	if g.stopped {
		return
	}
	g.Router.Advance(g.world.now)
	action()
	for ; len(g.ready) > 0; g.ready = g.ready[1:] {
		g.ready[0]()
	}
	g.alarm.set(g.Router.Deadline())
}

// Pause stops the daemon for a time, as a busy host does. Its ports and connections then pass on
// what has arrived, each in its own order, and in any order among them.
func (g *Gateway) Pause(duration time.Duration) { g.pause.hold(duration) }

// input is Do for what waits during a pause.
func (g *Gateway) input(from *inbox, action func()) { g.pause.pass(from, func() { g.Do(action) }) }

// Status returns the router's status.
func (g *Gateway) Status() (st status.Status) {
	g.Do(func() { st = g.Router.Status() })
	return st
}

// Segment is one of a gateway's.
type Segment struct {
	gateway *Gateway
	core    *core.Segment
}

// AddSegment adds a segment with the default filters.
func (g *Gateway) AddSegment(name string) *Segment {
	s := &Segment{gateway: g}
	g.segments = append(g.segments, s)
	g.always(func() { s.core = g.Router.AddSegment(name) })
	s.SetFilters(core.Filters{Simple: true})
	return s
}

// SetFilters turns the segment's filters on or off.
func (s *Segment) SetFilters(filters core.Filters) {
	s.gateway.always(func() { s.core.SetFilters(filters) })
}
