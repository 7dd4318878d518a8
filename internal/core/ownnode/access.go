package ownnode

import (
	"encoding/binary"

	"lcbgwd/olcb"
)

// memoryProtocol is the first byte of each datagram of Memory Configuration.
const memoryProtocol = 0x20

// command is the second byte (§4). Below getOptions, its low two bits may name a space.
type command uint8

const (
	write          command = 0x00
	writeUnderMask command = 0x08
	writeFailed    command = 0x18
	writeStream    command = 0x20
	read           command = 0x40
	readReply      command = 0x50
	readFailed     command = 0x58
	getOptions     command = 0x80
	optionsReply   command = 0x82
	getSpaceInfo   command = 0x84
	spaceAbsent    command = 0x86
	spacePresent   command = 0x87
	lock           command = 0x88
	lockReply      command = 0x8A
	updateComplete command = 0xA8
	reset          command = 0xA9

	spaceBits command = 0x03
)

// MaxRead is the most bytes that one read returns.
const MaxRead = 64

// The error codes of Message Network §3.5.5 and Memory Configuration §4.3 that package olcb lacks.
const (
	errorUnknownCommand  olcb.ErrorCode = 0x1041
	errorUnknownDatagram olcb.ErrorCode = 0x1042
	errorUnknownSpace    olcb.ErrorCode = 0x1081
	errorOutOfBounds     olcb.ErrorCode = 0x1082
	errorReadOnly        olcb.ErrorCode = 0x1083
)

// access is the place in memory that a read, a write or a reply to one names.
type access struct {
	space   Space
	address uint32
	// short is set if the command's own bits name the space.
	short bool
}

// parseAccess reads a datagram that has a command, and returns what follows the place.
func parseAccess(data []byte) (a access, rest []byte, whole bool) {
	const addressEnd = 6
	bits := command(data[1]) & spaceBits
	switch {
	case len(data) < addressEnd, bits == 0 && len(data) == addressEnd:
		return a, nil, false
	case bits == 0:
		return access{Space(data[addressEnd]), binary.BigEndian.Uint32(data[2:]), false}, data[addressEnd+1:], true
	default:
		return access{0xFC | Space(bits), binary.BigEndian.Uint32(data[2:]), true}, data[addressEnd:], true
	}
}

// datagram returns a command for the place, in the same form, with what follows it.
func (a access) datagram(c command, rest []byte) []byte {
	data := binary.BigEndian.AppendUint32([]byte{memoryProtocol, byte(c)}, a.address)
	if a.short {
		data[1] |= byte(command(a.space) & spaceBits)
	} else {
		data = append(data, byte(a.space))
	}
	return append(data, rest...)
}
