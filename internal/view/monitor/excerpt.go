package monitor

import (
	"context"
	"iter"
	"slices"
	"time"

	"lcbgwd/internal/view/pace"
)

// Query chooses records from the history. Its zero value chooses all messages.
type Query struct {
	Kind Kind
	// Passes may be nil.
	Passes func(*Record) bool
	// Last, unless it is zero, keeps only that many of the newest.
	Last int
}

// Excerpt is a copy of the records that a query chose, so it can be read at any pace.
type Excerpt struct {
	// From and Since are the serial number and the time from which on nothing was left out. Since is
	// zero if the history has no record of the kind.
	From  Serial
	Since time.Time
	// More is set if the query would choose records before From too.
	More  bool
	Count int

	kind      Kind
	clockStep time.Duration
	// blocks has the newest first.
	blocks []chosenBlock
}

type chosenBlock struct {
	data  []byte
	first Serial
	// chosen has the offsets from first.
	chosen []uint16
}

// Excerpt searches back from the present. It holds the router's lock for one block at a time.
func (h *History) Excerpt(ctx context.Context, query Query) (*Excerpt, error) {
	e := &Excerpt{kind: query.Kind, clockStep: h.clockStep()}
	var number uint64
	h.underLock(func() { number, e.From = h.newest, h.next[query.Kind] })
	pacer := pace.New(ctx)
	for block := range h.copies(number, query) {
		e.search(block, query, pacer)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if e.More {
			break
		}
	}
	return e, nil
}

// copies goes back from a block. For a query that wants all, it copies all before the first is
// searched, since a flood would overwrite the rest meanwhile.
func (h *History) copies(number uint64, query Query) iter.Seq[chosenBlock] {
	back := func(yield func(chosenBlock) bool) {
		for kept := true; kept; number-- {
			block := chosenBlock{data: make([]byte, 0, blockBytes)}
			h.underLock(func() {
				kept = number >= h.oldest()
				if kept {
					block.data = append(block.data, h.bytesOf(number)...)
					block.first = h.blocks[number%blockCount].first[query.Kind]
				}
			})
			kept = kept && yield(block) && number > 0
		}
	}
	if query.Last == 0 {
		return slices.Values(slices.Collect(back))
	}
	return back
}

func (e *Excerpt) search(block chosenBlock, query Query, pacer *pace.Pacer) {
	reader, record := blockReader{kind: e.kind, clockStep: e.clockStep}, Record{}
	for reader.reset(block.data, block.first); reader.next(&record) && pacer.Step(); {
		if query.Passes == nil || query.Passes(&record) {
			block.chosen = append(block.chosen, uint16(record.Serial-block.first))
		}
	}
	from := block.first
	if excess := e.Count + len(block.chosen) - query.Last; query.Last > 0 && excess > 0 {
		from, e.More = block.first+Serial(block.chosen[excess-1])+1, true
		block.chosen = block.chosen[excess:]
	}
	for reader.reset(block.data, block.first); reader.next(&record); {
		if record.Serial == from {
			e.From, e.Since = from, record.At
			break
		}
	}
	if len(block.chosen) > 0 {
		e.Count += len(block.chosen)
		e.blocks = append(e.blocks, block)
	}
}

// Records returns the records, oldest first, until the context ends. Each is good until the next.
func (e *Excerpt) Records(ctx context.Context) iter.Seq[*Record] {
	return func(yield func(*Record) bool) {
		reader, record, pacer := blockReader{kind: e.kind, clockStep: e.clockStep}, Record{}, pace.New(ctx)
		for _, block := range slices.Backward(e.blocks) {
			reader.reset(block.data, block.first)
			for chosen := block.chosen; len(chosen) > 0 && reader.next(&record); {
				if record.Serial != block.first+Serial(chosen[0]) {
					continue
				}
				if !pacer.Step() || !yield(&record) {
					return
				}
				chosen = chosen[1:]
			}
		}
	}
}
