// Package monitor keeps the gateway's recent traffic, hands it to viewers without ever waiting for
// one, and makes a line of each frame or message.
package monitor

import (
	"encoding/binary"
	"time"
	"unsafe"

	"go.einride.tech/can"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const blockCount = limits.HistoryBytes / blockBytes

// History is a ring of blocks that holds the latest frames and messages; block.go has their format.
//
// It has no lock of its own, which would cost more than the recording does. Frame and Message are
// called under the router's lock, and readers take that lock to copy one block at a time.
type History struct {
	underLock func(func())
	steady    status.SteadyClock
	questions questions
	memory    *[blockCount][blockBytes]byte
	blocks    [blockCount]blockInfo

	// newest counts the blocks before the one being written, which is open.
	newest uint64
	open   *[blockBytes]byte
	used   int
	next   serials

	// What the open block has said already. at is kept as it was given, to compare it cheaply.
	at           time.Time
	microseconds int64
	places       map[Place]placeNumber
	recent       [4]numberedPlace
}

type blockInfo struct {
	first serials
	// used is not up to date for the open block.
	used int
}

type numberedPlace struct {
	Place
	number placeNumber
}

// NewHistory returns an empty history. underLock runs a function under the lock that Frame and
// Message are called with.
func NewHistory(underLock func(func())) *History {
	h := &History{
		underLock: underLock, steady: status.SteadyClock{Origin: time.Now()}, questions: newQuestions(), memory: new([blockCount][blockBytes]byte),
		next: serials{1, 1}, places: make(map[Place]placeNumber, placesInBlock),
	}
	h.openBlock()
	return h
}

// Started tells one run of a gateway, and so one series of serial numbers, from another.
func (h *History) Started() time.Time { return h.steady.Origin }

// clockStep is what the times in the blocks lack, if the system's clock has been set since the start.
func (h *History) clockStep() time.Duration { return status.ClockStep(h.Started(), time.Now()) }

// Active is always true: a fault has happened by the time that someone looks.
func (*History) Active() bool { return true }

// Frame records a frame on a segment. The link is empty if the gateway sent it.
func (h *History) Frame(at time.Time, segment, link string, frame can.Frame) {
	place := h.recent[0].number
	if !h.continues(at, segment, link) {
		place = h.prepare(at, segment, link)
	}
	id, length := frame.ID&idMask, min(frame.Length, can.MaxDataLength)
	if frame.IsExtended {
		id |= extendedBit
	}
	if frame.IsRemote {
		id |= remoteBit
	}
	out := (*[frameHead + can.MaxDataLength]byte)(h.open[h.used:])
	out[0], out[1] = tagFrame|length, byte(place)
	binary.LittleEndian.PutUint32(out[2:], id)
	*(*can.Data)(out[frameHead:]) = frame.Data
	h.used += frameHead + int(length)
	h.next[Frames]++
}

// Message records a message where it entered. It does not retain message.Data.
func (h *History) Message(at time.Time, segment, link string, message olcb.Message) {
	place := h.recent[0].number
	if !h.continues(at, segment, link) {
		place = h.prepare(at, segment, link)
	}
	if message.MTI != olcb.EventReport && h.questions.note(at, link == "", &message) {
		h.open[h.used] = tagQuestion
		h.used++
	}
	out := (*[longestMessage]byte)(h.open[h.used:])
	length := len(message.Data)
	out[0], out[1] = tagMessage|byte(min(length, longLength)), byte(place)
	binary.LittleEndian.PutUint64(out[2:], uint64(message.Source)|uint64(message.MTI)<<nodeIDBits)
	size := messageHead
	if message.MTI.Addressed() {
		binary.LittleEndian.PutUint64(out[size:], uint64(message.Destination))
		size += nodeIDBits / 8
	}
	if length >= longLength {
		binary.LittleEndian.PutUint32(out[size:], uint32(length))
		size += 4
	}
	h.used += size + min(length, keptBytes)
	h.next[Messages]++
	if length == eventBytes {
		// A copy of a fixed length needs no call.
		*(*[eventBytes]byte)(out[size:]) = [eventBytes]byte(message.Data)
	} else {
		copy(out[size:size+keptBytes], message.Data)
	}
}

// continues reports whether a record needs no preparing, as in a flood. It is inlined and calls
// nothing, which saves a third of the cost of a record.
func (h *History) continues(at time.Time, segment, link string) bool {
	//nolint:staticcheck // Equal is slower, and a time that is written twice does no harm.
	return h.used <= blockBytes-longestWrite && at == h.at && h.recent[0].is(segment, link)
}

// is compares the names' addresses, since the router gives the same strings each time. For equal
// names at other addresses it returns false, which only costs a look-up.
func (p *numberedPlace) is(segment, link string) bool {
	return len(p.Link) == len(link) && unsafe.StringData(p.Link) == unsafe.StringData(link) &&
		len(p.Segment) == len(segment) && unsafe.StringData(p.Segment) == unsafe.StringData(segment)
}

// prepare makes room for a record, and writes its time and its place unless the block has them.
func (h *History) prepare(at time.Time, segment, link string) placeNumber {
	if h.used > blockBytes-longestWrite {
		h.blocks[h.newest%blockCount].used = h.used
		h.newest++
		h.openBlock()
	}
	if at != h.at { //nolint:staticcheck // As above.
		h.writeTime(at)
	}
	for i := range h.recent {
		if p := &h.recent[i]; p.is(segment, link) {
			return p.number
		}
	}
	return h.numberOf(Place{segment, link})
}

func (h *History) openBlock() {
	h.open, h.used = &h.memory[h.newest%blockCount], 0
	h.blocks[h.newest%blockCount] = blockInfo{first: h.next}
	h.at, h.microseconds = time.Time{}, time.Time{}.UnixMicro()
	h.forgetPlaces()
}

// forgetPlaces leaves only number 0, which is always the gateway itself.
func (h *History) forgetPlaces() {
	clear(h.places)
	clear(h.recent[:])
}

func (h *History) writeTime(at time.Time) {
	microseconds, out := time.Unix(0, h.steady.Nanoseconds(at)).UnixMicro(), h.open[h.used:]
	if step := microseconds - h.microseconds; step >= 0 && step <= longestStep {
		binary.LittleEndian.PutUint32(out, tagTimeStep|uint32(step)<<8)
		h.used += timeStepBytes
	} else {
		out[0] = tagTime
		binary.LittleEndian.PutUint64(out[1:], uint64(microseconds))
		h.used += timeBytes
	}
	h.at, h.microseconds = at, microseconds
}

func (h *History) numberOf(place Place) placeNumber {
	number, known := h.places[place]
	if !known && place != (Place{}) {
		if len(h.places) == placesInBlock-1 {
			h.forgetPlaces()
		}
		number = placeNumber(len(h.places) + 1)
		h.places[place] = number
		h.open[h.used], h.open[h.used+1] = tagPlace, byte(number)
		h.used = len(appendName(appendName(h.open[:h.used+2], place.Segment), place.Link))
	}
	copy(h.recent[1:], h.recent[:])
	h.recent[0] = numberedPlace{place, number}
	return number
}

func appendName(out []byte, name string) []byte {
	name = name[:min(len(name), longestName)]
	return append(binary.LittleEndian.AppendUint16(out, uint16(len(name))), name...)
}

// oldest returns the number of the oldest block that is still kept. The lock is held.
func (h *History) oldest() uint64 { return h.newest - min(h.newest, blockCount-1) }

// bytesOf returns what a block that is still kept holds. The lock is held.
func (h *History) bytesOf(number uint64) []byte {
	if number == h.newest {
		return h.open[:h.used]
	}
	return h.memory[number%blockCount][:h.blocks[number%blockCount].used]
}
