package words

import (
	"cmp"
	"encoding/binary"
	"fmt"

	"lcbgwd/olcb"
)

// errorReasons is from Message Network §3.5.5. A code that is not listed has the reason of its
// upper twelve bits.
var errorReasons = map[olcb.ErrorCode]string{
	0x1020: "source not permitted",
	0x1030: "not found",
	0x1040: "not implemented",
	0x1041: "unknown subcommand",
	0x1042: "unknown command or datagram type",
	0x1043: "unknown MTI or transport",
	0x1080: "invalid arguments",
	0x2010: "time-out",
	0x2011: "time-out waiting for the last frame",
	0x2020: "buffer unavailable or node busy",
	0x2040: "out of order",
	0x2041: "a frame came without a first frame",
	0x2042: "a first frame came before the last message ended",
	0x2080: "transfer error",
}

// memoryErrorReasons is from Memory Configuration §4.3. Other protocols may use these codes
// differently.
var memoryErrorReasons = map[olcb.ErrorCode]string{
	0x1081: "unknown address space",
	0x1082: "address out of bounds",
	0x1083: "the space is read-only",
}

func leadingError(c content) string { return errorWords(c.Data, nil) }

// errorWords explains the code that data starts with, or returns "".
func errorWords(data []byte, protocolReasons map[olcb.ErrorCode]string) string {
	const permanent, specificMask = 0x1000, 0x000F
	if len(data) < 2 {
		return ""
	}
	code := olcb.ErrorCode(binary.BigEndian.Uint16(data))
	class := "error"
	switch {
	case code.Temporary():
		class = "temporary error"
	case code&permanent != 0:
		class = "permanent error"
	}
	reason := cmp.Or(protocolReasons[code], errorReasons[code], errorReasons[code&^specificMask])
	return Join(", ", reason, fmt.Sprintf("%s 0x%04X", class, uint16(code)))
}
