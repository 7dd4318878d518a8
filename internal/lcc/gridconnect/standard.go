package gridconnect

import "go.einride.tech/can"

// A standard frame's header has two spellings. Most programs write the 11-bit ID as three digits.
// MERG's write four, with the ID at the left, and cannot read the other. So a frame that came with
// four digits keeps them, in the bits of its ID that a standard frame does not use, and Append
// writes them again.
const (
	fourDigitsMark  = 1 << 28
	fourDigitsShift = 12

	// MERGShift is how far to the left MERG's four digits have a standard ID.
	MERGShift = 5
)

// WithFourDigits returns a standard frame that is to be written with a header of four digits.
func WithFourDigits(frame can.Frame, header uint16) can.Frame {
	frame.ID = fourDigitsMark | uint32(header)<<fourDigitsShift | frame.ID&can.MaxID
	return frame
}

// FourDigits returns the header that a standard frame is to be written with, if it has one.
func FourDigits(frame *can.Frame) (header uint16, has bool) {
	return uint16(frame.ID >> fourDigitsShift), !frame.IsExtended && frame.ID&fourDigitsMark != 0
}

// Plain returns a frame as it is on a bus, without any memory of how it was written.
func Plain(frame can.Frame) can.Frame {
	if !frame.IsExtended {
		frame.ID &= can.MaxID
	}
	return frame
}

// standardID returns what Decode puts in the ID of a standard frame with a header of four digits. One
// that fits in 11 bits could be either spelling, and is taken for the ID with a zero before it.
func standardID(header uint32) uint32 {
	id := header
	if header > can.MaxID {
		id >>= MERGShift
	}
	return WithFourDigits(can.Frame{ID: id}, uint16(header)).ID
}
