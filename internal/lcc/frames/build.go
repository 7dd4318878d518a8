package frames

import (
	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/olcb"
)

// CheckIDs returns the four frames that open a reservation.
func CheckIDs(alias aliasmap.Alias, node olcb.NodeID) (checks [4]can.Frame) {
	for i := range checks {
		slice := uint32(node>>(36-12*i)) & fieldMask
		checks[i] = build(uint32(7-i)<<24|slice<<12, alias)
	}
	return checks
}

// IsLastCheckID reports whether a frame is the fourth of CheckIDs.
func IsLastCheckID(frame *can.Frame) bool { return frame.ID>>24&0xF == 4 }

var controlFields = [...]uint32{
	ReserveID: reserveID, MapDefinition: mapDefinition, MapEnquiry: mapEnquiry, MapReset: mapReset,
}

// Control returns a control frame other than Check ID. It carries the node ID unless that is zero.
func Control(kind Kind, alias aliasmap.Alias, node olcb.NodeID) can.Frame {
	frame := build(controlFields[kind]<<12, alias)
	if node != 0 {
		frame.Length = uint8(len(node.Append(frame.Data[:0])))
	}
	return frame
}

var (
	datagramTypes = [...]uint32{
		Only: typeDatagramOnly, First: typeDatagramFirst, Middle: typeDatagramMiddle, Last: typeDatagramLast,
	}
	payloadMTIs = [...]olcb.MTI{First: payloadFirst, Middle: payloadMiddle, Last: olcb.EventReportWithPayload}
)

// MessagePart returns one frame of a message. The data must fit.
func MessagePart(sequence Sequence, part Part, data []byte) can.Frame {
	frameType, field := uint32(typeMTI), uint32(sequence.MTI)
	switch sequence.MTI {
	case olcb.Datagram:
		frameType, field = datagramTypes[part], uint32(sequence.Destination)
	case olcb.StreamData:
		frameType, field = typeStream, uint32(sequence.Destination)
	case olcb.EventReportWithPayload:
		field = uint32(payloadMTIs[part])
	}
	frame := build(messageBit|frameType<<24|field&fieldMask<<12, sequence.Source)
	if frameType == typeMTI && sequence.MTI.Addressed() {
		frame.Data[0] = byte(part)<<4 | byte(sequence.Destination>>8&0xF)
		frame.Data[1] = byte(sequence.Destination)
		frame.Length = 2
	}
	frame.Length += uint8(copy(frame.Data[frame.Length:], data))
	return frame
}

// WithSource returns the frame as sent by another alias.
func WithSource(frame can.Frame, alias aliasmap.Alias) can.Frame {
	frame.ID = frame.ID&^fieldMask | uint32(alias)
	return frame
}

// IsPayloadPart reports whether an MTI is one that exists on CAN only, for the first and middle
// frames of an event with payload.
func IsPayloadPart(mti olcb.MTI) bool { return mti == payloadFirst || mti == payloadMiddle }

func build(content uint32, source aliasmap.Alias) can.Frame {
	return can.Frame{ID: topBit | content | uint32(source)&fieldMask, IsExtended: true}
}
