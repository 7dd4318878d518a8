package monitor

import (
	"encoding/binary"
	"time"

	"go.einride.tech/can"

	"lcbgwd/olcb"
)

// A block can be read without any other. It is a run of these, with numbers in little-endian order:
//
//	time       tagTime, microseconds since 1970 (8 bytes)
//	time step  tagTimeStep, microseconds since the time before (3)
//	place      tagPlace, its number (1), segment and link (each a length of 2 bytes, and text)
//	question   tagQuestion, before a message that is a gateway's question or an answer to one
//	frame      tagFrame|length, place (1), identifier and flags (4), data
//	message    tagMessage|length, place (1), source (6), MTI (2), destination (6, if addressed),
//	           length (4, if it does not fit in the tag), the start of the data
//
// So an event from a bus takes 36 bytes for its time, its frame and its message.
const (
	blockBytes = 32 << 10

	tagTime     = 0x01
	tagTimeStep = 0x02
	tagPlace    = 0x03
	tagQuestion = 0x04
	tagFrame    = 0x40
	tagMessage  = 0x80

	timeBytes     = 9
	timeStepBytes = 4
	longestStep   = 1<<24 - 1

	placesInBlock = 256
	longestName   = 512

	frameHead   = 6
	idMask      = 1<<29 - 1
	extendedBit = 1 << 31
	remoteBit   = 1 << 30

	messageHead = 10
	nodeIDBits  = 48
	longLength  = 0x7F
	eventBytes  = 8
	// keptBytes holds the longest event with payload, and so any SNIP reply or datagram.
	keptBytes      = eventBytes + 256
	longestMessage = messageHead + nodeIDBits/8 + 4 + keptBytes

	longestWrite = timeBytes + 2 + 2*(2+longestName) + 1 + longestMessage
)

type placeNumber uint8

// Kind chooses between the two kinds of record, each of which has its own serial numbers.
type Kind uint8

// The kinds of record.
const (
	Messages Kind = iota
	Frames
)

// Serial counts the records of one kind from 1, since the gateway's start.
type Serial uint64

type serials [2]Serial

// Place says where something entered the gateway.
type Place struct{ Segment, Link string }

// Record is one frame on a segment, or one message.
type Record struct {
	Kind   Kind
	Serial Serial
	At     time.Time
	Place
	Frame can.Frame
	// Message has only the start of its data if Length is more.
	Message olcb.Message
	Length  int
	// Question is set for what a gateway asks by itself, and for the answers.
	Question bool
}

// blockReader takes the records of one kind from a copy of a block.
type blockReader struct {
	kind         Kind
	clockStep    time.Duration
	data         []byte
	offset       int
	serial       Serial
	microseconds int64
	places       [placesInBlock]Place
}

func (r *blockReader) reset(data []byte, first Serial) {
	r.data, r.offset, r.serial, r.microseconds = data, 0, first, time.Time{}.UnixMicro()
}

func (r *blockReader) take(count int) []byte {
	r.offset += count
	return r.data[r.offset-count : r.offset : r.offset]
}

func (r *blockReader) name() string {
	return string(r.take(int(binary.LittleEndian.Uint16(r.take(2)))))
}

// next reports whether there was another record. A message's data points into the block.
func (r *blockReader) next(record *Record) bool {
	for question := false; r.offset < len(r.data); {
		switch tag := r.data[r.offset]; tag {
		case tagTime:
			r.microseconds = int64(binary.LittleEndian.Uint64(r.take(timeBytes)[1:]))
		case tagTimeStep:
			r.microseconds += int64(binary.LittleEndian.Uint32(r.take(timeStepBytes)) >> 8)
		case tagPlace:
			number := r.take(2)[1]
			r.places[number] = Place{r.name(), r.name()}
		case tagQuestion:
			r.offset++
			question = true
		default:
			place := r.data[r.offset+1]
			if tag&tagMessage != 0 {
				r.message(record)
			} else {
				r.frame(record)
			}
			record.Question, question = question, false
			if record.Kind == r.kind {
				record.Serial, record.At, record.Place = r.serial, time.UnixMicro(r.microseconds).Add(r.clockStep), r.places[place]
				r.serial++
				return true
			}
		}
	}
	return false
}

func (r *blockReader) frame(record *Record) {
	head := r.take(frameHead)
	id := binary.LittleEndian.Uint32(head[2:])
	frame := can.Frame{ID: id & idMask, Length: head[0] &^ tagFrame, IsExtended: id&extendedBit != 0, IsRemote: id&remoteBit != 0}
	copy(frame.Data[:], r.take(int(frame.Length)))
	*record = Record{Kind: Frames, Frame: frame}
}

func (r *blockReader) message(record *Record) {
	head := r.take(messageHead)
	packed := binary.LittleEndian.Uint64(head[2:])
	message := olcb.Message{MTI: olcb.MTI(packed >> nodeIDBits), Source: olcb.NodeID(packed & (1<<nodeIDBits - 1))}
	if message.MTI.Addressed() {
		var id [8]byte
		copy(id[:], r.take(nodeIDBits/8))
		message.Destination = olcb.NodeID(binary.LittleEndian.Uint64(id[:]))
	}
	length := int(head[0] &^ tagMessage)
	if length == longLength {
		length = int(binary.LittleEndian.Uint32(r.take(4)))
	}
	message.Data = r.take(min(length, keptBytes))
	*record = Record{Kind: Messages, Message: message, Length: length}
}
