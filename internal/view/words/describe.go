// Package words puts OpenLCB messages and CAN frames into plain words, for the monitor.
package words

import (
	"fmt"
	"strings"

	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/lcc/streamproto"
	"lcbgwd/internal/lcc/trainproto"
	"lcbgwd/olcb"
)

// content is a message whose Data may be only the start of its length.
type content struct {
	olcb.Message
	length int
	names  Names
}

// Names says what nodes and events are called. A name that is not known is "".
type Names interface {
	NodeName(olcb.NodeID) string
	EventName(olcb.EventID) string
}

// The message types that only the monitor tells apart.
const (
	learnEvent olcb.MTI = 0x0594
)

// wording gives a type of message its title. Where detail returns "", the data is shown as bytes.
type wording struct {
	title  string
	detail func(content) string
}

var wordings = map[olcb.MTI]wording{
	olcb.InitializationComplete:         {"Initialization complete", carriedNode},
	olcb.InitializationCompleteSimple:   {"Initialization complete (simple)", carriedNode},
	olcb.VerifyNodeIDAddressed:          {"Verify node ID", carriedNode},
	responder.VerifyNodeIDAddressed2015: {"Verify node ID", carriedNode},
	olcb.VerifyNodeIDGlobal:             {"Verify node ID", soughtNode},
	olcb.VerifiedNodeID:                 {"Verified node ID", carriedNode},
	olcb.VerifiedNodeIDSimple:           {"Verified node ID (simple)", carriedNode},
	olcb.OptionalInteractionRejected:    {"Interaction rejected", leadingError},
	olcb.TerminateDueToError:            {"Terminated by an error", leadingError},
	olcb.ProtocolSupportInquiry:         {"Protocol inquiry", nil},
	olcb.ProtocolSupportReply:           {"Protocols supported", protocols},

	olcb.EventReport:                     {"Event", eventWords},
	olcb.EventReportWithPayload:          {"Event with payload", eventWords},
	eventproto.IdentifyConsumer:          {"Identify consumers", eventWords},
	olcb.ConsumerIdentifiedValid:         {"Consumer identified (valid)", eventWords},
	olcb.ConsumerIdentifiedInvalid:       {"Consumer identified (invalid)", eventWords},
	olcb.ConsumerIdentifiedUnknown:       {"Consumer identified", eventWords},
	olcb.ConsumerRangeIdentified:         {"Consumer range identified", rangeWords},
	eventproto.IdentifyProducer:          {"Identify producers", eventWords},
	eventproto.ProducerIdentifiedValid:   {"Producer identified (valid)", eventWords},
	eventproto.ProducerIdentifiedInvalid: {"Producer identified (invalid)", eventWords},
	olcb.ProducerIdentifiedUnknown:       {"Producer identified", eventWords},
	eventproto.ProducerRangeIdentified:   {"Producer range identified", rangeWords},
	olcb.IdentifyEventsAddressed:         {"Identify events", nil},
	olcb.IdentifyEventsGlobal:            {"Identify events", nil},
	learnEvent:                           {"Learn event", eventWords},

	olcb.Datagram:           {"Datagram", memoryConfiguration},
	olcb.DatagramReceivedOK: {"Datagram received", datagramFlags},
	olcb.DatagramRejected:   {"Datagram rejected", leadingError},

	olcb.SimpleNodeInfoRequest: {"Node information request", nil},
	olcb.SimpleNodeInfoReply:   {"Node information", nodeInformation},

	trainproto.Command: {"Train command", trainCommandWords},
	trainproto.Reply:   {"Train reply", trainReplyWords},

	streamproto.Request:  {"Stream request", nil},
	streamproto.Reply:    {"Stream reply", nil},
	olcb.StreamData:      {"Stream data", streamData},
	streamproto.Proceed:  {"Stream proceed", nil},
	streamproto.Complete: {"Stream complete", nil},
}

// Message describes a message, whose Data may be only the start of its length.
func Message(message olcb.Message, length int, names Names) (title, detail string) {
	if gatewayproto.IsFarewell(message) {
		return "Gateway leaves", "in good order"
	}
	c := content{message, length, names}
	if words := wordings[c.MTI].detail; words != nil {
		detail = words(c)
	}
	if refused, ok := refusedMTI(c); ok {
		detail = mtiTitle(refused) + ": " + detail
	}
	if detail == "" {
		detail = c.bytesFrom(0)
	}
	return mtiTitle(c.MTI), detail
}

func mtiTitle(mti olcb.MTI) string {
	if known, ok := wordings[mti]; ok {
		return known.title
	}
	return "Unknown MTI " + mti.String()
}

// bytesFrom shows the start of the data from an offset on.
func (c content) bytesFrom(offset int) string {
	const shown = 16
	if c.length-offset > shown {
		return fmt.Sprintf("% X … (%d bytes)", c.Data[offset:offset+shown], c.length-offset)
	}
	return fmt.Sprintf("% X", c.Data[offset:])
}

// node names the node whose ID data starts with, or returns "".
func (c content) node(data []byte) string {
	id, ok := olcb.ReadNodeID(data)
	switch {
	case !ok:
		return ""
	case id == 0:
		return "none"
	}
	if name := c.names.NodeName(id); name != "" {
		return fmt.Sprintf("%s (%s)", name, id)
	}
	return id.String()
}

// Join puts the parts that are not empty together.
func Join(separator string, parts ...string) string {
	kept := make([]string, 0, len(parts))
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, separator)
}

func byteCount(count int) string {
	if count == 1 {
		return "1 byte"
	}
	return fmt.Sprintf("%d bytes", count)
}
