// Package frames knows the bit layout of OpenLCB's CAN frames (CAN Frame Transfer §4 and §6.1,
// Message Network §7.3).
package frames

import (
	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/olcb"
)

// Kind is the role of a frame.
type Kind uint8

// The kinds of frame.
const (
	// Foreign is a standard or remote frame, which is no OpenLCB frame at all.
	Foreign Kind = iota
	// Reserved has a source alias and no meaning to a gateway.
	Reserved
	CheckID
	ReserveID
	MapDefinition
	MapEnquiry
	MapReset
	// Message is a whole message or a part of one.
	Message
)

// Part says where in its message a frame stands. The values are those of the framing bits.
type Part uint8

// The parts of a message.
const (
	Only Part = iota
	First
	Last
	Middle
)

// Continued reports whether more frames of the message follow.
func (p Part) Continued() bool { return p == First || p == Middle }

// Continues reports whether frames of the message came before.
func (p Part) Continues() bool { return p == Middle || p == Last }

// Header is what a frame says about itself.
type Header struct {
	Kind   Kind
	Part   Part
	Source aliasmap.Alias
	// MTI is in common format. It and Destination are set for a Message.
	MTI         olcb.MTI
	Destination aliasmap.Alias
	// DataStart is where the message's own bytes begin. It is past the end of a frame that is too
	// short to hold its destination.
	DataStart uint8
}

const (
	topBit     = 0x1000_0000
	messageBit = 0x0800_0000
	fieldMask  = 0xFFF

	reserveID     = 0x700
	mapDefinition = 0x701
	mapEnquiry    = 0x702
	mapReset      = 0x703

	typeMTI            = 1
	typeDatagramOnly   = 2
	typeDatagramFirst  = 3
	typeDatagramMiddle = 4
	typeDatagramLast   = 5
	typeStream         = 7

	// An event with payload has a CAN-MTI for each of its parts (Event Transport §7).
	payloadMiddle olcb.MTI = 0x0F15
	payloadFirst  olcb.MTI = 0x0F16
)

var datagramParts = [...]Part{
	typeDatagramOnly: Only, typeDatagramFirst: First, typeDatagramMiddle: Middle, typeDatagramLast: Last,
}

// Parse reads a frame's header.
func Parse(frame *can.Frame) Header {
	if !frame.IsExtended || frame.IsRemote {
		return Header{}
	}
	h := Header{Kind: Message, Source: aliasmap.Alias(frame.ID & fieldMask)}
	frameType, field := frame.ID>>24&7, frame.ID>>12&fieldMask
	switch {
	case frame.ID&messageBit == 0:
		h.Kind = controlKind(frameType, field)
	case frameType == typeMTI:
		h.MTI = olcb.MTI(field)
		h.parseParts(frame)
	case frameType >= typeDatagramOnly && frameType <= typeDatagramLast:
		h.MTI, h.Destination, h.Part = olcb.Datagram, aliasmap.Alias(field), datagramParts[frameType]
	case frameType == typeStream:
		h.MTI, h.Destination = olcb.StreamData, aliasmap.Alias(field)
	default:
		h.Kind = Reserved
	}
	return h
}

func (h *Header) parseParts(frame *can.Frame) {
	switch {
	case h.MTI.Addressed():
		h.DataStart = 2
		if frame.Length >= 2 {
			h.Part = Part(frame.Data[0] >> 4 & 3)
			h.Destination = aliasmap.Alias(frame.Data[0]&0xF)<<8 | aliasmap.Alias(frame.Data[1])
		}
	case h.MTI == payloadFirst:
		h.MTI, h.Part = olcb.EventReportWithPayload, First
	case h.MTI == payloadMiddle:
		h.MTI, h.Part = olcb.EventReportWithPayload, Middle
	case h.MTI == olcb.EventReportWithPayload:
		h.Part = Last
	}
}

func controlKind(sequence, field uint32) Kind {
	switch {
	case sequence != 0:
		return CheckID
	case field == reserveID:
		return ReserveID
	case field == mapDefinition:
		return MapDefinition
	case field == mapEnquiry:
		return MapEnquiry
	case field == mapReset:
		return MapReset
	default:
		return Reserved
	}
}

// Sequence is the same for the frames of one message, and differs for messages that may overlap.
type Sequence struct {
	Source, Destination aliasmap.Alias
	MTI                 olcb.MTI
}

// Sequence returns the sequence that a Message frame belongs to.
func (h Header) Sequence() Sequence { return Sequence{h.Source, h.Destination, h.MTI} }

// NodeID returns the node ID that is a frame's whole data, or zero.
func NodeID(frame *can.Frame) olcb.NodeID {
	if frame.Length != 6 {
		return 0
	}
	id, _ := olcb.ReadNodeID(frame.Data[:])
	return id
}

// AliasCount is the size of a segment's alias space, zero included.
const AliasCount = 1 << 12
