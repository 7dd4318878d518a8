// Package order keeps the five rules of order wherever traffic has to wait, be it for a bus or for an
// alias. Event Transport forbids a gateway to reorder messages of one priority, yet strict arrival
// order would leave an event a minute behind a power-up. So:
//
//  1. One node's messages stay in order.
//  2. Event reports and train commands from one link stay in order, whichever nodes sent them.
//  3. Between links the order is that of arrival, unless the earlier link is flooding. Then links
//     take turns.
//  4. Other nodes' announcements may be overtaken by anything.
//  5. An emergency stop may overtake, and ends as the last word: whatever it has overtaken that
//     would undo it is followed by the stop again, or by what has since replaced the stop.
//
// The package does not know whether it orders frames or messages.
package order

import (
	"encoding/binary"

	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/trainproto"
	"lcbgwd/olcb"
)

// Class says which of the rules bind a frame or message.
type Class uint8

// The classes.
const (
	Ordinary Class = iota
	// Announcement is Producer or Consumer Identified.
	Announcement
	// Command is an event report or a train command. Stop is one that stops a layout or a train, and
	// Resume one that undoes such a stop (Train Control §5).
	Command
	Stop
	Resume
	// Urgent is the gateway's own, and goes before all else.
	Urgent
)

// IsCommand reports whether the class is Command, Stop or Resume.
func (c Class) IsCommand() bool { return c >= Command && c <= Resume }

// Subject is what a Stop or Resume is about: an emergency event, or the address of a train.
type Subject uint64

// An emergency event differs from the one that clears it in stopBit.
const (
	stopBit    = 1
	eventBytes = 8
)

// Classify takes a message, or a frame's share of one. destination is the alias or node ID that it
// is for, and data is nil for a frame that is not a whole message.
func Classify(mti olcb.MTI, destination uint64, data []byte) (Class, Subject) {
	switch {
	case eventproto.IsReport(mti):
		if len(data) != eventBytes {
			return Command, 0
		}
		switch event := olcb.EventID(binary.BigEndian.Uint64(data)); event {
		case eventproto.EmergencyStop, eventproto.EmergencyOff:
			return Stop, Subject(event)
		case eventproto.EmergencyStop &^ stopBit, eventproto.EmergencyOff &^ stopBit:
			return Resume, Subject(event | stopBit)
		}
		return Command, 0
	case mti == trainproto.Command:
		if len(data) == 0 {
			return Command, 0
		}
		switch data[0] &^ trainproto.Forwarded {
		case trainproto.EmergencyStop:
			return Stop, Subject(destination)
		case trainproto.SetSpeed:
			return Resume, Subject(destination)
		}
		return Command, 0
	case eventproto.IsAnnouncement(mti):
		return Announcement, 0
	default:
		return Ordinary, 0
	}
}

// ClassifyMessage is Classify for a whole message.
func ClassifyMessage(m *olcb.Message) (Class, Subject) {
	return Classify(m.MTI, uint64(m.Destination), m.Data)
}
