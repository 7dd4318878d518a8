// Package trainproto holds the values of Train Control that a gateway has to tell apart.
package trainproto

import "lcbgwd/olcb"

// Command is the type of the message that drives a train, and Reply that of the train's answer.
const (
	Command olcb.MTI = 0x05EB
	Reply   olcb.MTI = 0x01E9
)

// In a Command's first byte, Forwarded is a flag and the rest is the instruction.
const (
	SetSpeed      = 0x00
	EmergencyStop = 0x02
	Forwarded     = 0x80
)
