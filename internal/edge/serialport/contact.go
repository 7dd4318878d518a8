package serialport

import (
	"context"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// An adapter can be off the bus without a word: an Arduino restarts when its line is opened, and a
// CANable 2 stays bus-off. The one proof that frames pass is a frame from a node. So where that is
// missing the gateway asks the nodes, and if none answers, it opens the channel again.

const (
	// The waits between tries double from firstRetry, which outlasts an Arduino's bootloader.
	firstRetry   = 2 * time.Second
	longestRetry = 30 * time.Second
	// triesWithoutCommands is for an adapter that has no channel to open. More questions would only
	// pile up in it while its bus is dead.
	triesWithoutCommands = 2

	// The nodes are asked when nothing has been heard for quietAfterSending since a frame was sent,
	// as only sending causes a bus-off, and otherwise after longestQuiet.
	quietAfterSending = 5 * time.Second
	longestQuiet      = time.Minute
	// answerWait is more than the 750 ms in which a node must reply (Message Network §3.7).
	answerWait = time.Second
	// questionWait is how long a question may wait for its turn among the gateway's other frames.
	questionWait = 5 * time.Second
)

// contact is what shows whether an adapter still reaches the nodes of its bus.
type contact struct {
	// heard gets a signal for any frame from the bus, and asked for each enquiry that the adapter has taken.
	heard, asked chan struct{}

	// The lock guards the rest. sentSince is the time of the first frame sent since lastHeard, if any.
	lastHeard, sentSince time.Time
	// node is the last that gave its ID, and the first to be asked.
	node olcb.NodeID
	// asking is set while the nodes are asked.
	asking bool
	// lostSince is set while no node answers, though some did before.
	lostSince time.Time
}

// noteSending comes before a frame is written, with the lock held. After that, its answer could be
// heard first.
func (s *session) noteSending() {
	if s.contact.sentSince.IsZero() {
		s.contact.sentSince = s.Engine.Now()
	}
}

// noteSent takes a frame that the adapter has been given, with the lock held.
func (s *session) noteSent(frame *can.Frame) {
	c := &s.contact
	if c.asking && frames.Parse(frame).Kind == frames.MapEnquiry {
		signal(c.asked)
	}
}

// noteHeard takes a frame from the bus before the core does, with the lock held.
func (s *session) noteHeard(frame *can.Frame) {
	c := &s.contact
	if frames.Parse(frame).Kind == frames.MapDefinition {
		c.node = frames.NodeID(frame)
		if c.asking && c.lastHeard.IsZero() {
			// The bus missed the gateway's joining, with the reservation of its aliases.
			s.JoinAgain(s)
		}
	}
	c.lastHeard, c.sentSince, c.lostSince = s.Engine.Now(), time.Time{}, time.Time{}
	signal(c.heard)
}

// keepContact runs until the context ends, or the channel cannot be opened.
func (s *session) keepContact(ctx context.Context) (err error) {
	if !s.hears(ctx, firstRetry) {
		_, err = s.retryUntilHeard(ctx)
	}
	for err == nil && s.model.Form == adapter.SLCAN && s.awaitQuiet(ctx) {
		if s.noNodeAnswers(ctx) {
			err = s.regainContact(ctx)
		}
	}
	return err
}

// hears waits a while for a frame from the bus. One that has come since the signal was last taken counts.
func (s *session) hears(ctx context.Context, patience time.Duration) bool {
	_, heard := await(ctx, s.contact.heard, patience)
	return heard
}

// awaitQuiet waits until the bus has been quiet for long enough to ask. It reports false if the
// context ends first.
func (s *session) awaitQuiet(ctx context.Context) bool {
	c := &s.contact
	for wait := quietAfterSending; wait > 0; {
		if !sleep(ctx, min(wait, quietAfterSending)) {
			return false
		}
		s.Engine.Do(func() {
			wait = longestQuiet - s.Engine.Now().Sub(c.lastHeard)
			if !c.sentSince.IsZero() {
				wait = min(wait, quietAfterSending-s.Engine.Now().Sub(c.sentSince))
			}
			discard(c.heard)
		})
	}
	return true
}

// noNodeAnswers asks one node, which costs the bus two frames, and only then all.
func (s *session) noNodeAnswers(ctx context.Context) bool {
	var node olcb.NodeID
	s.Engine.Do(func() { node = s.contact.node })
	return (node == 0 || s.ask(ctx, node) == unanswered) && s.ask(ctx, 0) == unanswered
}

type outcome uint8

const (
	// notAsked is a question that never left, as on a port that is blocked to cut a loop.
	notAsked outcome = iota
	answered
	unanswered
)

// ask sends Alias Mapping Enquiry on this bus alone, for one node or, with an ID of zero, for all.
func (s *session) ask(ctx context.Context, node olcb.NodeID) outcome {
	c := &s.contact
	s.Engine.Do(func() {
		discard(c.asked)
		c.asking = true
		s.Link.Enquire(node)
	})
	defer s.Engine.Do(func() { c.asking = false })
	_, left := await(ctx, c.asked, questionWait)
	switch {
	case s.hears(ctx, answerWait):
		return answered
	case left && ctx.Err() == nil:
		return unanswered
	}
	return notAsked
}

// retryUntilHeard opens the channel again and asks, with ever longer waits, until a frame comes. It
// reports whether that came right after an opening.
func (s *session) retryUntilHeard(ctx context.Context) (byOpening bool, err error) {
	for try, wait := 0, firstRetry; ctx.Err() == nil; try, wait = try+1, min(2*wait, longestRetry) {
		if s.outlastTrouble(ctx) {
			break
		}
		if s.model.Form == adapter.SLCAN || try < triesWithoutCommands {
			if err := s.openChannel(ctx); err != nil {
				return false, err
			}
			if s.ask(ctx, 0) == answered {
				return true, nil
			}
		}
		if s.hears(ctx, wait) {
			break
		}
	}
	return false, nil
}

// outlastTrouble waits for as long as the adapter's flags report errors. It is on the bus then, and
// opening it again would only make it forget them. The result is whether a node has been heard since.
func (s *session) outlastTrouble(ctx context.Context) (heard bool) {
	troubled := func() (is bool) {
		s.Engine.Do(func() { is = s.flags.troubled() })
		return is
	}
	if !troubled() {
		return false
	}
	for troubled() && ctx.Err() == nil {
		if s.hears(ctx, answerWait) {
			return true
		}
	}
	return s.ask(ctx, 0) == answered
}

const (
	lostSummary = "no longer hears any node, and none answers"
	lostAdvice  = "Check (1) that the layout has power; (2) that the cable is plugged in; (3) that CAN-H and CAN-L are not shorted. " +
		"The gateway keeps closing and opening the adapter, in case it has left the bus. If all is in order, unplug the adapter and plug it in again."
	regainedSummary = "had left the bus without saying so, and frames were lost until the gateway opened it again"
	regainedAdvice  = "It most likely went bus-off after too many errors in sending, or lost power for a moment. " +
		"If this recurs, check the plugs and the termination: with the power off, CAN-H to CAN-L should measure about 60 ohms."
)

// regainContact tells the owner that no node answers, and returns once one is heard.
func (s *session) regainContact(ctx context.Context) error {
	var lost bool
	s.Engine.Do(func() {
		// A frame may have come this moment.
		if lost = len(s.contact.heard) == 0; lost {
			s.contact.lostSince = s.Engine.Now()
		}
		if lost && !s.flags.troubled() {
			s.Log.Warn("a port "+lostSummary, "link", s.Link.String(), "advice", lostAdvice)
		}
	})
	if !lost {
		return nil
	}
	byOpening, err := s.retryUntilHeard(ctx)
	if byOpening {
		s.Log.Warn("an adapter "+regainedSummary, "link", s.Link.String(), "advice", regainedAdvice)
		s.Engine.Do(func() {
			now := s.Engine.Now()
			s.Health.Restarted(nil, now)
			s.incidents.Note("", s.problem(status.ProblemBusOff, status.SeverityWarning, now, regainedSummary, regainedAdvice), now, longestQuiet)
		})
	}
	return err
}

func (s *session) contactProblems() []status.Problem {
	if s.contact.lostSince.IsZero() {
		return nil
	}
	return []status.Problem{s.problem(status.ProblemAloneOnBus, status.SeverityError, s.contact.lostSince, lostSummary, lostAdvice)}
}
