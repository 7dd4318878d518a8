package olcb

import "encoding/binary"

// ErrorCode is the reason in a rejection (Message Network §3.5.5).
type ErrorCode uint16

// The codes that a gateway sends.
const (
	ErrorUnknownMTI       ErrorCode = 0x1043
	ErrorInvalidArguments ErrorCode = 0x1080
	ErrorEndFrameTimeout  ErrorCode = 0x2011
	ErrorBufferFull       ErrorCode = 0x2020
	ErrorNoStartFrame     ErrorCode = 0x2041
	ErrorSecondStartFrame ErrorCode = 0x2042
	ErrorTransfer         ErrorCode = 0x2080
)

// Temporary reports whether the sender may try again.
func (c ErrorCode) Temporary() bool { return c&0x2000 != 0 }

// Append appends the code's two bytes to data.
func (c ErrorCode) Append(data []byte) []byte { return binary.BigEndian.AppendUint16(data, uint16(c)) }
