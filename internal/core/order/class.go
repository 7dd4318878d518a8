// Package order decides what goes next wherever traffic has to wait, be it for a bus or for an alias.
// Event Transport forbids a gateway to reorder messages of one priority, yet strict arrival order
// would leave an event a minute behind a power-up. So:
//
//  1. One node's messages stay in order, and so do the event reports and train commands of one link.
//  2. Train commands stay in arrival order, for all trains and all links, since consists forward
//     them. So do the emergency events and their clears, among themselves.
//  3. Otherwise the order is that of arrival, unless the earlier link is flooding. Then links take
//     turns, and other nodes' announcements may be overtaken.
//  4. A stop may pass everything but what rule 2 puts before it. That goes first, in order, with
//     whatever must precede it.
//
// The package does not know whether it orders frames or messages.
package order

import (
	"encoding/binary"

	"go.einride.tech/can"

	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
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
	// Report is an event report other than the next two.
	Report
	// LayoutStop is the emergency stop or off of a whole layout, and LayoutClear the event that ends one.
	LayoutStop
	LayoutClear
	// TrainStop is a train's emergency stop, and TrainCommand any other command for a train.
	TrainStop
	TrainCommand
	// Urgent is the gateway's defence of an alias, which goes before all else.
	Urgent
)

// IsCommand reports whether the class is that of an event report or a train command.
func (c Class) IsCommand() bool { return c >= Report && c <= TrainCommand }

// IsStop reports whether the class stops a layout or a train.
func (c Class) IsStop() bool { return c == LayoutStop || c == TrainStop }

// IsForTrain reports whether the class is that of any train command.
func (c Class) IsForTrain() bool { return c == TrainStop || c == TrainCommand }

// Classify takes a message's type and data. The data is nil for a frame that is not a whole message.
func Classify(mti olcb.MTI, data []byte) Class {
	// An emergency event differs from the one that clears it in stopBit.
	const stopBit, eventBytes = 1, 8
	switch {
	case eventproto.IsReport(mti) && len(data) == eventBytes:
		switch olcb.EventID(binary.BigEndian.Uint64(data)) {
		case eventproto.EmergencyStop, eventproto.EmergencyOff:
			return LayoutStop
		case eventproto.EmergencyStop &^ stopBit, eventproto.EmergencyOff &^ stopBit:
			return LayoutClear
		}
		return Report
	case eventproto.IsReport(mti):
		return Report
	case mti == trainproto.Command && len(data) > 0 && data[0]&^trainproto.Forwarded == trainproto.EmergencyStop:
		return TrainStop
	case mti == trainproto.Command:
		return TrainCommand
	case eventproto.IsAnnouncement(mti):
		return Announcement
	default:
		return Ordinary
	}
}

// ClassifyFrame is Classify for a frame.
func ClassifyFrame(frame *can.Frame, h *frames.Header) Class {
	if h.Part != frames.Only || h.DataStart > frame.Length {
		return Classify(h.MTI, nil)
	}
	return Classify(h.MTI, frame.Data[h.DataStart:frame.Length])
}
