package busqueue

import (
	"cmp"
	"slices"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
)

const (
	measuringWindow = 250 * time.Millisecond
	// Others that take busyShare of the time may be all that keeps our frames off the bus. It is
	// full if fullShare is in use then.
	busyShare = 0.5
	fullShare = 0.85
	// A bus that has not been full for fullPause has got over it.
	fullPause    = 2 * time.Second
	busiestNamed = 3
)

// fullness measures how much of the bus its own nodes take.
type fullness struct {
	windowStart                           time.Time
	allBits, othersBits, announcementBits int
	lastBusy                              time.Time

	// These describe the present or last stretch in which the bus was full. unannounced is the part
	// of it that was not mostly announcements.
	fullSince, lastFull time.Time
	unannounced         time.Duration
	framesFrom          map[aliasmap.Alias]int
	logged              bool
}

func (b *Bus) countOthers(h *frames.Header, bits int) {
	c := &b.fullness
	if length := b.clock.Since(c.windowStart); length >= measuringWindow {
		b.endWindow(length)
	}
	c.allBits += bits
	c.othersBits += bits
	if eventproto.IsAnnouncement(h.MTI) {
		c.announcementBits += bits
	}
	if c.framesFrom != nil {
		c.framesFrom[h.Source]++
	}
}

func (b *Bus) endWindow(length time.Duration) {
	c, now := &b.fullness, b.clock.Now()
	share := func(bits int) float64 { return float64(b.duration(bits)) / float64(length) }
	busy := share(c.othersBits) >= busyShare
	if busy {
		c.lastBusy = now
		b.link.NoteDelay()
	}
	if now.Sub(c.lastFull) > fullPause {
		c.framesFrom = nil
	}
	if busy && share(c.allBits) >= fullShare {
		b.extendFullStretch(length)
	}
	c.windowStart, c.allBits, c.othersBits, c.announcementBits = now, 0, 0, 0
}

func (b *Bus) extendFullStretch(length time.Duration) {
	c := &b.fullness
	if c.framesFrom == nil {
		c.fullSince, c.unannounced, c.framesFrom, c.logged = c.windowStart, 0, map[aliasmap.Alias]int{}, false
	}
	c.lastFull = b.clock.Now()
	if 2*c.announcementBits < c.othersBits {
		c.unannounced += length
	}
	if b.fullForLong() && !c.logged {
		c.logged = true
		b.report.Log.Warn("a bus's own nodes keep it full", "link", b.link.String(), "advice", "lcbgwd status names the busiest.")
	}
}

// fullForLong allows a power-up more time than other traffic.
func (b *Bus) fullForLong() bool {
	c := &b.fullness
	return c.framesFrom != nil && b.clock.Since(c.lastFull) <= fullPause &&
		(c.unannounced >= limits.BusFull || c.lastFull.Sub(c.fullSince) >= limits.BusFullAtPowerUp)
}

// Busy reports whether frames that others have kept off the bus may still be about to come.
func (b *Bus) Busy() bool { return b.clock.Since(b.fullness.lastBusy) < 4*measuringWindow }

// Talker is an alias, and its share of the frames on a full bus.
type Talker struct {
	Alias aliasmap.Alias
	Share float64
}

// Busiest returns the aliases that have sent most, if the bus's own nodes have kept it full for long.
func (b *Bus) Busiest() (talkers []Talker, since time.Time) {
	if !b.fullForLong() {
		return nil, since
	}
	total := 0
	for _, count := range b.fullness.framesFrom {
		total += count
	}
	for alias, count := range b.fullness.framesFrom {
		talkers = append(talkers, Talker{alias, float64(count) / float64(total)})
	}
	slices.SortFunc(talkers, func(a, b Talker) int { return cmp.Or(cmp.Compare(b.Share, a.Share), cmp.Compare(a.Alias, b.Alias)) })
	return talkers[:min(len(talkers), busiestNamed)], b.fullness.fullSince
}
