package busqueue

import (
	"fmt"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

const (
	watchInterval     = 100 * time.Millisecond
	testFrameInterval = time.Second
	// A frame that waits for slowAfter shows that questions and answers may be delayed.
	slowAfter = 250 * time.Millisecond
	// StallNoticed is the longest that it takes to find that a silent bus takes nothing.
	StallNoticed = limits.BusSilence + 2*watchInterval
)

// liveness is what shows whether a bus takes frames. The verdict is its link's Stalled.
type liveness struct {
	// away is set while a stalled bus has to be joined afresh: it is down, blocked or lost.
	away bool
	// waitingSince is the last confirmation, or when there was work again after none.
	waitingSince, confirmed, lastHeard, stalledSince time.Time
	nextTestFrame                                    time.Time
	watch                                            *clock.Timer
}

func (b *Bus) watchSoon() { b.watch.StartIfIdle(watchInterval) }

// Starved reports whether others have kept the gateway off a living bus for a while.
func (b *Bus) Starved() bool {
	return len(b.inFlight) > 0 && b.clock.Since(b.inFlight[0].taken) >= limits.BusSilence
}

// review moves a bus that takes nothing from flowing to stalled to away. The time in which it is
// busy does not count, since our frames may only be losing arbitration.
func (b *Bus) review() {
	now := b.clock.Now()
	withRoom := b.clock.Since(clock.Later(b.waitingSince, b.fullness.lastBusy))
	if !b.link.Stalled {
		if b.unconfirmed() == 0 && !b.refused {
			return
		}
		if b.clock.Since(clock.Later(b.waitingSince, b.lastHeard)) >= limits.BusSilence || withRoom >= limits.BusStarvation {
			b.stall()
		}
	}
	if !b.away && b.clock.Since(b.waitingSince) >= slowAfter {
		b.link.NoteDelay()
	}
	if b.link.Stalled && !b.away && withRoom >= limits.BusStale {
		b.Close()
		b.port.Reset()
	}
	if b.away {
		b.expire()
	}
	if b.link.Stalled && b.link.Open() && !now.Before(b.nextTestFrame) {
		b.outputReady()
	}
	if b.link.Open() || b.queue.Len() > 0 {
		b.watchSoon()
	}
}

func (b *Bus) stall() {
	b.link.Stalled = true
	b.stalledSince, b.nextTestFrame = b.clock.Now(), b.clock.Now()
	b.report.Log.Warn("the bus takes no frames: what waits for it is discarded after "+limits.BusStale.String(),
		"link", b.link.String(), "advice", b.StallProblem().Advice)
	b.port.Stalled()
}

// sendTestFrame finds out whether a stalled bus is back.
func (b *Bus) sendTestFrame(send func(can.Frame) bool) {
	frame, exists := b.port.TestFrame()
	if now := b.clock.Now(); exists && !now.Before(b.nextTestFrame) {
		b.nextTestFrame = now.Add(testFrameInterval)
		send(frame)
	}
}

// StallProblem is the best guess at why a bus takes nothing.
func (b *Bus) StallProblem() status.Problem {
	problem := status.Problem{Severity: status.SeverityError, Since: b.stalledSince}
	if b.link.Kind == status.LinkCAN {
		problem.Kind = status.ProblemAloneOnBus
		problem.Summary = fmt.Sprintf("Nothing acknowledges the frames on the %v: the gateway seems to be alone on the bus.", b.link)
		problem.Advice = "Check that the layout has power, that the cable is plugged in, and that both ends of the bus are terminated. " +
			"If it has never worked, check the bitrate, and test a HAT with lcbgwd selftest."
	} else {
		problem.Kind = status.ProblemStalled
		problem.Summary = fmt.Sprintf("The %v takes no frames.", b.link)
		problem.Advice = "Check that its bus has power and another node, and that flow_control is right for the adapter."
	}
	return problem
}
