// Package canlink turns OpenLCB messages into CAN frames and back, and frames into GridConnect
// text and back.
package canlink

import (
	"errors"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// Message is a whole message as one segment knows it, with aliases in place of node IDs.
type Message struct {
	MTI    olcb.MTI
	Source aliasmap.Alias
	// Destination is set only if the MTI is addressed.
	Destination aliasmap.Alias
	Data        []byte
}

// The reasons why a message cannot be sent on CAN.
var (
	ErrTooLong   = errors.New("the message is too long for CAN")
	ErrNoCANForm = errors.New("the message has no form on CAN")
)

const (
	frameBytes        = can.MaxDataLength
	addressedBytes    = frameBytes - 2
	datagramBytes     = 72
	eventPayloadBytes = frameBytes + 256
)

func maxBytes(mti olcb.MTI) int {
	switch {
	case mti == olcb.Datagram:
		return datagramBytes
	case mti == olcb.StreamData:
		return limits.TCPMessageBytes
	case mti == olcb.EventReportWithPayload:
		return eventPayloadBytes
	case mti.Addressed():
		return limits.CANMessageBytes
	default:
		return frameBytes
	}
}

// AppendFrames appends the frames of a message, or none and the reason.
func AppendFrames(out []can.Frame, m Message) ([]can.Frame, error) {
	sequence := frames.Sequence{Source: m.Source, Destination: m.Destination, MTI: m.MTI}
	// The length decides which of the two event reports CAN can carry.
	if m.MTI == olcb.EventReport || m.MTI == olcb.EventReportWithPayload {
		sequence.MTI = olcb.EventReport
		if len(m.Data) > frameBytes {
			sequence.MTI = olcb.EventReportWithPayload
		}
	}
	switch {
	case len(m.Data) > maxBytes(sequence.MTI):
		return out, ErrTooLong
	case m.MTI == olcb.StreamData:
		return appendStream(out, sequence, m.Data)
	case m.MTI == olcb.Datagram:
		return appendParts(out, sequence, m.Data, frameBytes), nil
	case m.MTI > 0x0FFF || frames.IsPayloadPart(m.MTI):
		return out, ErrNoCANForm
	case m.MTI.Addressed():
		return appendParts(out, sequence, m.Data, addressedBytes), nil
	default:
		return appendParts(out, sequence, m.Data, frameBytes), nil
	}
}

func appendParts(out []can.Frame, sequence frames.Sequence, data []byte, size int) []can.Frame {
	if len(data) <= size {
		return append(out, frames.MessagePart(sequence, frames.Only, data))
	}
	for part := frames.First; len(data) > size; part, data = frames.Middle, data[size:] {
		out = append(out, frames.MessagePart(sequence, part, data[:size]))
	}
	return append(out, frames.MessagePart(sequence, frames.Last, data))
}

// appendStream repeats the destination's stream ID, the first byte, in each frame.
func appendStream(out []can.Frame, sequence frames.Sequence, data []byte) ([]can.Frame, error) {
	if len(data) == 0 {
		return out, ErrNoCANForm
	}
	chunk := [frameBytes]byte{data[0]}
	for data = data[1:]; ; {
		copied := copy(chunk[1:], data)
		out = append(out, frames.MessagePart(sequence, frames.Only, chunk[:1+copied]))
		data = data[copied:]
		if len(data) == 0 {
			return out, nil
		}
	}
}
