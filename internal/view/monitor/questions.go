package monitor

import (
	"bytes"
	"time"

	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

const (
	// mostAwaited bounds each table. A full one is emptied, which at worst shows a few answers.
	mostAwaited = 1024
	// everyNode stands for the addressee of a global question.
	everyNode olcb.NodeID = 0
)

// gatewayIdentity is how a gateway's Simple Node Information begins. A probe on OpenLCB-TCP is not recorded.
var gatewayIdentity = []byte("\x04" + gatewayproto.Manufacturer + "\x00")

// questions tells what gateways ask by themselves, and the answers, from the layout's own traffic.
// Most answers do not say who asked, so it follows the questions as they pass. An answer that a tool
// may be waiting for too counts as the layout's.
type questions struct {
	// gateways has this one, and those that have sent a probe or said in SNIP what they are.
	gateways map[olcb.NodeID]bool
	// verified and listed have the nodes that owe a gateway a Verified Node ID, or the list of their events.
	verified, listed awaited
}

// awaited has, for each node, the time until which an answer is expected.
type awaited map[olcb.NodeID]time.Time

func newQuestions() questions {
	return questions{map[olcb.NodeID]bool{}, awaited{}, awaited{}}
}

func (a awaited) expect(node olcb.NodeID, at time.Time) {
	if len(a) == mostAwaited {
		clear(a)
	}
	a[node] = at.Add(limits.Answer)
}

func (a awaited) expects(node olcb.NodeID, at time.Time) bool {
	return len(a) > 0 && (at.Before(a[node]) || at.Before(a[everyNode]))
}

// ask takes a question for a node, and returns byGateway.
func (a awaited) ask(node olcb.NodeID, byGateway bool, at time.Time) bool {
	switch {
	case byGateway:
		a.expect(node, at)
	case node == everyNode:
		clear(a)
	default:
		delete(a, node)
		delete(a, everyNode)
	}
	return byGateway
}

// note takes each message in turn, and reports whether it is a gateway's question or an answer to one.
// own is set for a message of this gateway.
func (q *questions) note(at time.Time, own bool, m *olcb.Message) bool {
	if eventproto.IsAnnouncement(m.MTI) {
		answers := q.listed.expects(m.Source, at)
		if answers {
			// A long list takes longer than one answer may.
			q.listed.expect(m.Source, at)
		}
		return answers
	}
	if own || isProbe(m) || (m.MTI == olcb.SimpleNodeInfoReply && bytes.HasPrefix(m.Data, gatewayIdentity)) {
		if len(q.gateways) == mostAwaited {
			clear(q.gateways)
		}
		q.gateways[m.Source] = true
	}
	switch byGateway := q.gateways[m.Source]; m.MTI {
	case olcb.VerifyNodeIDGlobal:
		sought, _ := olcb.ReadNodeID(m.Data)
		return isProbe(m) || q.verified.ask(sought, byGateway, at)
	case olcb.VerifyNodeIDAddressed, responder.VerifyNodeIDAddressed2015:
		return q.verified.ask(m.Destination, byGateway, at)
	case olcb.VerifiedNodeID, olcb.VerifiedNodeIDSimple:
		return q.verified.expects(m.Source, at)
	case olcb.IdentifyEventsAddressed:
		return q.listed.ask(m.Destination, byGateway, at)
	case olcb.IdentifyEventsGlobal, eventproto.IdentifyProducer, eventproto.IdentifyConsumer:
		return q.listed.ask(everyNode, byGateway, at)
	case olcb.InitializationComplete, olcb.InitializationCompleteSimple:
		return q.listed.ask(m.Source, false, at)
	case olcb.ProtocolSupportInquiry, olcb.SimpleNodeInfoRequest:
		return byGateway
	case olcb.ProtocolSupportReply, olcb.SimpleNodeInfoReply, olcb.OptionalInteractionRejected:
		return q.gateways[m.Destination]
	case olcb.Datagram:
		return gatewayproto.ReadsStatus(m.Data) && (byGateway || q.gateways[m.Destination])
	case olcb.DatagramReceivedOK, olcb.DatagramRejected:
		return byGateway && q.gateways[m.Destination]
	default:
		return false
	}
}

func isProbe(m *olcb.Message) bool {
	sought, _ := olcb.ReadNodeID(m.Data)
	return m.MTI == olcb.VerifyNodeIDGlobal && gatewayproto.IsProbeID(sought)
}

// purpose says what a gateway's question, or an answer to one, is for.
func purpose(m *olcb.Message) string {
	switch {
	case isProbe(m):
		return "loop check"
	case m.MTI == olcb.SimpleNodeInfoRequest || m.MTI == olcb.SimpleNodeInfoReply:
		return "name check"
	case m.MTI == olcb.IdentifyEventsAddressed || m.MTI == olcb.IdentifyEventsGlobal || eventproto.IsAnnouncement(m.MTI):
		return "event check"
	case m.MTI == olcb.Datagram || m.MTI == olcb.DatagramReceivedOK || m.MTI == olcb.DatagramRejected:
		return "gateway check"
	}
	return "node check"
}
