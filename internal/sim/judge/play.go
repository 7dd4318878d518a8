package judge

import (
	"fmt"
	"io"
	"log/slog"
	"time"

	"lcbgwd/internal/sim"
)

// play is one performance of a script: with a plain hub at each site, or with a gateway.
type play struct {
	*script
	plain bool
	world *sim.World
	start time.Time
	trace io.Writer

	nodes  []*node
	holds  map[*hop]func(time.Duration)
	cables map[*hop]*sim.Cable
	spaces map[*segment]*aliasSpace

	// sendings are in the order in which the nodes had them ready, and departures in that of leaving.
	sendings, departures []*sending
	// busFrames has the time of each frame on each bus.
	busFrames map[*place][]time.Duration
	// cause is what the node that is running now reacts to.
	cause cause
}

// junction is the hub or the gateway of a site. A nil segment means OpenLCB-TCP.
type junction struct {
	addPort          func(*place, *sim.Bus)
	listener, dialer func(*segment) sim.End
}

func perform(s *script, seed uint64, plain bool, trace io.Writer) *play {
	p := &play{
		script: s, plain: plain, world: sim.NewWorld(seed), trace: trace, nodes: make([]*node, len(s.nodes)),
		holds: map[*hop]func(time.Duration){}, cables: map[*hop]*sim.Cable{}, spaces: map[*segment]*aliasSpace{},
		busFrames: map[*place][]time.Duration{},
	}
	p.start, p.world.Trace = p.world.Now(), trace
	if trace != nil {
		p.world.Logger = slog.New(slog.NewTextHandler(trace, nil))
	}
	junctions := map[*site]junction{}
	for _, at := range s.sites {
		junctions[at] = p.addJunction(at)
		if at.parent != nil {
			var own *segment
			if at.joins != nil {
				own = at.segments[0]
			}
			p.addCable(at.trunk, junctions[at].dialer(own), junctions[at.parent].listener(at.joins))
		}
	}
	for _, at := range s.places {
		p.addPlace(at, junctions[at.site])
	}
	for _, n := range p.nodes {
		p.world.After(time.Second+time.Duration(n.index)*100*time.Millisecond, n.restart)
		if n.role == throttle {
			// By then every node is there to be found.
			p.world.After(settled/2+time.Duration(n.index)*10*time.Millisecond, n.findOthers)
		}
	}
	for _, a := range s.acts {
		p.world.Run(a.at - p.now())
		if a.what != "" {
			p.log("script: %s", a.what)
		}
		p.because(cause{act: a}, func() { a.do(p) })
	}
	return p
}

func (p *play) now() time.Duration { return p.world.Now().Sub(p.start) }

func (p *play) log(format string, values ...any) {
	if p.trace != nil {
		fmt.Fprintln(p.trace, clockTime(p.now()), fmt.Sprintf(format, values...))
	}
}

func clockTime(at time.Duration) string { return time.Time{}.Add(at).Format("15:04:05.0000") }

func (p *play) because(c cause, action func()) {
	before := p.cause
	p.cause = c
	action()
	p.cause = before
}

// after schedules an action that has the present cause.
func (p *play) after(delay time.Duration, action func()) {
	c := p.cause
	p.world.After(delay, func() { p.because(c, action) })
}

func (p *play) addJunction(at *site) junction {
	if p.plain {
		hub := p.world.AddHub()
		p.holds[&at.hop] = hub.Pause
		end := func(*segment) sim.End { return hub }
		return junction{func(_ *place, bus *sim.Bus) { hub.AddPort(bus) }, end, end}
	}
	g := p.world.AddGateway(at.id)
	g.Do(func() { g.Router.WatchNodes(true) })
	p.holds[&at.hop] = g.Pause
	segments := map[*segment]*sim.Segment{}
	for _, s := range at.segments {
		segments[s] = g.AddSegment(s.name)
	}
	return junction{
		addPort: func(at *place, bus *sim.Bus) {
			if at.serial {
				segments[at.segment].AddAdapter(at.name, bus, time.Millisecond)
			} else {
				segments[at.segment].AddPort(at.name, bus)
			}
		},
		listener: func(s *segment) sim.End { return g.Listener(segments[s]) },
		dialer:   func(s *segment) sim.End { return g.Dialer(segments[s]) },
	}
}

func (p *play) addCable(h *hop, dialer, listener sim.End) {
	p.cables[h] = p.world.AddCable(dialer, listener, h.lag)
	p.holds[h] = p.cables[h].Stall
}
