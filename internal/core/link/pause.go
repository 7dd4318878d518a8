package link

import (
	"slices"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

const (
	// paceBurst is how far a slowed sender may run ahead of the slowest pace.
	paceBurst = 50 * time.Millisecond
	// pauseReview is how often the bottlenecks that end with time are looked at.
	pauseReview = 10 * time.Millisecond
)

// Bottleneck is something slower than a sender.
type Bottleneck interface {
	// Holds reports whether a sender that was paused for it must still wait.
	Holds(sender *Link) bool
}

// Senders makes links, and resumes those that are paused.
type Senders struct {
	clock  *clock.Clock
	paused []*Link
	review *clock.Timer
}

// NewSenders returns senders of which none is paused.
func NewSenders(c *clock.Clock) *Senders {
	s := &Senders{clock: c}
	s.review = c.NewTimer(s.Resume)
	return s
}

// NewLink returns a link that is down. resume is called at the end of each pause.
func (s *Senders) NewLink(kind status.LinkKind, name, segment string, resume func()) *Link {
	return &Link{
		Kind: kind, Name: name, Segment: segment, Since: s.clock.Now(),
		isBus: kind == status.LinkCAN || kind == status.LinkSerial, pause: pause{senders: s, resume: resume},
	}
}

// Resume ends the pauses that have no cause any more.
func (s *Senders) Resume() {
	if len(s.paused) == 0 {
		return
	}
	s.paused = slices.DeleteFunc(s.paused, func(l *Link) bool {
		p := &l.pause
		p.causes = slices.DeleteFunc(p.causes, func(b Bottleneck) bool { return !b.Holds(l) })
		if l.Paused() {
			return false
		}
		l.NoteDelay()
		p.resume()
		return true
	})
	if len(s.paused) > 0 {
		s.review.StartIfIdle(pauseReview)
	}
}

// pause is why a TCP connection must not be read for now.
type pause struct {
	senders *Senders
	resume  func()
	causes  []Bottleneck
	// delayedUntil is when the link will have got over its last delay.
	delayedUntil time.Time
	// readBy is when a peer that reads at the pace of a bus has read all that it was sent.
	readBy time.Time
	// pacedBy is the congested client that the sender is keeping pace with, until pacedUntil.
	pacedBy    Bottleneck
	pacedUntil time.Time
}

// Paused reports whether the link's input must wait.
func (l *Link) Paused() bool { return len(l.pause.causes) > 0 }

// Pausable is false for a bus, whose nodes cannot be told to wait.
func (l *Link) Pausable() bool { return !l.isBus }

// PauseFor pauses the link, if it can be, for as long as a bottleneck holds it.
func (l *Link) PauseFor(b Bottleneck) {
	p, s := &l.pause, l.pause.senders
	if !l.Up || !l.Pausable() || slices.Contains(p.causes, b) {
		return
	}
	if !slices.Contains(s.paused, l) {
		s.paused = append(s.paused, l)
	}
	p.causes = append(p.causes, b)
	s.review.StartIfIdle(pauseReview)
}

// ForgetPause is for a link that has gone down.
func (l *Link) ForgetPause() { l.pause.causes = nil }

// SlowFor charges the sender for frames or messages to a congested client. A sender that stays
// under bus speed is never paused by it.
func (l *Link) SlowFor(b Bottleneck, count int) {
	p, now := &l.pause, l.pause.senders.clock.Now()
	if p.pacedBy == nil || !p.pacedBy.Holds(l) {
		p.pacedBy, p.pacedUntil = b, now
	}
	if p.pacedBy != b {
		return
	}
	p.pacedUntil = p.pacedUntil.Add(time.Duration(count) * limits.SlowestPace)
	if p.pacedUntil.Sub(now) > paceBurst {
		l.PauseFor(b)
	}
}

// AheadOfPace reports whether the sender has been charged by SlowFor for time that is yet to come.
func (l *Link) AheadOfPace() bool { return l.pause.senders.clock.Now().Before(l.pause.pacedUntil) }

// NoteDelay says that traffic to or from the link has just had to wait.
func (l *Link) NoteDelay() { l.pause.delayedUntil = l.pause.senders.clock.Now().Add(time.Second) }

// Delayed reports whether a question to the link, or its answer, may be standing in a queue. A
// missing answer then shows nothing.
func (l *Link) Delayed() bool {
	return l.Paused() || l.Congested || l.pause.senders.clock.Now().Before(l.pause.delayedUntil)
}

// NoteSent takes the bytes that a connection has accepted.
func (l *Link) NoteSent(bytes int) {
	// A bus carries about 25 kB/s in either protocol, and the sockets of both ends hide about 30 s of that.
	const perByte, longest = time.Second / 25_000, 30 * time.Second
	now := l.pause.senders.clock.Now()
	l.pause.readBy = now.Add(min(max(l.pause.readBy.Sub(now), 0)+time.Duration(bytes)*perByte, longest))
}

// Lagging reports whether the peer has been sent more than a bus could carry, so that it may not
// have read a question yet. TCP shows that only once all buffers are full.
func (l *Link) Lagging() bool { return l.pause.senders.clock.Since(l.pause.readBy) < -time.Second/4 }
