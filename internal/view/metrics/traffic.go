package metrics

import "lcbgwd/internal/status"

var (
	messages = counter("messages_total",
		"Whole messages that entered the router.", "kind")
	tcpMessages = counter("openlcb_tcp_messages_total",
		"Messages received from OpenLCB-TCP connections, and copies sent to them.", "direction")
	discards = counter("discards_total",
		"Frames and messages that were lost.", "reason")
	filtered = counter("filtered_total",
		"Frames and messages that were withheld on purpose.", "reason")
	disconnects = counter("disconnects_total",
		"Client and uplink connections that ended.", "reason")
	refusals = counter("refusals_total",
		"Connections and monitor viewers that were not let in.", "reason")
	nodes = gauge("nodes",
		"Nodes that the gateway knows, its own included.")
	silentNodes = gauge("silent_nodes",
		"Nodes that no longer answer.")
	duplicateIDs = counter("duplicate_node_ids_total",
		"Times that two nodes were found to share a node ID.")
	loops = counter("loops_total",
		"Times that a link was blocked because it closed a loop.")
)

func (s scrape) traffic(st *status.Status) {
	sendEach(s, messages, st.Counters.Messages)
	s.sendDirections(tcpMessages, st.OpenLCBTCP.MessagesIn, st.OpenLCBTCP.MessagesOut)
	sendEach(s, discards, st.Counters.Discards)
	sendEach(s, filtered, st.Counters.Filtered)
	sendEach(s, disconnects, st.Counters.Disconnects)
	sendEach(s, refusals, st.Counters.Refusals)
	s.send(nodes, float64(st.Nodes))
	s.send(silentNodes, float64(st.SilentNodes))
	s.send(duplicateIDs, float64(st.Counters.DuplicateIDs))
	s.send(loops, float64(st.Counters.Loops))
}
