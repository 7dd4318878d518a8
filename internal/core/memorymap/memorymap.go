// Package memorymap is the layout of the own node's memory, which docs/gateways.md describes. One
// space is for people: fixed fields of text, with a CDI that a tool such as JMRI shows. Another is
// for other gateways, and is a wire format between releases: a head, a list of neighbours, and a
// report. The package only turns values into bytes and back, and trusts no bytes.
package memorymap

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

const (
	// Version changes only if a reader of the old layout would misread the new one.
	Version = 1
	// HeadBytes is the length of the head, which stands at address 0.
	HeadBytes = 28

	magic          = "LCBG"
	watchesNodes   = 0x01
	neighbourBytes = 12
)

// ErrFormat is for memory that does not have this version's layout.
var ErrFormat = errors.New("the memory has an unknown layout")

// Head says where the rest is, and whether it has changed.
type Head struct {
	WatchesNodes bool
	Uptime       time.Duration
	// Neighbours follows the head, and Report follows that.
	Neighbours, Report Part
	// Revision changes with all but Uptime and the neighbours' own revisions. It is never NoRevision.
	Revision Revision
}

// Revision is a checksum of a gateway's state.
type Revision uint32

const (
	// NoRevision is that of a neighbour which has not been read.
	NoRevision Revision = 0
	// Unreadable is that of one which has answered, and has no state that can be read.
	Unreadable Revision = 1
)

// Part is the length and the CRC-32 of a part of the memory.
type Part struct {
	Length int
	Sum    uint32
}

// PartOf describes some bytes.
func PartOf(data []byte) Part { return Part{len(data), crc32.ChecksumIEEE(data)} }

// Neighbour is a gateway at the other end of a connection, or one that has been there.
type Neighbour struct {
	ID    olcb.NodeID
	State NeighbourState
	// Revision is the neighbour's when it was last read, so that others need not ask it for that.
	Revision Revision
}

// NeighbourState says what has become of a neighbour. A reader takes any other value as Elsewhere.
type NeighbourState uint8

// The states of a neighbour.
const (
	// Connected is reached by that connection, and Elsewhere in another way, perhaps over a CAN bus.
	Connected NeighbourState = iota + 1
	Elsewhere
	Left
	Vanished
)

// Content is all that a gateway serves to others.
type Content struct {
	WatchesNodes bool
	Uptime       time.Duration
	Neighbours   []Neighbour
	Report       Report
}

// Bytes returns the memory of gatewayproto.StatusSpace.
func (c Content) Bytes() []byte {
	var flags byte
	if c.WatchesNodes {
		flags = watchesNodes
	}
	report := c.Report.bytes()
	revision := crc32.Update(crc32.ChecksumIEEE(report), crc32.IEEETable, []byte{flags})
	var neighbours []byte
	for _, n := range c.Neighbours[:min(len(c.Neighbours), limits.Gateways)] {
		entry := append(n.ID.Append(nil), byte(n.State), 0)
		revision = crc32.Update(revision, crc32.IEEETable, entry)
		neighbours = binary.BigEndian.AppendUint32(append(neighbours, entry...), uint32(n.Revision))
	}
	data := append([]byte(magic), Version, flags, 0, 0)
	data = binary.BigEndian.AppendUint32(data, uint32(c.Uptime/time.Second))
	data = binary.BigEndian.AppendUint32(data, max(revision, uint32(Unreadable)+1))
	for _, part := range []Part{PartOf(neighbours), PartOf(report)} {
		data = binary.BigEndian.AppendUint16(data, uint16(part.Length))
		data = binary.BigEndian.AppendUint32(data, part.Sum)
	}
	return append(append(data, neighbours...), report...)
}

// ParseHead reads the first HeadBytes.
func ParseHead(data []byte) (Head, error) {
	if len(data) < HeadBytes || string(data[:len(magic)]) != magic || data[len(magic)] != Version {
		return Head{}, ErrFormat
	}
	part := func(at int) Part {
		return Part{int(binary.BigEndian.Uint16(data[at:])), binary.BigEndian.Uint32(data[at+2:])}
	}
	h := Head{
		WatchesNodes: data[5]&watchesNodes != 0,
		Uptime:       time.Duration(binary.BigEndian.Uint32(data[8:])) * time.Second,
		Revision:     Revision(binary.BigEndian.Uint32(data[12:])),
		Neighbours:   part(16), Report: part(22),
	}
	if h.Report.Length == 0 || h.Report.Length > limits.GatewayReportBytes || h.Neighbours.Length%neighbourBytes != 0 {
		return Head{}, ErrFormat
	}
	return h, nil
}

// ParseNeighbours reads the list of neighbours.
func ParseNeighbours(data []byte) (neighbours []Neighbour) {
	for ; len(data) >= neighbourBytes && len(neighbours) < limits.Gateways; data = data[neighbourBytes:] {
		id, _ := olcb.ReadNodeID(data)
		neighbours = append(neighbours, Neighbour{id, NeighbourState(data[6]), Revision(binary.BigEndian.Uint32(data[8:]))})
	}
	return neighbours
}
