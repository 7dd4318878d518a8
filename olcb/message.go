package olcb

import "encoding/binary"

// Message is one whole message in common format.
type Message struct {
	MTI    MTI
	Source NodeID
	// Destination is set only if the MTI is addressed.
	Destination NodeID
	// Data is all that follows the addresses, an event ID included.
	Data []byte
}

// Event returns the event ID or range that the message carries, if its MTI says it has one.
func (m Message) Event() (EventID, bool) {
	const eventPresent = 0x0004
	if m.MTI&eventPresent == 0 || len(m.Data) < eventIDBytes {
		return 0, false
	}
	return EventID(binary.BigEndian.Uint64(m.Data)), true
}
