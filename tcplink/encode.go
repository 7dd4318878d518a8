// Package tcplink turns OpenLCB messages into the bytes of the TCP Transfer draft and back.
package tcplink

import (
	"encoding/binary"
	"time"

	"lcbgwd/olcb"
)

const (
	flagMessage  = 0x8000
	flagChained  = 0x4000
	flagReserved = 0x3000
	flagParts    = 0x0C00
	partFirst    = 0x0400
	partLast     = 0x0800

	// A prefix is the flags and the length, then the gateway's node ID and the time, which the
	// length counts.
	leadBytes   = 2 + 3
	stampBytes  = 6 + 6
	nodeIDBytes = 6
	headerBytes = 2 + nodeIDBytes
)

// Append appends a message as sent by a gateway that has been up for some time. It always writes
// one prefix and one part, the only form that every peer reads. Data must be under 16 MiB.
func Append(out []byte, gateway olcb.NodeID, uptime time.Duration, m olcb.Message) []byte {
	length := stampBytes + headerBytes + len(m.Data)
	if m.MTI.Addressed() {
		length += nodeIDBytes
	}
	out = append(out, flagMessage>>8, 0, byte(length>>16), byte(length>>8), byte(length))
	out = gateway.Append(out)
	milliseconds := uptime.Milliseconds()
	out = binary.BigEndian.AppendUint16(out, uint16(milliseconds>>32))
	out = binary.BigEndian.AppendUint32(out, uint32(milliseconds))
	out = binary.BigEndian.AppendUint16(out, uint16(m.MTI))
	out = m.Source.Append(out)
	if m.MTI.Addressed() {
		out = m.Destination.Append(out)
	}
	return append(out, m.Data...)
}
