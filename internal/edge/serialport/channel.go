package serialport

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/status"
)

const (
	// Some firmware answers no command. One that has answered before is given longer.
	shortReplyWait = 100 * time.Millisecond
	longReplyWait  = time.Second
	closeWait      = 250 * time.Millisecond
	repliesKept    = 16
)

var errChannelRefused = errors.New("the slcan adapter refused a command")

// channel is what is known of an slcan adapter's firmware, and of the commands that it has been given.
// In slcan, the channel is the adapter's place on the bus: frames pass only while it is open. The
// lock guards all of it.
type channel struct {
	// replies is set while a sequence of commands waits for its replies.
	replies chan adapter.TokenKind
	// Until excusedUntil, a refusal or an unreadable line is taken for the reply to a command that the
	// firmware may not know, and says nothing about frames.
	excusedUntil time.Time

	// opened is set after the first opening, and acknowledges once the firmware has accepted or
	// refused anything.
	opened, acknowledges bool
	versionKnown         bool
	retransmission       retransmission
	// oneShotSince is when the firmware would not turn retransmission on.
	oneShotSince time.Time
}

// retransmission says whether the adapter sends a frame again after it has given way to another.
type retransmission uint8

const (
	retransmitsByDefault retransmission = iota
	retransmissionNeeded
	retransmissionOn
	retransmissionRefused
)

// openChannel puts an slcan adapter on the bus, whatever state it is in. Frames wait meanwhile.
func (s *session) openChannel(ctx context.Context) error {
	if s.model.Form != adapter.SLCAN {
		return nil
	}
	if err := s.writer.take(ctx); err != nil {
		return err
	}
	defer s.writer.release()
	var known channel
	s.Engine.Do(func() { known, s.channel.opened = s.channel, true })
	if known.opened && !known.acknowledges {
		return s.openWithoutReplies(ctx, known.versionKnown)
	}
	return s.openStepByStep(ctx, known.versionKnown)
}

// openWithoutReplies keeps the adapter off the bus no longer than it must.
func (s *session) openWithoutReplies(ctx context.Context, versionKnown bool) error {
	commands := adapter.SLCANClose + adapter.SLCANBitrate(s.settings.Bitrate) + adapter.SLCANOpen + adapter.SLCANStatus
	if !versionKnown {
		commands += adapter.SLCANVersion
	}
	// An adapter that was still starting up does reply this time.
	s.Engine.Do(func() { s.channel.excusedUntil = s.Engine.Now().Add(longReplyWait) })
	return s.command(ctx, commands)
}

func (s *session) openStepByStep(ctx context.Context, versionKnown bool) error {
	replies := make(chan adapter.TokenKind, repliesKept)
	s.Engine.Do(func() { s.channel.replies = replies })
	defer s.Engine.Do(func() { s.channel.replies = nil })

	// Only a closed channel takes a bitrate. The reply does not count: closing a closed channel is
	// refused, and replies to earlier frames may still be on their way.
	err := s.command(ctx, adapter.SLCANClose)
	sleep(ctx, shortReplyWait)
	wait := shortReplyWait
	for range len(replies) {
		<-replies
		wait = longReplyWait
	}
	// give returns Incomplete if there is no reply, and does nothing after an error.
	give := func(command adapter.Command) (reply adapter.TokenKind) {
		if err == nil {
			err = s.command(ctx, command)
		}
		if err == nil {
			select {
			case reply = <-replies:
			case <-time.After(wait):
			case <-ctx.Done():
				err = ctx.Err()
			}
		}
		return reply
	}
	require := func(command adapter.Command) {
		if give(command) == adapter.Refused {
			err = fmt.Errorf("%w, %s", errChannelRefused, strings.TrimSpace(string(command)))
		}
	}

	if !versionKnown {
		s.Engine.Do(func() { s.channel.excusedUntil = s.Engine.Now().Add(wait + longReplyWait) })
		give(adapter.SLCANVersion)
	}
	require(adapter.SLCANBitrate(s.settings.Bitrate))
	if s.retransmission() != retransmitsByDefault {
		if reply := give(adapter.SLCANRetransmit); err == nil {
			s.Engine.Do(func() { s.noteRetransmission(reply == adapter.Accepted) })
		}
	}
	require(adapter.SLCANOpen)
	if give(adapter.SLCANStatus) != adapter.Incomplete {
		// The last command has its reply, so the next refusal is a frame's.
		s.Engine.Do(func() { s.channel.excusedUntil = time.Time{} })
	}
	return err
}

func (s *session) retransmission() (state retransmission) {
	s.Engine.Do(func() { state = s.channel.retransmission })
	return state
}

const (
	oneShotSummary = "does not send a frame again that had to give way to another, so frames are lost on a busy bus"
	oneShotAdvice  = "It refused the command A1, which turns retransmission on. Update its firmware, or use another adapter."
)

// noteRetransmission takes the outcome of the command that turns it on, with the lock held.
func (s *session) noteRetransmission(on bool) {
	c := &s.channel
	switch {
	case on && c.retransmission != retransmissionOn:
		c.retransmission = retransmissionOn
		s.Log.Info("turned on retransmission, which this adapter leaves off", "link", s.Link.String())
	case !on && c.retransmission == retransmissionNeeded:
		c.retransmission, c.oneShotSince = retransmissionRefused, s.Engine.Now()
		s.Log.Warn("an adapter "+oneShotSummary, "link", s.Link.String(), "advice", oneShotAdvice)
	}
}

func (s *session) channelProblems() []status.Problem {
	if s.channel.retransmission != retransmissionRefused {
		return nil
	}
	return []status.Problem{s.problem(status.ProblemControlMode, status.SeverityError, s.channel.oneShotSince, oneShotSummary, oneShotAdvice)}
}

// command writes to the adapter. The caller has taken the writer.
func (s *session) command(ctx context.Context, command adapter.Command) error {
	err := s.writer.write(ctx, []byte(command), longReplyWait)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return errors.New("the line takes no text, so flow_control may be wrong")
	}
	return err
}

// closeChannel takes the adapter off the bus, where it would go on acknowledging frames that nobody
// reads. One that was unplugged needs no telling.
func (s *session) closeChannel() {
	if s.model.Form == adapter.SLCAN {
		_ = s.writer.write(context.Background(), []byte(adapter.SLCANClose), closeWait)
	}
}

// checkChannel ends a bus-off that the adapter has reported, or else reads its error flags.
func (s *session) checkChannel(ctx context.Context) error {
	var busOff bool
	s.Engine.Do(func() { busOff = s.RestartIsDue() })
	switch {
	case busOff:
		if err := s.openChannel(ctx); err != nil {
			return err
		}
		s.Restarted()
	case s.retransmission() == retransmissionNeeded:
		// The firmware named itself only after the channel was open.
		return s.openChannel(ctx)
	default:
		s.pollFlags(ctx)
	}
	return nil
}

// takeReply takes whatever an slcan adapter says besides frames, with the lock held.
func (s *session) takeReply(token adapter.Token) {
	c := &s.channel
	excused := s.Engine.Now().Before(c.excusedUntil)
	// Most firmware gives its version in words of its own, which are no slcan.
	if token.Kind == adapter.Malformed && excused && !c.versionKnown {
		token.Kind = adapter.Version
	}
	switch token.Kind {
	case adapter.Malformed:
		s.Link.Malformed()
		return
	case adapter.Report:
		s.TakeErrorFrame(token.Frame)
		return
	case adapter.Flags:
		s.takeFlags(token.Flags)
	case adapter.Version:
		c.versionKnown = true
		if token.OneShot && c.retransmission == retransmitsByDefault {
			c.retransmission, c.acknowledges = retransmissionNeeded, true
		}
	default:
		c.acknowledges = true
	}
	if c.replies != nil {
		// Nobody needs more than fit.
		select {
		case c.replies <- token.Kind:
		default:
		}
	} else if token.Kind == adapter.Refused && !excused {
		s.takeRefusal()
	}
}
