package judge

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"lcbgwd/olcb"
)

const (
	firstGatewayID olcb.NodeID = 0x0501_0101_8C00
	firstNodeID    olcb.NodeID = 0x0501_0101_2200
	wiredLag                   = 200 * time.Microsecond
	longestLag                 = 300 * time.Millisecond
)

// layout is what stands where. Both plays of a seed share it.
type layout struct {
	sites  []*site
	places []*place
	nodes  []*member
	// aliases holds each alias once. The nodes share it out, so that none collide by chance.
	aliases []int
	paths   map[[2]*place][]*hop
}

// span is a time since the start of a play.
type span struct{ from, to time.Duration }

func (s span) overlaps(other span) bool { return s.from <= other.to && other.from <= s.to }

func (s span) overlapsAny(others []span) bool { return slices.ContainsFunc(others, s.overlaps) }

// hop is a cable or a site, with the faults that the script gives it.
type hop struct {
	name string
	lag  time.Duration
	// holds are its stalls or pauses, and outages the times in which it has no connection.
	holds, outages []span
}

// site has a gateway in one play and a plain hub in the other.
type site struct {
	hop
	id       olcb.NodeID
	segments []*segment
	// A trunk leads to the parent. It joins the first segment to joins, or is OpenLCB-TCP if that is nil.
	parent *site
	trunk  *hop
	joins  *segment
}

type segment struct {
	name string
	// space is the first of the segments that share their aliases with this one.
	space *segment
}

// place is where nodes are: on a bus, or behind one connection.
type place struct {
	index int
	name  string
	site  *site
	// segment is nil for OpenLCB-TCP, and cable for a bus.
	segment *segment
	cable   *hop
	// serial is set for a bus that a gateway reaches through a serial adapter.
	serial bool
	nodes  []*member
}

type role string

const (
	board      role = "board"
	throttle   role = "throttle"
	train      role = "train"
	bootloader role = "bootloader"
	updater    role = "updater"
)

// member is a node of the layout.
type member struct {
	index int
	id    olcb.NodeID
	role  role
	habit habit
	place *place
	// A train forwards to its listeners. If it has a controller, it takes speeds from no other throttle.
	listeners  []*member
	controller *member
}

func (m *member) String() string { return fmt.Sprintf("%s %02X", m.role, m.index) }

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

func between(random *rand.Rand, least, most time.Duration) time.Duration {
	return least + time.Duration(random.Int64N(int64(most-least)))
}

func newLayout(random *rand.Rand) *layout {
	l := &layout{aliases: random.Perm(1<<12 - 1), paths: map[[2]*place][]*hop{}}
	for range 1 + random.IntN(3) {
		l.addSite(random)
	}
	for len(l.places) < 3+len(l.sites) {
		l.addPlace(random, pick(random, l.sites))
	}
	for _, p := range l.places {
		l.addNode(board, openMRN, p)
	}
	var throttles, trains []*member
	for _, h := range []habit{java, stubborn, pick(random, []habit{openMRN, python})} {
		throttles = append(throttles, l.addNode(throttle, h, pick(random, l.places)))
	}
	for i := range 5 {
		at := pick(random, l.places)
		if i > 0 && random.IntN(2) == 0 {
			at = trains[i-1].place
		}
		trains = append(trains, l.addNode(train, openMRN, at))
	}
	// Two trains listen to each other, and two have one listener.
	trains[0].listeners, trains[1].listeners = trains[1:2], trains[0:1]
	trains[2].listeners, trains[3].listeners = trains[4:5], trains[4:5]
	if random.IntN(2) == 0 {
		pick(random, trains[:4]).controller = pick(random, throttles)
	}
	l.addNode(updater, openMRN, pick(random, l.places))
	l.addNode(bootloader, openMRN, pick(random, slices.DeleteFunc(slices.Clone(l.places), func(p *place) bool { return p.segment == nil })))
	return l
}

func newCable(random *rand.Rand, name string) *hop {
	if random.IntN(2) == 0 {
		return &hop{name: name, lag: wiredLag}
	}
	return &hop{name: name, lag: between(random, time.Millisecond, longestLag)}
}

func (l *layout) addSite(random *rand.Rand) {
	s := &site{hop: hop{name: fmt.Sprint("g", len(l.sites))}, id: firstGatewayID + olcb.NodeID(len(l.sites))}
	for i := range 1 + random.IntN(2) {
		added := &segment{name: fmt.Sprintf("%s.s%d", s.name, i)}
		added.space = added
		s.segments = append(s.segments, added)
	}
	if len(l.sites) > 0 {
		s.parent, s.trunk = pick(random, l.sites), newCable(random, s.name+".trunk")
		if random.IntN(3) == 0 {
			s.joins = pick(random, s.parent.segments)
			s.segments[0].space = s.joins.space
		}
	}
	l.sites = append(l.sites, s)
	l.addPlace(random, s)
}

func (l *layout) addPlace(random *rand.Rand, s *site) {
	p := &place{index: len(l.places), site: s, segment: pick(random, s.segments)}
	switch kind := random.IntN(5); {
	case kind < 2:
		p.name, p.serial = fmt.Sprintf("%s.bus%d", p.segment.name, p.index), random.IntN(4) == 0
	case kind < 4 || p.index == 0:
		p.name = fmt.Sprintf("%s.client%d", p.segment.name, p.index)
		p.cable = newCable(random, p.name)
	default:
		p.name, p.segment = fmt.Sprintf("%s.tcp%d", s.name, p.index), nil
		p.cable = newCable(random, p.name)
	}
	l.places = append(l.places, p)
}

func (l *layout) addNode(r role, h habit, at *place) *member {
	if at.segment == nil {
		h = noAliases
	}
	m := &member{index: len(l.nodes), id: firstNodeID + olcb.NodeID(len(l.nodes)), role: r, habit: h, place: at}
	l.nodes, at.nodes = append(l.nodes, m), append(at.nodes, m)
	return m
}

// member returns the node with an ID, or nil.
func (l *layout) member(id olcb.NodeID) *member {
	if id < firstNodeID || id >= firstNodeID+olcb.NodeID(len(l.nodes)) {
		return nil
	}
	return l.nodes[id-firstNodeID]
}

func (l *layout) isGateway(id olcb.NodeID) bool {
	return id >= firstGatewayID && id < firstGatewayID+olcb.NodeID(len(l.sites))
}

func (l *layout) withRole(r role) []*member {
	return slices.DeleteFunc(slices.Clone(l.nodes), func(m *member) bool { return m.role != r })
}

// path returns the hops from one place to another, in order.
func (l *layout) path(from, to *place) []*hop {
	path, known := l.paths[[2]*place{from, to}]
	if known || from == to {
		return path
	}
	up, down := from.wayUp(), to.wayUp()
	var turn *hop
	for len(up) > 0 && len(down) > 0 && up[len(up)-1] == down[len(down)-1] {
		turn, up, down = up[len(up)-1], up[:len(up)-1], down[:len(down)-1]
	}
	slices.Reverse(down)
	path = slices.Concat(up, []*hop{turn}, down)
	l.paths[[2]*place{from, to}] = path
	return path
}

func (p *place) wayUp() (hops []*hop) {
	if p.cable != nil {
		hops = append(hops, p.cable)
	}
	for s := p.site; s != nil; s = s.parent {
		hops = append(hops, &s.hop)
		if s.trunk != nil {
			hops = append(hops, s.trunk)
		}
	}
	return hops
}

// withEnds returns a cable between the sites at its ends, from the dialler on.
func (l *layout) withEnds(cable *hop) []*hop {
	for _, s := range l.sites {
		if s.trunk == cable {
			return []*hop{&s.hop, cable, &s.parent.hop}
		}
	}
	at := l.places[slices.IndexFunc(l.places, func(p *place) bool { return p.cable == cable })]
	return []*hop{cable, &at.site.hop}
}

// cross returns the earliest time at which something that starts along a path can be at its end.
func cross(path []*hop, at time.Duration) time.Duration {
	for _, h := range path {
		at += h.lag
		for _, hold := range h.holds {
			if at > hold.from && at < hold.to {
				at = hold.to
			}
		}
	}
	return at
}

func (l *layout) describe() string {
	var text strings.Builder
	for _, s := range l.sites[1:] {
		far := s.parent.name + " over OpenLCB-TCP"
		if s.joins != nil {
			far = s.joins.name
		}
		fmt.Fprintf(&text, "%s dials %s, lag %v\n", s.name, far, s.trunk.lag)
	}
	for _, p := range l.places {
		text.WriteString(p.name)
		if p.serial {
			text.WriteString(", by a serial adapter")
		}
		if p.cable != nil {
			fmt.Fprintf(&text, ", lag %v", p.cable.lag)
		}
		for _, m := range p.nodes {
			fmt.Fprintf(&text, "; %v (%s)", m, m.habit)
		}
		text.WriteString("\n")
	}
	return text.String()
}
