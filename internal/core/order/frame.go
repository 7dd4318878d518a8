package order

import (
	"go.einride.tech/can"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/lcc/frames"
)

// ClassifyFrame is Classify for a frame. A train's Subject is then its alias.
func ClassifyFrame(frame *can.Frame, h *frames.Header) (Class, Subject) {
	return Classify(h.MTI, uint64(h.Destination), wholeData(frame, h))
}

func wholeData(frame *can.Frame, h *frames.Header) []byte {
	if h.Part != frames.Only || h.DataStart > frame.Length {
		return nil
	}
	return frame.Data[h.DataStart:frame.Length]
}

// FrameLeaves is Leaves for a frame. What must follow it is from the same sender, since a train may
// obey no other.
func (w *LastWord) FrameLeaves(frame *can.Frame, h *frames.Header, arrival clock.Moment) (again can.Frame, due bool) {
	class, subject := ClassifyFrame(frame, h)
	data := w.Leaves(class, subject, arrival, wholeData(frame, h))
	if data == nil {
		return again, false
	}
	return frames.MessagePart(h.Sequence(), frames.Only, data), true
}
