package eventtable

import (
	"math"
	"math/bits"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	// A table has fewBuckets until it has as many rows, and then enough for the most rows.
	fewBuckets  = 1 << 12
	manyBuckets = 2 * limits.ReportedEvents
	pageRows    = 256
	// mostSpared bounds the search for a row to reuse.
	mostSpared = 8
	// mostReused is for one moment. No bus comes near it, and a flood of ever new IDs then costs
	// little, in time and in rows of other events.
	mostReused = 32
	// repeated marks, in a row's source, an event that was reported again since it was last spared.
	repeated = 1 << 63
)

// reports is a hash table with a row for each reported event. It never moves a row, and grows
// its buckets once, early. Once it is full, a new event takes the row of one that has not recurred lately.
type reports struct {
	seed    uint64
	steady  *status.SteadyClock
	buckets []bucket
	pages   []*[pageRows]row
	rows    int
	// reused is the last row that was looked at for reuse.
	reused    rowNumber
	forgotten uint64

	// at is kept as it was given, to compare it cheaply.
	at          time.Time
	nanoseconds int64
	reusedNow   int
}

// rowNumber counts from 1, and 0 ends a chain.
type rowNumber uint32

type row struct {
	event       olcb.EventID
	source      olcb.NodeID
	nanoseconds int64
	count       uint32
	next        rowNumber
}

func (r *reports) row(number rowNumber) *row {
	return &r.pages[(number-1)/pageRows][(number-1)%pageRows]
}

// bucket has the first row of a chain in its low bits. Above them each row of the chain sets one
// mark, so that most events that are not there are known to be absent without a look at any row.
type bucket uint32

const (
	rowBits  = 24
	markBits = 32 - rowBits
)

func (b bucket) first() rowNumber { return rowNumber(b & (1<<rowBits - 1)) }

// locate keeps the events of one board side by side, and so in the processor's cache.
func (r *reports) locate(event olcb.EventID) (b *bucket, mark bucket) {
	const golden = 0x9E37_79B9_7F4A_7C15
	high, low := bits.Mul64(uint64(event>>8)^r.seed, golden)
	hash := high ^ low
	return &r.buckets[(hash>>32+uint64(event&0xFF))&uint64(len(r.buckets)-1)], 1 << rowBits << (hash >> 24 % markBits)
}

func (r *reports) link(number rowNumber) {
	row := r.row(number)
	b, mark := r.locate(row.event)
	row.next = b.first()
	*b = *b&^bucket(row.next) | mark | bucket(number)
}

// unlink makes the chain anew without a row, which also clears that row's mark.
func (r *reports) unlink(gone rowNumber) {
	b, _ := r.locate(r.row(gone).event)
	next := b.first()
	for *b = 0; next != 0; {
		number := next
		next = r.row(number).next
		if number != gone {
			r.link(number)
		}
	}
}

// add counts a report, and returns the source of the one before it, or zero.
func (r *reports) add(event olcb.EventID, source olcb.NodeID, now time.Time) (earlier olcb.NodeID) {
	if now != r.at { //nolint:staticcheck // Equal is slower, and converting a time twice does no harm.
		r.at, r.nanoseconds, r.reusedNow = now, r.steady.Nanoseconds(now), 0
	}
	if r.rows == len(r.buckets) {
		r.grow()
	}
	b, mark := r.locate(event)
	for number := b.first(); *b&mark != 0 && number != 0; {
		row := r.row(number)
		if row.event == event {
			earlier, row.source, row.nanoseconds = row.source&^repeated, source|repeated, r.nanoseconds
			row.count = min(row.count, math.MaxUint32-1) + 1
			return earlier
		}
		number = row.next
	}
	if r.reusedNow == mostReused {
		r.forgotten++
		return 0
	}
	number := r.freeRow()
	*r.row(number) = row{event: event, source: source, nanoseconds: r.nanoseconds, count: 1}
	r.link(number)
	return 0
}

func (r *reports) grow() {
	if r.rows == 0 {
		r.buckets = make([]bucket, fewBuckets)
		return
	}
	r.buckets = make([]bucket, manyBuckets)
	for number := rowNumber(1); int(number) <= r.rows; number++ {
		r.link(number)
	}
}

func (r *reports) freeRow() rowNumber {
	if r.rows < limits.ReportedEvents {
		if r.rows%pageRows == 0 {
			r.pages = append(r.pages, new([pageRows]row))
		}
		r.rows++
		return rowNumber(r.rows)
	}
	for spared := 0; ; spared++ {
		r.reused = r.reused%limits.ReportedEvents + 1
		old := r.row(r.reused)
		if old.source&repeated == 0 || spared == mostSpared {
			break
		}
		old.source &^= repeated
	}
	r.unlink(r.reused)
	r.forgotten++
	r.reusedNow++
	return r.reused
}
