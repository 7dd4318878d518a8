// Package gatewayproto holds the values by which lcbgwd gateways know each other and each other's
// questions. Released gateways depend on them, so none may change.
package gatewayproto

import (
	"strings"

	"lcbgwd/olcb"
)

const (
	// Manufacturer is what every release says of itself in Simple Node Information.
	Manufacturer = "lcbgwd"
	// ProbeBase starts the range of node IDs that gateways ask for to find loops and each other. No node
	// has such an ID, since Unique Identifiers §5.13 forbids the range.
	ProbeBase olcb.NodeID = 0xFF4C << 32
	// StatusSpace is the address space in which one gateway reads another's state.
	StatusSpace = 0x47
	// Farewell is the content of the Terminate Due to Error with which a gateway leaves: a permanent
	// error, the MTI of datagrams, and a word. A closed connection alone may as well be a crash.
	Farewell = "\x10\x00\x1C\x48by"
)

// IsFarewell reports whether a message says that its sender leaves in good order.
func IsFarewell(m olcb.Message) bool {
	return m.MTI == olcb.TerminateDueToError && strings.HasPrefix(string(m.Data), Farewell)
}

// IsProbeID reports whether an ID is in the range of ProbeBase.
func IsProbeID(id olcb.NodeID) bool { return id>>32 == ProbeBase>>32 }

// ReadsStatus reports whether a datagram is a read of StatusSpace, or the reply, or its failure
// (Memory Configuration §4).
func ReadsStatus(data []byte) bool {
	const protocol, read, reply, failure, spaceAt = 0x20, 0x40, 0x50, 0x58, 6
	return len(data) > spaceAt && data[0] == protocol && data[spaceAt] == StatusSpace &&
		(data[1] == read || data[1] == reply || data[1] == failure)
}
