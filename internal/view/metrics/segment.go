package metrics

import "lcbgwd/internal/status"

var (
	frames = counter("frames_total",
		"Frames received from a segment's ports, and copies sent to them.", "segment", "direction")
	segmentNodes = gauge("segment_nodes",
		"Nodes that were last heard on a segment.", "segment")
	aliases = gauge("aliases",
		"Aliases taken on a segment.", "segment", "state")
	aliasCollisions = counter("alias_collisions_total",
		"Times that the gateway gave up an alias because another node used it.", "segment")
	aliasEvictions = counter("alias_evictions_total",
		"Proxy aliases released because the segment ran short.", "segment")
	eventFilterState = gauge("event_filter_state",
		"1 for the state that a segment's event filter is in, else 0.", "segment", "state")
)

var filterStates = []status.FilterState{status.FilterOff, status.FilterUnsure, status.FilterOn}

func (s scrape) segment(segment *status.Segment) {
	s.sendDirections(frames, segment.FramesIn, segment.FramesOut)
	s.send(segmentNodes, float64(segment.Nodes))
	s.with("defined").send(aliases, float64(segment.Aliases.Defined))
	s.with("stock").send(aliases, float64(segment.Aliases.Stock))
	s.with("reserving").send(aliases, float64(segment.Aliases.Reserving))
	s.with("remote").send(aliases, float64(segment.Aliases.Remote))
	s.send(aliasCollisions, float64(segment.Collisions))
	s.send(aliasEvictions, float64(segment.Evictions))
	sendState(s, eventFilterState, filterStates, segment.EventFilter)
	s.links(segment.Links, status.LinkGridConnectClient, status.LinkGridConnectUplink)
}
