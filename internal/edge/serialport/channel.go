package serialport

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"lcbgwd/internal/device/adapter"
)

const (
	// Some firmware answers no command. One that has answered before is given longer.
	shortReplyWait = 100 * time.Millisecond
	longReplyWait  = time.Second
	closeWait      = 250 * time.Millisecond
)

var errChannelRefused = errors.New("the slcan adapter refused a command")

// slcanChannel is the state of an slcan adapter's commands. It stays unused with the other forms.
type slcanChannel struct {
	// cutShort is set when part of a line may have been sent. The port's writing guards it.
	cutShort bool

	// The lock guards the rest. replies is set while commands wait for theirs.
	replies  chan adapter.TokenKind
	hasFlags bool
}

// mend ends a line that was cut short, which would otherwise spoil the next.
func (c *slcanChannel) mend(text []byte) []byte {
	if !c.cutShort {
		return text
	}
	c.cutShort = false
	return append([]byte(adapter.SLCANEnd), text...)
}

// openChannel first closes a channel that was left open, since that takes no bitrate.
func (s *serialPort) openChannel(ctx context.Context) error {
	if s.model.Form != adapter.SLCAN {
		return nil
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	const repliesKept = 16
	replies := make(chan adapter.TokenKind, repliesKept)
	s.Engine.Do(func() { s.channel.replies = replies })
	defer s.Engine.Do(func() { s.channel.replies = nil })

	// Closing a closed channel is refused, and replies to earlier frames may still be on their way.
	if err := s.command(ctx, adapter.SLCANClose); err != nil {
		return err
	}
	time.Sleep(shortReplyWait)
	wait := shortReplyWait
	for range len(replies) {
		<-replies
		wait = longReplyWait
	}
	for _, command := range []adapter.Command{adapter.SLCANBitrate(s.settings.Bitrate), adapter.SLCANOpen, adapter.SLCANStatus} {
		if err := s.command(ctx, command); err != nil {
			return err
		}
		select {
		case reply := <-replies:
			if reply == adapter.Refused && command != adapter.SLCANStatus {
				return fmt.Errorf("%w, %s", errChannelRefused, strings.TrimSpace(string(command)))
			}
		case <-time.After(wait):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

func (s *serialPort) command(ctx context.Context, command adapter.Command) error {
	err := s.writeOut(ctx, []byte(command), longReplyWait)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return errors.New("the line takes no text, so flow_control may be wrong")
	}
	return err
}

// closeChannel takes the adapter off the bus, where it would go on acknowledging frames that nobody
// reads. One that was unplugged needs no telling.
func (s *serialPort) closeChannel() {
	if s.model.Form == adapter.SLCAN {
		_ = s.writeOut(context.Background(), []byte(adapter.SLCANClose), closeWait)
	}
}

// checkChannel asks for the error flags, or ends a bus-off.
func (s *serialPort) checkChannel(ctx context.Context) error {
	var restart, ask bool
	s.Engine.Do(func() { restart, ask = s.RestartIsDue(), s.channel.hasFlags })
	switch {
	case restart:
		if err := s.openChannel(ctx); err != nil {
			return err
		}
		s.Restarted()
	case ask:
		s.writing.Lock()
		defer s.writing.Unlock()
		// A line that takes nothing shows as a stall.
		_ = s.command(ctx, adapter.SLCANStatus)
	}
	return nil
}

// takeReply takes whatever an slcan adapter says besides frames, with the lock held.
func (s *serialPort) takeReply(token adapter.Token) {
	c := &s.channel
	c.hasFlags = c.hasFlags || token.Kind == adapter.Flags
	switch {
	case c.replies != nil && token.Kind != adapter.Report:
		select {
		case c.replies <- token.Kind:
		default:
		}
	case token.Kind == adapter.Refused:
		s.TakeErrorFrame(adapter.RefusalReport)
	case token.Frame.ID != 0:
		s.TakeErrorFrame(token.Frame)
	}
}
