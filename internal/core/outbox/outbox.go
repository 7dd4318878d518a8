// Package outbox keeps what waits for a TCP peer, and judges whether the peer keeps up. A peer gets
// every byte in order, or is dropped with a reason. One that falls behind slows the TCP senders that
// feed it, but never below bus speed and only while it shows that it reads, so a sleeping laptop
// holds up no one. The package does not know what the bytes mean.
package outbox

import (
	"fmt"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

const (
	// A client earns a second of patience for reading half of what a full bus sends in one.
	patiencePerByte = time.Second / 14_000
	// TCP shows a slow reader's progress in bursts. A burst after this long a gap is real reading,
	// where earlier ones may only be the kernel's buffers filling.
	provingGap = 400 * time.Millisecond
)

// Connection is what an outbox reports to.
type Connection interface {
	// OutputReady asks for a call of Output.
	OutputReady()
	// Drop says that the peer does not keep up, and that the connection must end.
	Drop(reason status.Disconnect, detail string)
}

// Pool is the outboxes of one gateway, which share a bound on memory.
type Pool struct {
	clock *clock.Clock
	bytes int
	spare []*chunk
}

// NewPool returns a pool without outboxes.
func NewPool(c *clock.Clock) *Pool { return &Pool{clock: c} }

// Bytes returns what waits in all outboxes.
func (p *Pool) Bytes() int { return p.bytes }

// Outbox is the output of one link.
type Outbox struct {
	pool       *Pool
	clock      *clock.Clock
	link       *link.Link
	connection Connection

	waiting backlog
	// accepting ends when the outbox has lost something, or is closed.
	accepting, announced bool

	// Until patientUntil, a congested outbox slows the senders that feed it.
	patientUntil, progressed time.Time
	stuckCheck, drop         *clock.Timer
}

// New returns an outbox that is closed.
func (p *Pool) New(l *link.Link, connection Connection) *Outbox {
	o := &Outbox{pool: p, clock: p.clock, link: l, connection: connection}
	o.stuckCheck = p.clock.NewTimer(o.checkStuck)
	return o
}

// Open starts the output of a new connection.
func (o *Outbox) Open() { o.accepting = true }

// Close forgets what waits.
func (o *Outbox) Close() {
	o.pool.bytes -= o.Backlog()
	o.waiting.clear(o.pool)
	o.stuckCheck.Stop()
	o.drop.Stop()
	o.link.Congested = false
	*o = Outbox{pool: o.pool, clock: o.clock, link: o.link, connection: o.connection, stuckCheck: o.stuckCheck}
}

// Backlog returns how many bytes wait.
func (o *Outbox) Backlog() int { return o.waiting.length }

// Write queues one frame or message. from is the sender to slow if need be, and may be nil. Bulk
// comes in bursts that end by themselves, so its sender is slowed only if the burst does not fit:
// what that sender says next would wait behind all of it.
func (o *Outbox) Write(data []byte, from *link.Link, bulk bool) {
	if o.accepting {
		o.waiting.addCopy(data)
		o.added(&Run{end: len(data), Frames: 1, From: from, Bulk: bulk})
	}
}

// WriteRun queues frames from a log.
func (o *Outbox) WriteRun(run *Run) {
	if o.accepting {
		o.waiting.addRun(run)
		o.added(run)
	}
}

func (o *Outbox) added(run *Run) {
	if !o.announced {
		o.announced, o.progressed = true, o.clock.Now()
		o.connection.OutputReady()
	}
	o.pool.bytes += run.end - run.start
	o.link.Traffic.Out += uint64(run.Frames)
	if o.Backlog() > limits.ClientCongestedBytes {
		o.congest(run)
	}
}

func (o *Outbox) congest(run *Run) {
	now := o.clock.Now()
	if !o.link.Congested {
		o.link.Congested = true
		o.patientUntil = clock.Later(o.patientUntil, now.Add(limits.ClientPatience))
	}
	backlog := o.Backlog()
	if backlog > limits.ClientBacklogBytes ||
		(backlog > 2*limits.ClientCongestedBytes && o.pool.bytes > limits.AllClientsBacklogBytes) {
		reason := status.DisconnectSlow
		if o.clock.Since(o.progressed) >= limits.ClientPatience {
			reason = status.DisconnectStuck
		}
		o.dropSoon(reason, fmt.Sprintf("%d KiB were waiting for it", backlog>>10))
	} else if run.From != nil && now.Before(o.patientUntil) && (!run.Bulk || backlog > limits.ClientBulkBytes) {
		run.From.SlowFor(o, run.Frames)
	}
}

// dropSoon defers the closing, since the caller may be walking the list of links.
func (o *Outbox) dropSoon(reason status.Disconnect, detail string) {
	if o.accepting {
		o.accepting = false
		o.drop = o.clock.After(0, func() { o.connection.Drop(reason, detail) })
	}
}

// Holds implements link.Bottleneck.
func (o *Outbox) Holds(sender *link.Link) bool {
	return o.link.Congested && o.accepting && o.clock.Now().Before(o.patientUntil) && sender.AheadOfPace()
}

// Output returns the next bytes to write, which stay valid until Wrote has counted them. After it
// has returned none, OutputReady announces more.
func (o *Outbox) Output() []byte {
	o.announced = o.Backlog() > 0
	return o.waiting.front()
}

// Wrote says how much of Output the connection took, which may be nothing.
func (o *Outbox) Wrote(count int) {
	if count > 0 {
		o.waiting.drop(count, o.pool)
		o.pool.bytes -= count
		if o.link.Congested {
			o.earnPatience(count)
		}
		o.progressed = o.clock.Now()
		o.link.NoteSent(count)
	}
	if o.Backlog() > 0 && !o.stuckCheck.Pending() {
		o.checkStuck()
	}
}

func (o *Outbox) earnPatience(count int) {
	now := o.clock.Now()
	most := limits.ClientPatience
	if now.Sub(o.progressed) >= provingGap {
		most = limits.ProvenClientPatience
	}
	earned := clock.Later(o.patientUntil, now).Add(time.Duration(count) * patiencePerByte)
	o.patientUntil = clock.Later(o.patientUntil, clock.Earlier(earned, now.Add(most)))
	o.link.Congested = o.Backlog() > limits.ClientCongestedBytes/2
}

func (o *Outbox) checkStuck() {
	limit := limits.ClientStuck
	if o.link.ToGateway || o.link.Kind == status.LinkTCPUplink {
		limit = limits.GatewayStuck
	}
	switch left := limit - o.clock.Since(o.progressed); {
	case o.Backlog() == 0:
	case left <= 0:
		o.dropSoon(status.DisconnectStuck, fmt.Sprintf("it read nothing for %v", limit))
	default:
		o.stuckCheck.Start(left)
	}
}
