// Package wellknown holds what both the router and the monitor know of the Event Transport and Train
// Control standards, and package olcb does not promise.
package wellknown

import (
	"math/bits"

	"lcbgwd/olcb"
)

// Message types.
const (
	ProducerIdentifiedValid olcb.MTI = 0x0544
	ProducerRangeIdentified olcb.MTI = 0x0524
	TrainCommand            olcb.MTI = 0x05EB
)

// The events that power off and stop a layout (Event Identifiers §5.2).
const (
	EmergencyOff  olcb.EventID = 0x0100_0000_0000_FFFF
	EmergencyStop olcb.EventID = 0x0100_0000_0000_FFFD
)

// In a TrainCommand's first byte, TrainForwarded is a flag and the rest is the instruction.
const (
	TrainEmergencyStop = 0x02
	TrainForwarded     = 0x80
)

// RangeWidth returns how many low bits of an encoded range are its mask: the run of equal ones
// (Event Transport §4).
func RangeWidth(encoded olcb.EventID) int {
	return max(bits.TrailingZeros64(uint64(encoded)), bits.TrailingZeros64(^uint64(encoded)))
}
