package engine

import (
	"maps"
	"slices"

	"lcbgwd/internal/core"
	"lcbgwd/internal/status"
)

// The edge knows the core's segments by their names. Everything here needs the lock held.

// Segment returns the segment of a name, or nil if there is none.
func (e *Engine) Segment(name string) *core.Segment { return e.segments[name] }

// SegmentNames returns the names of all segments, sorted.
func (e *Engine) SegmentNames() []string { return slices.Sorted(maps.Keys(e.segments)) }

// EnsureSegment returns the segment of a name, which it adds if there is none.
func (e *Engine) EnsureSegment(name string) *core.Segment {
	if e.segments[name] == nil {
		e.segments[name] = e.router.AddSegment(name)
	}
	return e.segments[name]
}

// RemoveSegment takes away a segment that is closed and has no links.
func (e *Engine) RemoveSegment(name string) {
	e.segments[name].Remove()
	delete(e.segments, name)
}

// AddLink adds a link that is down to a segment. The segment's name is empty for OpenLCB-TCP.
func (e *Engine) AddLink(kind status.LinkKind, name, segment string) *core.Link {
	return e.router.AddLink(kind, name, e.segments[segment])
}
