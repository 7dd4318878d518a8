package core

import (
	"slices"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/core/segment"
	"lcbgwd/olcb"
)

// Segment is one alias space.
type Segment struct {
	linkSet
	router    *Router
	linkLayer *segment.Segment
	routing   *route.Segment
}

// AddSegment adds a segment. The own node starts to reserve its alias at the next Advance, so that
// ports added before then see all of it.
func (r *Router) AddSegment(name string) *Segment {
	s := &Segment{router: r}
	s.routing = r.routes.AddSegment(func(routing *route.Segment) *segment.Segment {
		s.linkLayer = segment.New(segment.Config{
			Name: name, OwnID: r.routes.Self().ID, Seed: r.random.Uint64(),
			Clock: r.clock, Report: r.report, Log: r.outboxes.NewLog(), Upper: routing, Signs: r.loops,
		})
		return s.linkLayer
	})
	s.RestoreProxyAliases(r.boards.TakeAliases(name))
	r.segments = append(r.segments, s)
	return s
}

// Filters says what is kept from a segment.
type Filters = route.Filters

// SetFilters turns the segment's filters on or off.
func (s *Segment) SetFilters(filters Filters) { s.routing.SetFilters(filters) }

// Close releases every alias of the gateway's on the segment, and routes nothing more to or from
// it. The caller lets its ports drain, removes them, and then calls Remove.
func (s *Segment) Close() { s.routing.Close() }

// Remove takes away a segment that is closed and has no ports.
func (s *Segment) Remove() {
	s.routing.Remove()
	s.router.segments = slices.DeleteFunc(s.router.segments, func(other *Segment) bool { return other == s })
}

// ProxyAliases returns the alias that the own node and each node beyond has here, or last had.
func (s *Segment) ProxyAliases() map[olcb.NodeID]aliasmap.Alias {
	return s.linkLayer.Ours.ProxyAliases()
}

// RestoreProxyAliases takes those of an earlier run, before the first Advance. Each node gets its
// alias again when it is heard, unless another has taken that.
func (s *Segment) RestoreProxyAliases(aliases map[olcb.NodeID]aliasmap.Alias) {
	s.linkLayer.Ours.RestoreProxyAliases(aliases)
}
