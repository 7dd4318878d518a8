package serialport

import (
	"context"
	"time"

	"lcbgwd/internal/device/adapter"
)

// passiveTime is ample for a controller that no node answers to become error-passive, which takes 16 tries.
const passiveTime = 50 * time.Millisecond

// flagPoll is the reading of an slcan adapter's error flags, which some firmware tells in no other way.
type flagPoll struct {
	// answers has the reply to the last request, if nobody has taken it yet.
	answers chan adapter.StatusFlags
	// cannotClear is set once the command that clears an overrun has failed to.
	cannotClear bool

	// The lock guards the rest. history is nil until the firmware has given flags at all.
	history *adapter.FlagHistory
	// refusals counts the frames refused since the last poll.
	refusals int
}

// takeFlags needs the lock held.
func (s *session) takeFlags(flags adapter.StatusFlags) {
	if s.flags.history == nil {
		s.flags.history = adapter.NewFlagHistory(flags)
	}
	select {
	case s.flags.answers <- flags:
	default:
	}
}

// takeRefusal notes a frame that the adapter would not take, with the lock held. An adapter that is
// alone on its bus soon refuses all, so the verdict waits for the flags if there are any.
func (s *session) takeRefusal() {
	if s.flags.history == nil {
		s.TakeErrorFrame(adapter.RefusalReport)
	} else {
		s.flags.refusals++
	}
}

// troubled reports whether the flags say that the adapter is on the bus and cannot get frames through.
// It needs the lock held.
func (f *flagPoll) troubled() bool { return f.history != nil && f.history.Troubled() }

// pollFlags reads the flags, and tells the monitor of the controller's health what is new in them.
func (s *session) pollFlags(ctx context.Context) {
	f := &s.flags
	var hasFlags bool
	var refusals int
	s.Engine.Do(func() { hasFlags, refusals, f.refusals = f.history != nil, f.refusals, 0 })
	if !hasFlags {
		return
	}
	if refusals > 0 {
		sleep(ctx, passiveTime)
	}
	// A second reading tells the flags that reading clears from those that stay.
	first, answered := s.readFlags(ctx, "")
	last := first
	if answered && first != 0 {
		last, answered = s.readFlags(ctx, "")
	}
	if answered && last.Overrun() && !f.cannotClear {
		s.Engine.Do(func() { s.channel.excusedUntil = s.Engine.Now().Add(longReplyWait) })
		first |= last
		last, answered = s.readFlags(ctx, adapter.SLCANClearOverrun)
		f.cannotClear = last.Overrun()
		s.Engine.Do(func() { s.channel.excusedUntil = time.Time{} })
	}
	s.Engine.Do(func() {
		if answered {
			if report := f.history.Report(first, last); report.ID != 0 {
				s.TakeErrorFrame(report)
			}
		}
		for ; refusals > 0 && !f.troubled(); refusals-- {
			s.TakeErrorFrame(adapter.RefusalReport)
		}
	})
}

// readFlags asks for the flags, after another command if one is given. Frames go on meanwhile.
func (s *session) readFlags(ctx context.Context, before adapter.Command) (flags adapter.StatusFlags, answered bool) {
	if s.writer.take(ctx) != nil {
		return 0, false
	}
	discard(s.flags.answers)
	// A line that takes nothing shows as a stall.
	_ = s.command(ctx, before+adapter.SLCANStatus)
	s.writer.release()
	return await(ctx, s.flags.answers, longReplyWait)
}
