package words

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
)

var spaceNames = map[byte]string{
	0xFF: "CDI", 0xFE: "all memory", 0xFD: "configuration", 0xFC: "manufacturer's names", 0xFB: "user's names",
	0xFA: "FDI", 0xF9: "functions",
}

func spaceName(space byte) string {
	return cmp.Or(spaceNames[space], fmt.Sprintf("space 0x%02X", space))
}

// memoryConfiguration reads a datagram of the Memory Configuration standard, §4.
func memoryConfiguration(c content) string {
	const protocol, firstOtherCommand = 0x20, 0x80
	if len(c.Data) < 2 || c.Data[0] != protocol {
		return ""
	}
	command, rest := c.Data[1], c.Data[2:]
	if command < firstOtherCommand {
		return memoryAccess(command, rest)
	}
	switch command {
	case 0x80:
		return "get configuration options"
	case 0x82:
		return "configuration options: " + c.bytesFrom(2)
	case 0x88:
		if holder := c.node(rest); holder != "none" {
			return labelled("lock for ", holder)
		}
		return "unlock"
	case 0x8A:
		return labelled("lock held by ", c.node(rest))
	case 0x8C:
		return "get unique event IDs"
	case 0x8D:
		return fmt.Sprintf("unique event IDs: %d", len(rest)/8)
	case 0xA8:
		return "update complete"
	case 0xA9:
		return "reboot"
	case 0xAA:
		return labelled("factory reset of ", c.node(rest))
	}
	return spaceCommand(command, rest)
}

func spaceCommand(command byte, rest []byte) string {
	if len(rest) == 0 {
		return ""
	}
	space := spaceName(rest[0])
	switch {
	case command == 0x84:
		return "get information on " + space
	case command == 0x86:
		return space + " is not present"
	case command == 0x87 && len(rest) >= 6:
		access := [...]string{"writable", "read-only"}[rest[5]&1]
		return fmt.Sprintf("%s ends at 0x%X, %s", space, binary.BigEndian.Uint32(rest[1:]), access)
	case command == 0xA0:
		return "unfreeze " + space
	case command == 0xA1:
		return "freeze " + space
	}
	return ""
}

// memoryAccess reads the commands and replies that have an address and a space.
func memoryAccess(command byte, rest []byte) string {
	const spaceMask, addressBytes = 0x03, 4
	if len(rest) < addressBytes {
		return ""
	}
	address, rest := binary.BigEndian.Uint32(rest), rest[addressBytes:]
	space := 0xFC | command&spaceMask
	if command&spaceMask == 0 {
		if len(rest) == 0 {
			return ""
		}
		space, rest = rest[0], rest[1:]
	}
	place := fmt.Sprintf("%s at 0x%X", spaceName(space), address)
	switch command &^ spaceMask {
	case 0x00:
		return fmt.Sprintf("write %s to %s", byteCount(len(rest)), place)
	case 0x08:
		return fmt.Sprintf("write %s under mask to %s", byteCount(len(rest)/2), place)
	case 0x10:
		return "wrote to " + place
	case 0x18, 0x38:
		return "write to " + place + " failed" + memoryFailure(rest)
	case 0x20:
		return "write a stream to " + place
	case 0x30:
		return "wrote a stream to " + place
	case 0x40:
		if len(rest) > 0 {
			return fmt.Sprintf("read %s of %s", byteCount(int(rest[0]&0x7F)), place)
		}
	case 0x50:
		return fmt.Sprintf("read reply, %s of %s", byteCount(len(rest)), place)
	case 0x58, 0x78:
		return "read of " + place + " failed" + memoryFailure(rest)
	case 0x60:
		return "read a stream of " + place
	case 0x70:
		return "read reply, a stream of " + place
	}
	return ""
}

func memoryFailure(rest []byte) string {
	if len(rest) < 2 {
		return ""
	}
	text, _, _ := bytes.Cut(rest[2:], []byte{0})
	return ": " + Join(", ", errorWords(rest, memoryErrorReasons), string(text))
}
