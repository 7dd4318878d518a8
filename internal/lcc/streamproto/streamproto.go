// Package streamproto holds the values of Stream Transport that package olcb does not promise.
package streamproto

import "lcbgwd/olcb"

// The types of the messages that open, pace and end a stream.
const (
	Request  olcb.MTI = 0x0CC8
	Reply    olcb.MTI = 0x0868
	Proceed  olcb.MTI = 0x0888
	Complete olcb.MTI = 0x08A8
)
