// Package eventproto holds the values of Event Transport that package olcb does not promise.
package eventproto

import (
	"math/bits"

	"lcbgwd/olcb"
)

// Message types.
const (
	ProducerIdentifiedValid   olcb.MTI = 0x0544
	ProducerIdentifiedInvalid olcb.MTI = 0x0545
	ProducerRangeIdentified   olcb.MTI = 0x0524
	IdentifyConsumer          olcb.MTI = 0x08F4
	IdentifyProducer          olcb.MTI = 0x0914
)

// The events that power off and stop a layout (Event Identifiers §5.2).
const (
	EmergencyOff  olcb.EventID = 0x0100_0000_0000_FFFF
	EmergencyStop olcb.EventID = 0x0100_0000_0000_FFFD
)

// stateBits are those in which the forms of Producer Identified, or of Consumer Identified, differ.
const stateBits = 3

// IsReport reports whether an MTI is that of an event report, with or without payload.
func IsReport(mti olcb.MTI) bool {
	return mti == olcb.EventReport || mti == olcb.EventReportWithPayload
}

// AnnouncesConsumer reports whether an MTI is that of Consumer Identified, for one event or a range.
func AnnouncesConsumer(mti olcb.MTI) bool {
	return mti&^stateBits == olcb.ConsumerIdentifiedValid || mti == olcb.ConsumerRangeIdentified
}

// IsAnnouncement reports whether an MTI is that of Producer or Consumer Identified, in any form.
func IsAnnouncement(mti olcb.MTI) bool {
	return AnnouncesConsumer(mti) || mti&^stateBits == ProducerIdentifiedValid || mti == ProducerRangeIdentified
}

// IsRange reports whether an MTI is that of a message whose event ID stands for a range.
func IsRange(mti olcb.MTI) bool {
	return mti == olcb.ConsumerRangeIdentified || mti == ProducerRangeIdentified
}

// Range is the events that share all but the low Width bits with First. One event has width 0.
type Range struct {
	First olcb.EventID
	Width uint8
}

// All is every event.
var All = Range{Width: 64}

// Around returns the range of a width that holds an event.
func Around(event olcb.EventID, width uint8) Range { return Range{event >> width << width, width} }

// Named returns the event or the range that a message with an MTI names.
func Named(mti olcb.MTI, event olcb.EventID) Range {
	if IsRange(mti) {
		return Decode(event)
	}
	return Range{First: event}
}

// Decode returns the range that an event ID in a Range Identified message stands for.
func Decode(encoded olcb.EventID) Range { return Around(encoded, uint8(RangeWidth(encoded))) }

// Encoded returns the event ID that stands for a range of two or more events (Event Transport §4).
// The range of all events has two such IDs, and this is the one of all ones.
func (r Range) Encoded() olcb.EventID {
	if r.First>>r.Width&1 == 0 {
		return r.Last()
	}
	return r.First
}

// Last returns the highest event of the range.
func (r Range) Last() olcb.EventID { return r.First | (olcb.EventID(1)<<r.Width - 1) }

// Overlaps reports whether two ranges share an event. If so, one holds the other.
func (r Range) Overlaps(other Range) bool {
	width := max(r.Width, other.Width)
	return r.First>>width == other.First>>width
}

// RangeWidth returns how many low bits of an encoded range are its mask: the run of equal ones
// (Event Transport §4).
func RangeWidth(encoded olcb.EventID) int {
	return max(bits.TrailingZeros64(uint64(encoded)), bits.TrailingZeros64(^uint64(encoded)))
}
