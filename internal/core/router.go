// Package core wires the protocol's layers together, and is the face that package gateway and the
// simulation call. It takes frames, bytes and the time, and queues what to send. Neither it nor any
// layer has sockets, goroutines, a clock or randomness of its own, so the same calls and seed always
// give the same output. It holds no rule of the protocol, and is not safe for concurrent use.
package core

import (
	"log/slog"
	"math/rand/v2"
	"time"

	"lcbgwd/internal/core/boards"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/distress"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/loop"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/core/overview"
	"lcbgwd/internal/core/ownnode"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/core/roster"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Config is what a router is made with.
type Config struct {
	NodeID olcb.NodeID
	Info   olcb.NodeInfo
	// Seed chooses aliases and loop probes. It must differ between runs and between gateways.
	Seed   uint64
	Logger *slog.Logger
	// Tap may be nil.
	Tap Tap
}

// Tap is shown each frame and each whole message once, while it is active.
type Tap = report.Tap

// Router joins segments, OpenLCB-TCP connections and the gateway's own node.
type Router struct {
	random *rand.Rand
	clock  *clock.Clock
	report *report.Recorder

	senders  *link.Senders
	outboxes *outbox.Pool
	routes   *route.Table
	loops    *loop.Guard
	roster   *roster.Roster
	boards   *boards.Register
	own      *ownnode.Node
	gateways *overview.Overview
	distress distress.Listener
	// complete, if set, adds what the edge knows to a status.
	complete func(*status.Status)

	segments []*Segment
	tcp      linkSet
	// closing is set once the router takes no more input.
	closing bool
}

// New returns a router with no segment and no link.
func New(config Config, now time.Time) *Router {
	c := clock.New(now)
	r := &Router{
		random: rand.New(rand.NewPCG(config.Seed, uint64(config.NodeID))),
		clock:  c, report: report.New(c, config.Logger, config.Tap),
		senders: link.NewSenders(c), outboxes: outbox.NewPool(c),
	}
	r.routes = route.New(responder.Node{ID: config.NodeID, Info: config.Info, Protocols: ownnode.Protocols}, c, r.report)
	r.loops = loop.New(r.routes, c, r.report, r.random)
	r.roster = roster.New(r.routes, c, r.report, config.Seed)
	r.boards = boards.New(boards.Below{Clock: c, Report: r.report, Routes: r.routes, Roster: r.roster, HasSegment: r.hasSegment}, config.Seed)
	r.report.Overhear = r.roster.Overhear
	r.addOwnNode()
	r.routes.ReportTo(r.loops, aboveRoutes{r.roster, r})
	return r
}

// Advance sets the time for the calls that follow, and does what has come due.
func (r *Router) Advance(now time.Time) {
	r.clock.Set(now)
	r.report.PollTap()
	r.clock.RunDue()
	r.senders.Resume()
}

// Deadline returns when Advance must next be called, or the zero time if nothing is pending. A call
// that comes much later shows that the process was not running, and no time-out counts that time.
func (r *Router) Deadline() time.Time { return r.clock.Next() }

// SetInfo changes what the own node says of itself.
func (r *Router) SetInfo(info olcb.NodeInfo) {
	renamed := info != r.routes.Self().Info
	r.routes.SetInfo(info)
	if renamed {
		r.own.IdentifyEvents()
	}
}

// SetTCPSimpleFilter turns simple-node filtering on or off for OpenLCB-TCP connections.
func (r *Router) SetTCPSimpleFilter(on bool) { r.routes.SetTCPSimpleFilter(on) }

// Watch says that someone is looking at the nodes, so that their names are fetched and other gateways read.
func (r *Router) Watch() {
	r.roster.Watch()
	r.gateways.Refresh()
}

// WatchNodes turns on or off the asking of quiet nodes whether they are still there, and the
// reading of other gateways.
func (r *Router) WatchNodes(on bool) {
	r.roster.WatchNodes(on)
	r.gateways.Watch(on)
	r.boards.WatchNodes(on)
}

// StopInput makes the router ignore all further frames and messages, so that its queues can drain.
// It tells the neighbouring gateways that this one stops in good order.
func (r *Router) StopInput() {
	r.closing = true
	r.loops.Stop()
	r.gateways.Stop()
	r.own.ProduceHealth(nil)
}
