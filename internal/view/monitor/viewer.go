package monitor

import "lcbgwd/internal/limits"

// Viewer follows one kind of record at its own pace. It is for one goroutine.
type Viewer struct {
	history *History
	reader  blockReader
	// block is the number of the block that the reader has the start of.
	block uint64
	// expected follows the last record returned. wanted is later if the viewer has skipped ahead.
	expected, wanted Serial
}

// View returns a viewer of the records from now on.
func (h *History) View(kind Kind) *Viewer {
	v := &Viewer{history: h, reader: blockReader{kind: kind, clockStep: h.clockStep(), data: make([]byte, 0, blockBytes)}}
	h.underLock(func() {
		v.expected, v.wanted = h.next[kind], h.next[kind]
		v.seek()
	})
	return v
}

// Expected returns the serial number of the next record.
func (v *Viewer) Expected() Serial { return v.expected }

// Next reads the next record, if there is one, and says how many before it this viewer was too slow
// for. The record's data is good until the next call.
func (v *Viewer) Next(record *Record) (missed uint64, ok bool) {
	for {
		for v.reader.next(record) {
			if record.Serial >= v.wanted {
				missed = uint64(record.Serial - v.expected)
				v.expected, v.wanted = record.Serial+1, record.Serial+1
				return missed, true
			}
		}
		v.reader.clockStep = v.history.clockStep()
		var more bool
		v.history.underLock(func() { more = v.fetch() })
		if !more {
			return 0, false
		}
	}
}

// fetch copies more for the reader, and reports whether there was more. The lock is held.
func (v *Viewer) fetch() bool {
	h, r := v.history, &v.reader
	next := h.next[r.kind]
	if v.wanted == next {
		return false
	}
	if next-v.wanted > limits.MonitorRecords {
		// Going only halfway leaves room for an unbroken run after the gap.
		v.wanted = next - limits.MonitorRecords/2
	}
	v.wanted = max(v.wanted, h.blocks[h.oldest()%blockCount].first[r.kind])
	if v.block == v.blockOfWanted() {
		r.data = append(r.data, h.bytesOf(v.block)[len(r.data):]...)
	} else {
		v.seek()
	}
	return true
}

func (v *Viewer) seek() {
	h, r := v.history, &v.reader
	v.block = v.blockOfWanted()
	r.reset(append(r.data[:0], h.bytesOf(v.block)...), h.blocks[v.block%blockCount].first[r.kind])
}

func (v *Viewer) blockOfWanted() uint64 {
	number := v.history.newest
	for v.history.blocks[number%blockCount].first[v.reader.kind] > v.wanted {
		number--
	}
	return number
}
