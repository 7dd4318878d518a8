package report

import (
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// messageKind indexes the counters of messages, since a map would cost too much for each one.
type messageKind uint8

const (
	kindEvent messageKind = iota
	kindGlobal
	kindAddressed
	kindDatagram
	kindStream
	messageKinds
)

var messageKindNames = [messageKinds]status.MessageKind{
	status.MessageEvent, status.MessageGlobal, status.MessageAddressed, status.MessageDatagram, status.MessageStream,
}

func kindOf(mti olcb.MTI) messageKind {
	switch {
	case eventproto.IsReport(mti):
		return kindEvent
	case mti == olcb.Datagram:
		return kindDatagram
	case mti == olcb.StreamData:
		return kindStream
	case mti.Addressed():
		return kindAddressed
	default:
		return kindGlobal
	}
}
