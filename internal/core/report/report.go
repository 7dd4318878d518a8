// Package report is where every layer writes down what the owner may want to know: losses and
// withheld traffic by reason, incidents, log lines, and the traffic itself for a monitor. Nothing
// in the core reads it back to decide anything.
package report

import (
	"log/slog"
	"maps"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Tap is shown each frame and each whole message once, while it is active.
type Tap interface {
	Active() bool
	Frame(at time.Time, segment, link string, frame can.Frame)
	Message(at time.Time, segment, link string, message olcb.Message)
}

// Recorder takes the reports of one gateway.
type Recorder struct {
	Log *slog.Logger
	// Counters are totals since the start.
	Counters status.Counters
	// Overhear, if set, gets the addressed messages of nodes that are shown, routed or not.
	Overhear func(olcb.Message)

	clock     *clock.Clock
	tap       Tap
	tapped    bool
	messages  [messageKinds]uint64
	incidents status.Incidents
}

// New returns a recorder with every count at zero. The tap may be nil.
func New(c *clock.Clock, log *slog.Logger, tap Tap) *Recorder {
	return &Recorder{Log: log, Counters: status.NewCounters(), clock: c, tap: tap}
}

// Discard counts frames or messages that were lost.
func (r *Recorder) Discard(reason status.Discard, count int) {
	r.Counters.Discards[reason] += uint64(count)
}

// Withhold counts frames or messages that were kept from a link on purpose.
func (r *Recorder) Withhold(reason status.Filter, count int) {
	r.Counters.Filtered[reason] += uint64(count)
}

// CountMessage counts a message that has entered the router.
func (r *Recorder) CountMessage(mti olcb.MTI) { r.messages[kindOf(mti)]++ }

// Totals returns a copy of the counters, with the messages.
func (r *Recorder) Totals() status.Counters {
	c := r.Counters
	c.Messages, c.Discards, c.Filtered = maps.Clone(c.Messages), maps.Clone(c.Discards), maps.Clone(c.Filtered)
	c.Disconnects, c.Refusals = maps.Clone(c.Disconnects), maps.Clone(c.Refusals)
	for kind, count := range r.messages {
		c.Messages[messageKindNames[kind]] = count
	}
	return c
}

// PollTap asks whether the tap is active, which would cost too much for each frame.
func (r *Recorder) PollTap() { r.tapped = r.tap != nil && r.tap.Active() }

// Tapped reports whether traffic is being shown.
func (r *Recorder) Tapped() bool { return r.tapped }

// ShowFrame passes a frame on a segment to the tap. from is nil if the gateway sent it.
func (r *Recorder) ShowFrame(segment string, from *link.Link, frame *can.Frame) {
	switch {
	case !r.tapped:
	case from == nil:
		r.tap.Frame(r.clock.Now(), segment, "", *frame)
	default:
		r.tap.Frame(r.clock.Now(), segment, from.Name, *frame)
	}
}

// ShowMessage passes a message to the tap. from is nil if the gateway sent it.
func (r *Recorder) ShowMessage(from *link.Link, message *olcb.Message) {
	switch {
	case !r.tapped:
	case from == nil:
		r.tap.Message(r.clock.Now(), "", "", *message)
	default:
		r.tap.Message(r.clock.Now(), from.Segment, from.Name, *message)
		if message.MTI.Addressed() && r.Overhear != nil {
			r.Overhear(*message)
		}
	}
}
