package others

import (
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/canlink"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// reassembly is the messages of which only some frames have come.
type reassembly struct {
	// assembler joins the messages that go beyond. localAssembler joins those between two nodes here
	// only to show them, so what it gives up is no loss.
	assembler, localAssembler *canlink.Assembler
	partialsDue               *clock.Timer
	// received and single are buffers for the message that is being passed up.
	received link.Envelope
	single   can.Data
}

// assemble passes up the message that a frame from an identified alias completes.
func (t *Table) assemble(from *aliasEntry, frame *can.Frame, h *frames.Header, answered bool) {
	e := &t.received
	*e = link.Envelope{From: from.Place, Answered: answered}
	e.MTI, e.Source = h.MTI, from.node.id
	if h.MTI.Addressed() {
		e.Destination = t.gateway.Addressee(h.Destination)
	}
	if h.MTI.Addressed() && e.Destination == 0 {
		t.overhear(e, frame, h)
		return
	}
	if responder.IsInitialized(h.MTI) {
		t.dropPartials(from.Alias)
	}
	complete := true
	// Most frames are of a kind that is always a whole message.
	if h.Part == frames.Only && !h.MTI.Addressed() {
		t.single = frame.Data
		e.Data = t.single[:frame.Length]
	} else {
		e.Data, complete = t.addFrame(t.assembler, frame)
	}
	if complete {
		t.upper.Receive(e)
	}
}

// overhear takes a frame from one node here to another.
func (t *Table) overhear(e *link.Envelope, frame *can.Frame, h *frames.Header) {
	e.Destination = t.NodeAt(h.Destination)
	if !h.Part.Continued() {
		t.upper.Overhear(e.Message)
	}
	complete := false
	if t.report.Tapped() {
		e.Data, complete = t.addFrame(t.localAssembler, frame)
	}
	if complete {
		t.report.ShowMessage(e.From.Link, &e.Message)
	}
}

// addFrame returns the data of the message that a frame completes, which is valid until the next call.
func (t *Table) addFrame(assembler *canlink.Assembler, frame *can.Frame) (data []byte, complete bool) {
	m, complete := assembler.Add(*frame, t.clock.Running())
	if !complete {
		t.partialsDue.StartIfIdle(limits.FragmentGap)
	}
	return m.Data, complete
}

// expirePartials gives up the unfinished messages whose next frame is overdue.
func (t *Table) expirePartials() {
	const busyReview = 100 * time.Millisecond
	if t.gateway.BusIsBusy() {
		t.partialsDue.Start(busyReview)
		return
	}
	now := t.clock.Running()
	t.assembler.Expire(now)
	t.localAssembler.Expire(now)
	if due := clock.Earlier(t.assembler.Deadline(), t.localAssembler.Deadline()); !due.IsZero() {
		t.partialsDue.Start(due.Sub(now))
	}
}

// damaged takes a message for the world beyond that cannot be joined.
func (t *Table) damaged(lost canlink.Message, reason olcb.ErrorCode) {
	if lost.Destination != 0 && t.gateway.Addressee(lost.Destination) == 0 {
		return
	}
	if reason == olcb.ErrorBufferFull {
		t.report.Discard(status.DiscardLimit, 1)
	} else {
		t.report.Discard(status.DiscardDamaged, 1)
	}
	if lost.MTI == olcb.Datagram {
		t.gateway.RejectDatagram(lost, reason)
	}
}

func (t *Table) dropPartials(alias aliasmap.Alias) {
	t.report.Discard(status.DiscardDamaged, t.assembler.Forget(alias))
	t.localAssembler.Forget(alias)
}

// FrameLost gives up a link's unfinished messages, which would look whole without that frame.
func (t *Table) FrameLost(l *link.Link) {
	if t.assembler.Deadline().IsZero() && t.localAssembler.Deadline().IsZero() {
		return
	}
	for _, a := range &t.aliases {
		if a != nil && a.Link == l {
			t.dropPartials(a.Alias)
		}
	}
}
