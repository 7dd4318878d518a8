package canlink

import (
	"cmp"
	"slices"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// Assembler joins one segment's frames into messages, apart for each source, destination and MTI.
// It has no clock: its caller passes the time, and calls Expire at the Deadline.
type Assembler struct {
	damaged   func(lost Message, reason olcb.ErrorCode)
	partials  map[frames.Sequence]*partial
	perSource map[aliasmap.Alias]int
	deadline  time.Time
	// single holds a one-frame message, and spare the buffers of finished ones.
	single can.Data
	spare  []*partial
}

type partial struct {
	data  []byte
	heard time.Time
	// ruined marks a message already reported, whose remaining frames are skipped.
	ruined bool
}

// NewAssembler returns an assembler that calls damaged once for each message that it gives up,
// without data, and with the code that a Datagram Rejected would carry.
func NewAssembler(damaged func(lost Message, reason olcb.ErrorCode)) *Assembler {
	return &Assembler{
		damaged:   damaged,
		partials:  map[frames.Sequence]*partial{},
		perSource: map[aliasmap.Alias]int{},
	}
}

// Add takes a frame, and returns the message that it completes. The message's data is valid until
// the next call. Frames that carry no message are ignored.
func (a *Assembler) Add(frame can.Frame, now time.Time) (Message, bool) {
	h := frames.Parse(&frame)
	if h.Kind != frames.Message {
		return Message{}, false
	}
	sequence := h.Sequence()
	if h.DataStart > frame.Length || frame.Length > frameBytes {
		a.report(sequence, olcb.ErrorTransfer)
		return Message{}, false
	}
	a.single = frame.Data
	data := a.single[h.DataStart:frame.Length]
	if !h.Part.Continues() && len(a.partials) > 0 {
		a.abandon(sequence, olcb.ErrorSecondStartFrame)
	}
	if h.Part != frames.Only {
		var complete bool
		data, complete = a.addPart(sequence, h.Part, data, now)
		if !complete {
			return Message{}, false
		}
	}
	return Message{MTI: h.MTI, Source: h.Source, Destination: h.Destination, Data: data}, true
}

func (a *Assembler) addPart(sequence frames.Sequence, part frames.Part, data []byte, now time.Time) ([]byte, bool) {
	p := a.partials[sequence]
	if p == nil {
		p = a.begin(sequence, now)
		if p == nil {
			// With no room to remember the refusal, the last frame is the one to report.
			if part == frames.Last {
				a.report(sequence, olcb.ErrorBufferFull)
			}
			return nil, false
		}
		if part != frames.First {
			a.ruin(sequence, p, olcb.ErrorNoStartFrame)
		}
	}
	p.heard = now
	if len(p.data)+len(data) > maxBytes(sequence.MTI) || !rightLength(sequence.MTI, part, len(data)) {
		a.ruin(sequence, p, olcb.ErrorTransfer)
	}
	if !p.ruined {
		p.data = append(p.data, data...)
	}
	if part != frames.Last {
		return nil, false
	}
	a.end(sequence, p)
	return p.data, !p.ruined
}

// rightLength holds an event with payload to the frame lengths of Event Transport §7.
func rightLength(mti olcb.MTI, part frames.Part, length int) bool {
	return mti != olcb.EventReportWithPayload || length == frameBytes || (part == frames.Last && length > 0)
}

func (a *Assembler) begin(sequence frames.Sequence, now time.Time) *partial {
	if len(a.partials) >= limits.PartialMessages || a.perSource[sequence.Source] >= limits.PartialMessagesPerSource {
		return nil
	}
	if len(a.spare) == 0 {
		a.spare = append(a.spare, &partial{})
	}
	p := a.spare[len(a.spare)-1]
	a.spare = a.spare[:len(a.spare)-1]
	*p = partial{data: p.data[:0]}
	if len(a.partials) == 0 {
		a.deadline = now.Add(limits.FragmentGap)
	}
	a.partials[sequence] = p
	a.perSource[sequence.Source]++
	return p
}

func (a *Assembler) end(sequence frames.Sequence, p *partial) {
	delete(a.partials, sequence)
	a.perSource[sequence.Source]--
	if a.perSource[sequence.Source] == 0 {
		delete(a.perSource, sequence.Source)
	}
	a.spare = append(a.spare, p)
}

func (a *Assembler) ruin(sequence frames.Sequence, p *partial, reason olcb.ErrorCode) {
	if !p.ruined {
		p.ruined = true
		a.report(sequence, reason)
	}
}

func (a *Assembler) abandon(sequence frames.Sequence, reason olcb.ErrorCode) {
	if p := a.partials[sequence]; p != nil {
		a.end(sequence, p)
		a.ruin(sequence, p, reason)
	}
}

func (a *Assembler) report(sequence frames.Sequence, reason olcb.ErrorCode) {
	a.damaged(Message{MTI: sequence.MTI, Source: sequence.Source, Destination: sequence.Destination}, reason)
}

// Forget drops the unfinished messages of a source that has reset or left, without reporting them,
// and returns how many there were.
func (a *Assembler) Forget(source aliasmap.Alias) (lost int) {
	if a.perSource[source] == 0 {
		return 0
	}
	for sequence, p := range a.partials {
		if sequence.Source == source {
			a.end(sequence, p)
			if !p.ruined {
				lost++
			}
		}
	}
	return lost
}

// Deadline returns when Expire should next be called, or the zero time if nothing is unfinished.
func (a *Assembler) Deadline() time.Time {
	if len(a.partials) == 0 {
		return time.Time{}
	}
	return a.deadline
}

// Expire gives up the messages whose next frame is overdue.
func (a *Assembler) Expire(now time.Time) {
	if len(a.partials) == 0 || now.Before(a.deadline) {
		return
	}
	a.deadline = now.Add(limits.FragmentGap)
	var overdue []frames.Sequence
	for sequence, p := range a.partials {
		if due := p.heard.Add(limits.FragmentGap); !due.After(now) {
			overdue = append(overdue, sequence)
		} else if due.Before(a.deadline) {
			a.deadline = due
		}
	}
	// Sorted, so that the same input always gives the same output.
	slices.SortFunc(overdue, func(x, y frames.Sequence) int {
		return cmp.Or(cmp.Compare(x.Source, y.Source), cmp.Compare(x.Destination, y.Destination), cmp.Compare(x.MTI, y.MTI))
	})
	for _, sequence := range overdue {
		a.abandon(sequence, olcb.ErrorEndFrameTimeout)
	}
}
