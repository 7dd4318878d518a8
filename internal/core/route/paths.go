package route

import (
	"container/list"
	"iter"
	"slices"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/core/route/eventset"
	"lcbgwd/internal/core/segment"
)

// group is the ports of a segment, or the OpenLCB-TCP connections.
type group struct {
	paths        []*path
	nodes        int
	simpleFilter bool
}

// path is a link with the nodes behind it.
type path struct {
	table *Table
	link  *link.Link
	group *group
	// A path is the port of a segment, or an OpenLCB-TCP connection with an outbox.
	segment *Segment
	port    *segment.Port
	outbox  *outbox.Outbox

	nodes  list.List
	simple simpleFilter
	// interests are the events that mean something to the nodes on a bus.
	interests eventset.Set
	// On OpenLCB-TCP, rollCall is pending until all nodes behind the connection have been asked to
	// speak, and sawStart is set once one of them has started.
	rollCall *clock.Timer
	sawStart bool
	// succeeds is the older connection that this one may have replaced.
	succeeds *link.Link
	// announcements counts those that have come since announcingSince.
	announcements   int
	announcingSince time.Duration
}

func (p *path) eachNode(yield func(*Node) bool) {
	for entry := p.nodes.Front(); entry != nil; entry = entry.Next() {
		if !yield(entry.Value.(*Node)) {
			return
		}
	}
}

// AddConnection adds an OpenLCB-TCP link, which is down.
func (t *Table) AddConnection(l *link.Link, out *outbox.Outbox) {
	t.add(&path{link: l, group: &t.tcp, outbox: out})
}

// AddPort adds a link of the segment, which is down.
func (s *Segment) AddPort(l *link.Link, port *segment.Port) {
	s.table.add(&path{link: l, group: &s.group, segment: s, port: port})
	port.FilterAnnouncements(s.filters.Announcements)
}

func (t *Table) add(p *path) {
	p.table, t.paths[p.link] = t, p
	p.group.paths = append(p.group.paths, p)
}

// Remove takes away a link that is down.
func (t *Table) Remove(l *link.Link) {
	p := t.paths[l]
	if p == nil {
		return
	}
	delete(t.paths, l)
	p.group.paths = slices.DeleteFunc(p.group.paths, func(other *path) bool { return other == p })
	if p.port != nil {
		p.port.Remove()
	}
}

// Up starts traffic on a link that has just come up.
func (t *Table) Up(l *link.Link) {
	if p := t.paths[l]; p.port != nil {
		p.port.Up()
	} else {
		t.connected = append(t.connected, p)
	}
	t.redials.lastUp = t.clock.Now()
	t.Join(l)
}

// Down ends traffic on a link that has just gone down.
func (t *Table) Down(l *link.Link) {
	if p := t.paths[l]; p.port != nil {
		p.port.Down()
	} else {
		t.connected = slices.DeleteFunc(t.connected, func(other *path) bool { return other == p })
	}
	t.Leave(l)
}

// Join introduces the gateway on a link that has come up or been opened again.
func (t *Table) Join(l *link.Link) {
	p := t.paths[l]
	if p.port != nil {
		p.port.Join()
		return
	}
	p.sawStart, p.succeeds = false, nil
	p.callRollSoon()
	if l.IsUplink() {
		t.Tell(l, t.self.Initialized())
		t.signs.Joined(l)
	}
}

// Leave forgets what is known of a link's far side, when it has gone down or been blocked.
func (t *Table) Leave(l *link.Link) {
	p := t.paths[l]
	if p.port != nil {
		p.port.Leave()
	}
	p.rollCall.Stop()
	for p.nodes.Len() > 0 {
		n := p.nodes.Front().Value.(*Node)
		t.noteCutOff(n.ID)
		t.RemoveNode(n)
	}
}

// Links visits every link, up or not.
func (t *Table) Links() iter.Seq[*link.Link] {
	return func(yield func(*link.Link) bool) {
		for p := range t.eachPath {
			if !yield(p.link) {
				return
			}
		}
	}
}

func (t *Table) eachPath(yield func(*path) bool) {
	groups := make([]*group, 0, len(t.segments)+1)
	for _, s := range t.segments {
		groups = append(groups, &s.group)
	}
	for _, g := range append(groups, &t.tcp) {
		for _, p := range g.paths {
			if !yield(p) {
				return
			}
		}
	}
}

// NodesOn counts the nodes behind a link that are not silent.
func (t *Table) NodesOn(l *link.Link) (count int) {
	for n := range t.paths[l].eachNode {
		if !n.Silent {
			count++
		}
	}
	return count
}

// HasUnknownKinds reports whether a node behind a link has not said if it is simple or full.
func (t *Table) HasUnknownKinds(l *link.Link) bool { return t.paths[l].simple.unknown > 0 }

// AnyDelayed reports whether a question or its answer may be standing in a queue somewhere.
func (t *Table) AnyDelayed() bool {
	for l := range t.Links() {
		if l.Open() && l.Delayed() {
			return true
		}
	}
	return false
}

// noteAnnouncement finds a connection with a power-up behind it, whose buses are then full.
func (p *path) noteAnnouncement() {
	const window, many = 250 * time.Millisecond, 100
	if now := p.table.clock.Uptime(); now-p.announcingSince >= window {
		p.announcements, p.announcingSince = 0, now
	}
	p.announcements++
	if p.announcements == many {
		p.link.NoteDelay()
	}
}
