// Package olcb holds the values of the OpenLCB message network that do not depend on a wire:
// node IDs, event IDs, MTIs, messages, error codes and Simple Node Information.
package olcb

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

const (
	nodeIDBytes  = 6
	eventIDBytes = 8
)

// NodeID is a node's 48-bit unique identifier. Zero is no node.
type NodeID uint64

// ParseNodeID reads six hexadecimal bytes, separated by dots, colons, dashes, spaces or nothing.
func ParseNodeID(text string) (NodeID, error) {
	value, err := parseID(text, nodeIDBytes)
	if err != nil {
		return 0, fmt.Errorf("node ID %q %w, as in 05.01.01.01.8C.00", text, err)
	}
	return NodeID(value), nil
}

// ReadNodeID returns the node ID that data starts with, or false if data is too short.
func ReadNodeID(data []byte) (NodeID, bool) {
	if len(data) < nodeIDBytes {
		return 0, false
	}
	return NodeID(binary.BigEndian.Uint16(data))<<32 | NodeID(binary.BigEndian.Uint32(data[2:])), true
}

// Append appends the ID's six bytes to data, most significant first.
func (id NodeID) Append(data []byte) []byte {
	return append(data, byte(id>>40), byte(id>>32), byte(id>>24), byte(id>>16), byte(id>>8), byte(id))
}

// String returns the dotted form, such as 05.01.01.01.8C.00.
func (id NodeID) String() string { return dotted(uint64(id), nodeIDBytes) }

// EventID is a 64-bit event identifier.
type EventID uint64

// ParseEventID reads eight hexadecimal bytes in the forms that ParseNodeID takes.
func ParseEventID(text string) (EventID, error) {
	value, err := parseID(text, eventIDBytes)
	if err != nil {
		return 0, fmt.Errorf("event ID %q %w, as in 05.01.01.01.8C.00.00.01", text, err)
	}
	return EventID(value), nil
}

// Append appends the ID's eight bytes to data, most significant first.
func (id EventID) Append(data []byte) []byte {
	return binary.BigEndian.AppendUint64(data, uint64(id))
}

// String returns the dotted form, such as 01.00.00.00.00.00.FF.FD.
func (id EventID) String() string { return dotted(uint64(id), eventIDBytes) }

func dotted(value uint64, size int) string {
	const digits = "0123456789ABCDEF"
	text := make([]byte, 0, 3*eventIDBytes)
	for shift := 8 * (size - 1); shift >= 0; shift -= 8 {
		text = append(text, digits[value>>(shift+4)&0xF], digits[value>>shift&0xF], '.')
	}
	return string(text[:len(text)-1])
}

func parseID(text string, size int) (uint64, error) {
	groups := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(".:- \t", r) })
	var digits strings.Builder
	for _, group := range groups {
		if len(groups) == 1 {
			group = strings.TrimPrefix(strings.ToLower(group), "0x")
		}
		// A lone digit is a byte only where every byte has a group of its own.
		if len(group) == 1 && len(groups) == size {
			group = "0" + group
		}
		if len(group)%2 != 0 || (len(groups) == size && len(group) != 2) {
			return 0, fmt.Errorf("needs %d bytes of two hexadecimal digits each", size)
		}
		digits.WriteString(group)
	}
	if digits.Len() != 2*size {
		return 0, fmt.Errorf("has %d bytes and needs %d", digits.Len()/2, size)
	}
	value, err := strconv.ParseUint(digits.String(), 16, 64)
	if err != nil {
		return 0, fmt.Errorf("needs %d bytes made of the digits 0-9 and A-F", size)
	}
	return value, nil
}
