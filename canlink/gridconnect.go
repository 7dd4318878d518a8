package canlink

import (
	"go.einride.tech/can"

	"lcbgwd/internal/lcc/gridconnect"
)

// AppendGridConnect appends a frame as GridConnect text in upper case, with a newline.
func AppendGridConnect(text []byte, frame can.Frame) []byte { return gridconnect.Append(text, frame) }

// The results of Decode other than a frame.
var (
	// ErrIncomplete means that all the text is used, and the next frame needs more.
	ErrIncomplete = gridconnect.ErrIncomplete
	// ErrMalformed means that one frame was skipped.
	ErrMalformed = gridconnect.ErrMalformed
)

// GridConnectDecoder reads frames from text that may be split anywhere. It takes either case,
// short headers, and anything between frames. A standard frame's header of four digits that is over
// 7FF has the ID in its top 11 bits, as MERG's tools write it. The zero value is ready to use.
type GridConnectDecoder struct{ text gridconnect.Decoder }

// Decode returns the next frame, or ErrIncomplete or ErrMalformed, and the text that remains.
func (d *GridConnectDecoder) Decode(text []byte) (frame can.Frame, rest []byte, err error) {
	frame, rest, err = d.text.Decode(text)
	return gridconnect.Plain(frame), rest, err
}
