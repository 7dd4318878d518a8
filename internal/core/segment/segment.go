// Package segment is the link layer of one alias space: frames in, messages out, and back. Its ports
// exchange frames as on one wire. Listening to them, it learns which node has which alias (a peer
// is someone else's alias, a resident a node that has one), joins frames into messages, and hands
// those that are for the world beyond to the layer above. For each node beyond that has something to
// say here it reserves an alias and stands in, as a proxy. It knows no other segment, and nothing of
// OpenLCB-TCP.
package segment

import (
	"container/list"
	"slices"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/canlink"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

// Config is what a segment is made with.
type Config struct {
	Name string
	// OwnID is the gateway's node ID, and Seed chooses its aliases.
	OwnID  olcb.NodeID
	Seed   uint64
	Clock  *clock.Clock
	Report *report.Recorder
	// Log is for what the clients get.
	Log   *outbox.Log
	Upper Upper
}

// Segment is one alias space.
type Segment struct {
	name   string
	clock  *clock.Clock
	report *report.Recorder
	upper  Upper
	self   responder.Node

	// clients are those that are up. joins belong to the ports that the gateway opens itself.
	ports   map[*link.Link]*Port
	clients []*Port
	joins   []*join
	run     clientRun

	aliases *aliasmap.Map
	// assembler joins the messages that go beyond. localAssembler joins those between two nodes here
	// only to show them, so what it gives up is no loss.
	assembler, localAssembler *canlink.Assembler
	partialsDue               *clock.Timer

	peers     [frames.AliasCount]*peer
	residents map[olcb.NodeID]*resident
	// strangers counts the peers that have sent a message and are unidentified.
	strangers, heldFrames int
	lastEnquired          time.Time

	// proxies are the nodes that the gateway speaks for here, its own included.
	own     *proxy
	proxies map[olcb.NodeID]*proxy
	proxyAt [frames.AliasCount]*proxy
	// byUse has the proxies that may be evicted, least recently used first.
	byUse      list.List
	leaving    []*proxy
	supply     supply
	waiting    waiting
	doubts     map[olcb.NodeID]doubtCause
	ownIDClaim ownIDClaim
	former     formerAliases
	// initialized is set once the own node has announced itself, and closed once it has left.
	initialized, closed bool

	collisions, evictions uint64

	// Buffers for the message being received, and for the message and the frame being sent.
	received Envelope
	single   can.Data
	parts    []can.Frame
	text     []byte
}

// New returns a segment without ports. The own node starts to reserve its alias when timers next
// run, so that ports added before then see all of it.
func New(config Config) *Segment {
	s := &Segment{
		name: config.Name, clock: config.Clock, report: config.Report, upper: config.Upper,
		self:      responder.Node{ID: config.OwnID},
		ports:     map[*link.Link]*Port{},
		aliases:   aliasmap.New(config.OwnID, config.Seed),
		residents: map[olcb.NodeID]*resident{},
		own:       &proxy{node: config.OwnID},
		supply:    supply{reserving: map[aliasmap.Alias]*reservation{}},
	}
	s.assembler = canlink.NewAssembler(s.damaged)
	s.localAssembler = canlink.NewAssembler(func(canlink.Message, olcb.ErrorCode) {})
	s.partialsDue, s.former.byNode = s.clock.NewTimer(s.expirePartials), map[olcb.NodeID]aliasmap.Alias{}
	s.doubts = map[olcb.NodeID]doubtCause{}
	s.run = clientRun{log: config.Log, end: s.clock.NewTimer(s.endRun)}
	s.waiting = s.newWaiting()
	s.proxies = map[olcb.NodeID]*proxy{config.OwnID: s.own}
	s.supply.rest, s.supply.tidy = s.clock.NewTimer(s.supplyAliases), s.clock.NewTimer(s.tidy)
	s.clock.After(0, s.supplyAliases)
	return s
}

// Name returns the name that the owner has given the segment.
func (s *Segment) Name() string { return s.name }

// expirePartials gives up the unfinished messages whose time has come. It waits for a full bus, on
// which a message's next frame may be losing arbitration.
func (s *Segment) expirePartials() {
	const crowdReview = 100 * time.Millisecond
	now := s.clock.Running()
	if slices.ContainsFunc(s.joins, func(j *join) bool { return j.port.bus != nil && j.port.bus.Crowded() }) {
		s.partialsDue.Start(crowdReview)
		return
	}
	s.assembler.Expire(now)
	s.localAssembler.Expire(now)
	if due := clock.Earlier(s.assembler.Deadline(), s.localAssembler.Deadline()); !due.IsZero() {
		s.partialsDue.Start(due.Sub(now))
	}
}

// Close releases every alias of the gateway's, and ends all traffic but what is queued.
func (s *Segment) Close() {
	s.closed = true
	for _, p := range s.supply.withoutAlias {
		s.release(p)
	}
	for alias := range aliasmap.Alias(frames.AliasCount) {
		state, _ := s.aliases.Lookup(alias)
		if p := s.proxyAt[alias]; p != nil && p != s.own {
			s.release(p)
		} else if p == nil && state.Ours() {
			s.giveBack(alias, 0)
		}
	}
	s.release(s.own)
}

// Closed reports whether Close has been called.
func (s *Segment) Closed() bool { return s.closed }
