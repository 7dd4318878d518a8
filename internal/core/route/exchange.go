package route

import (
	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// InExchange reports whether a node is in the middle of a stream or a run of datagrams, such as a
// firmware upgrade. It may then have no buffer to spare, and must be asked nothing.
func (t *Table) InExchange(id olcb.NodeID) bool { return t.exchanges[id] != nil }

// noteAddressed takes each addressed message that is not for the own node, routed or not.
func (t *Table) noteAddressed(m *olcb.Message) {
	if responder.MustAnswer(m.MTI) {
		t.noteQuestion(t.nodes[m.Destination])
	}
	if m.Source != t.self.ID && responder.IsExchange(m.MTI) && !t.isBetweenGateways(m) {
		t.extendExchange(m.Source)
		// Only one message after the node's last word counts, or more would hide its death.
		if n := t.nodes[m.Destination]; n != nil && !n.Heard.Before(n.awaitedSince) {
			n.awaitedSince = t.clock.Now()
			t.extendExchange(n.ID)
		}
	}
}

// isBetweenGateways reports whether a message belongs to one gateway's reading of another. That never
// ends, and takes no buffer that a question would need.
func (t *Table) isBetweenGateways(m *olcb.Message) bool {
	if m.MTI == olcb.Datagram {
		readsStatus := gatewayproto.ReadsStatus(m.Data)
		if n := t.nodes[m.Destination]; n != nil {
			n.lastSentStatus = readsStatus
		}
		return readsStatus
	}
	n := t.nodes[m.Source]
	return n != nil && n.lastSentStatus && (m.MTI == olcb.DatagramReceivedOK || m.MTI == olcb.DatagramRejected)
}

func (t *Table) extendExchange(id olcb.NodeID) {
	if t.exchanges[id] == nil {
		t.exchanges[id] = t.clock.NewTimer(func() { delete(t.exchanges, id) })
	}
	t.exchanges[id].Start(limits.Exchange)
}
