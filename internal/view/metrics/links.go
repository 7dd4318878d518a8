package metrics

import "lcbgwd/internal/status"

// noSegment is the segment of OpenLCB-TCP connections. Prometheus reads an empty label as absent.
const noSegment = ""

var (
	connections = gauge("connections",
		"Clients and uplinks.", "segment", "kind", "state")
	connectionQueues = gauge("connection_queue_bytes",
		"Bytes that wait for all such connections together.", "segment", "kind")
	longestConnectionQueue = gauge("connection_queue_max_bytes",
		"Bytes that wait for the connection that is furthest behind.", "segment", "kind")
	simpleFilteredLinks = gauge("simple_filtered_links",
		"Ports and connections whose simple-node filter withholds messages now.", "segment")
)

// Only a CAN or serial port can stall.
var connectionStates = []status.LinkState{status.LinkUp, status.LinkDown, status.LinkBlocked}

// links names CAN and serial ports, which the owner's file bounds, and only counts connections.
func (s scrape) links(links []status.Link, connectionKinds ...status.LinkKind) {
	filtering := 0
	for i := range links {
		link := &links[i]
		if link.SimpleFilter == status.FilterOn {
			filtering++
		}
		if link.Bus != nil {
			s.with(link.Name).port(link)
		}
	}
	s.send(simpleFilteredLinks, float64(filtering))
	for _, kind := range connectionKinds {
		s.with(string(kind)).connections(links, kind)
	}
}

func (s scrape) connections(links []status.Link, kind status.LinkKind) {
	counts := status.Zeros(connectionStates...)
	var queued, longest float64
	for i := range links {
		if link := &links[i]; link.Kind == kind {
			counts[link.State]++
			queued += float64(link.QueuedBytes)
			longest = max(longest, float64(link.QueuedBytes))
		}
	}
	sendEach(s, connections, counts)
	s.send(connectionQueues, queued)
	s.send(longestConnectionQueue, longest)
}
