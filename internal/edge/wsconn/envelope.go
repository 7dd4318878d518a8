package wsconn

import (
	"bytes"
	"encoding/json"
	"io"
)

// The pages of OpenMRN's js_hub put GridConnect text in a JSON envelope, and discard whatever comes
// without one: {"type":"gc_can_frame","data":":X195B4123N0102030405060708;"}

const (
	envelopeType = "gc_can_frame"
	// largestEnvelope bounds what is held of a message. A longer one is read as plain text.
	largestEnvelope = 64 << 10
)

// appendEnvelope wraps a frame, whose text has nothing that JSON would escape.
func appendEnvelope(message, frame []byte) []byte {
	message = append(message, `{"type":"`+envelopeType+`","data":"`...)
	return append(append(message, frame...), `"}`...)
}

// openEnvelope takes a message of which the start has been read, and returns its GridConnect text. If the
// message is no envelope, that is all of it.
func openEnvelope(start []byte, rest io.Reader) (text io.Reader, wasEnvelope bool, err error) {
	held, err := io.ReadAll(io.MultiReader(bytes.NewReader(start), io.LimitReader(rest, largestEnvelope)))
	if len(held) == len(start)+largestEnvelope {
		return io.MultiReader(bytes.NewReader(held), rest), false, err
	}
	var envelope struct{ Type, Data string }
	if json.Unmarshal(held, &envelope) == nil && envelope.Type == envelopeType {
		held, wasEnvelope = []byte(envelope.Data), true
	}
	return bytes.NewReader(held), wasEnvelope, err
}
