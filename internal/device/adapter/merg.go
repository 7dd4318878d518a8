package adapter

import (
	"go.einride.tech/can"

	"lcbgwd/internal/lcc/gridconnect"
)

// A standard ID stands at the left of four digits. An extended one has its top 11 bits at the left
// of eight, then a marker in bit 19, and its low 18 bits in place.
const (
	mergExtendedShift = 3
	mergMarker        = 1 << 19
	mergLowBits       = 1<<18 - 1
)

func appendMERG(text []byte, frame can.Frame) []byte {
	if frame.IsExtended {
		text = appendHex(append(text, ":X"...), frame.ID&^mergLowBits<<mergExtendedShift|mergMarker|frame.ID&mergLowBits, 8)
	} else {
		text = appendHex(append(text, ":S"...), frame.ID&can.MaxID<<gridconnect.MERGShift, 4)
	}
	kind := byte('N')
	if frame.IsRemote {
		kind = 'R'
	}
	return append(appendData(append(text, kind), frame), ';')
}

// fromMERG turns a frame whose ID is a header as MERG writes it into the frame on the bus.
func fromMERG(frame can.Frame) (_ can.Frame, valid bool) {
	header := frame.ID
	if !frame.IsExtended {
		frame.ID = header >> gridconnect.MERGShift
		return gridconnect.WithFourDigits(frame, uint16(header)), true
	}
	frame.ID = header>>mergExtendedShift&^mergLowBits | header&mergLowBits
	// A header that starts with 1 is a plain adapter's LCC frame, and would turn into another.
	return frame, header&mergMarker != 0 && header>>28 != 1
}
