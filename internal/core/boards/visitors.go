package boards

import (
	"slices"
	"strings"

	"lcbgwd/internal/core/roster"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/lcc/trainproto"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// Ranges of Unique Identifiers §5, by their leading bytes.
const (
	wellKnown      = 0x01
	locomotives    = 0x06
	jmri, jmriLong = 0x02_01_12, 0x09_00_12
	trainSearch    = 0x09_00_99_FF
)

const (
	isTrain olcb.EventID = 0x0101_0000_0000_0303
	// trainControl is a flag in the second byte of a Protocol Support Reply.
	trainControl = 0x04
	// A datagram of Memory Configuration starts with memoryConfiguration. In its second byte, the bits of
	// notAccess are clear for a command that reads or writes, and set in a reply or any other command.
	memoryConfiguration, notAccess = 0x20, 0x90
)

// visitors are the nodes that come and go by their nature. No message says that a node is one, so they
// are known by what they have done, and remembered for the days on which they only lie there.
type visitors struct {
	known       map[olcb.NodeID]bool
	oldestFirst []olcb.NodeID
}

// Hear takes each message of a node, those that stay on their segment too.
func (r *Register) Hear(message olcb.Message) {
	if showsVisitor(&message) && !hasVisitorsID(message.Source) {
		r.visitors.add(message.Source)
	}
}

// showsVisitor reports whether only a train, a throttle or a tool would send a message.
func showsVisitor(m *olcb.Message) bool {
	switch m.MTI {
	case trainproto.Command, trainproto.Reply, olcb.SimpleNodeInfoRequest:
		return true
	case olcb.ProtocolSupportReply:
		return len(m.Data) > 1 && m.Data[1]&trainControl != 0
	case olcb.Datagram:
		return len(m.Data) > 1 && m.Data[0] == memoryConfiguration && m.Data[1]&notAccess == 0
	case eventproto.IdentifyProducer:
		event, _ := m.Event()
		return event == isTrain || event>>32 == trainSearch
	case eventproto.ProducerIdentifiedValid, olcb.ProducerIdentifiedUnknown:
		event, _ := m.Event()
		return event == isTrain
	default:
		return false
	}
}

func (v *visitors) add(id olcb.NodeID) {
	if v.known[id] {
		return
	}
	if len(v.oldestFirst) == limits.RememberedNodes {
		delete(v.known, v.oldestFirst[0])
		v.oldestFirst = v.oldestFirst[1:]
	}
	v.known[id], v.oldestFirst = true, append(v.oldestFirst, id)
}

// isVisitor counts another gateway's own node too, since that is looked after as a gateway.
func (r *Register) isVisitor(known roster.Known) bool {
	id, maker, model := known.Node.ID, known.Info.Manufacturer, strings.ToLower(known.Info.Model)
	if r.visitors.known[id] || hasVisitorsID(id) || maker == "JMRI" || maker == gatewayproto.Manufacturer || strings.Contains(model, "throttle") {
		return true
	}
	// An OpenMRN locomotive has a second node beside the train's, with the same names and no events.
	listing := r.Roster.Events().Listing(id)
	return strings.Contains(model, "train") && listing.Listed && listing.Empty
}

func hasVisitorsID(id olcb.NodeID) bool {
	return id>>40 == locomotives || id>>24 == jmri || id>>24 == jmriLong
}

// hasOwnEvents reports whether a node has any event but those that the standards define for all.
func hasOwnEvents(events inventory.Events) bool {
	isOwn := func(event olcb.EventID) bool { return event>>56 != wellKnown && event>>32 != trainSearch }
	return slices.ContainsFunc(events.Produces, isOwn) || slices.ContainsFunc(events.Consumes, isOwn) || slices.ContainsFunc(events.ProducesRanges, isOwn)
}
