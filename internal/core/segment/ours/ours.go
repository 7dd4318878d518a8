// Package ours keeps the gateway's aliases on one segment: messages in, frames out. A node beyond the
// segment speaks here under a proxy, which is an alias that the gateway has reserved for it. The
// package reserves such aliases on each port, keeps a few in stock, defends them, and takes them from
// idle proxies when they run short. It holds the messages that wait for one. It does not join frames
// into messages, and of others' aliases it knows only that they are taken.
package ours

import (
	"container/list"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/core/segment/wire"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

// Whereabouts is where a node is, as seen from a segment.
type Whereabouts uint8

// The answers of Upper.Locate.
const (
	Nowhere Whereabouts = iota
	Here
	Beyond
	// SilentBeyond is Beyond for a node that has stopped answering.
	SilentBeyond
)

// Upper is the world beyond the segment.
type Upper interface {
	// Locate says where a node was last heard.
	Locate(olcb.NodeID) Whereabouts
	// Route takes a message that the segment has made, or that it was given and cannot deliver.
	Route(link.Envelope)
	// NodeWanted takes a node whose alias someone behind a link has asked for, and that the gateway
	// cannot answer for. AllWanted takes an enquiry for every alias.
	NodeWanted(olcb.NodeID, *link.Link)
	AllWanted()
}

// Neighbours is the rest of the segment.
type Neighbours interface {
	// PlaceOf returns the alias of a node on the segment, which is zero for any other.
	PlaceOf(olcb.NodeID) link.Place
	// ForgetQuietest frees one of others' aliases, when none is left.
	ForgetQuietest()
	// Recheck takes a node for which an Alias Map Reset has been sent. Some stacks then forget the node,
	// whichever of its aliases that was for.
	Recheck(olcb.NodeID)
	// PortJoined takes a port on which the own node has just been announced.
	PortJoined(*wire.Port)
	// EnquirySent takes an empty Alias Mapping Enquiry that has left for a port, and where it came from.
	EnquirySent(to *wire.Port, asker link.Place)
}

// LoopSigns takes what may show a loop, or the end of one.
type LoopSigns interface {
	// AliasMisplaced takes a link on which an alias was heard that belongs elsewhere.
	AliasMisplaced(*link.Link)
	// OwnCheckSent takes the last Check ID frame for the own alias, and its link unless it went to clients.
	OwnCheckSent(can.Frame, *link.Link)
	// PathLost takes a bus that has stopped taking frames.
	PathLost(*link.Link)
}

// Config is what the aliases of a segment are made with.
type Config struct {
	// OwnID is the gateway's node ID, and Seed chooses its aliases.
	OwnID      olcb.NodeID
	Seed       uint64
	Clock      *clock.Clock
	Report     *report.Recorder
	Wire       *wire.Wire
	Upper      Upper
	Neighbours Neighbours
	Signs      LoopSigns
}

// Aliases is those that the gateway has on one segment.
type Aliases struct {
	clock      *clock.Clock
	report     *report.Recorder
	wire       *wire.Wire
	upper      Upper
	neighbours Neighbours
	signs      LoopSigns

	states *aliasmap.Map
	joins  []*Join
	// proxies are the nodes that the gateway speaks for here, its own included.
	own     *proxy
	proxies map[olcb.NodeID]*proxy
	proxyAt [frames.AliasCount]*proxy
	// byUse has the proxies that may be evicted, the first to go first.
	byUse   list.List
	former  formerAliases
	stock   stock
	waiting waiting
	// initialized is set once the own node has announced itself, and closed once it has left.
	initialized, closed   bool
	collisions, evictions uint64
	// parts are the frames of the message being sent.
	parts []can.Frame
}

// New starts to reserve the own node's alias when timers next run, so that ports which are added
// before then see all of it.
func New(config Config) *Aliases {
	a := &Aliases{
		clock: config.Clock, report: config.Report, wire: config.Wire,
		upper: config.Upper, neighbours: config.Neighbours, signs: config.Signs,
		states: aliasmap.New(config.OwnID, config.Seed), own: &proxy{node: config.OwnID},
		former: formerAliases{byNode: map[olcb.NodeID]aliasmap.Alias{}},
	}
	a.proxies, a.waiting = map[olcb.NodeID]*proxy{config.OwnID: a.own}, a.newWaiting()
	a.stock = stock{
		reserving: map[aliasmap.Alias]*reservation{},
		rest:      a.clock.NewTimer(a.provide), retry: a.clock.NewTimer(a.provideAgain),
	}
	a.clock.After(0, a.provide)
	return a
}

// AliasInUse says that another has an alias.
func (a *Aliases) AliasInUse(alias aliasmap.Alias) {
	a.states.Learn(alias, 0)
	a.former.taken(alias)
}

// AliasFree says that another has given an alias up.
func (a *Aliases) AliasFree(alias aliasmap.Alias) { a.states.Release(alias) }

// Close releases every alias, and sends nothing more.
func (a *Aliases) Close() {
	a.closed = true
	for _, p := range a.stock.withoutAlias {
		a.release(p)
	}
	for alias := range aliasmap.Alias(frames.AliasCount) {
		state, _ := a.states.Lookup(alias)
		if p := a.proxyAt[alias]; p != nil && p != a.own {
			a.release(p)
		} else if p == nil && state.Ours() {
			a.giveBack(alias, 0)
		}
	}
	a.release(a.own)
}

// Closed reports whether Close has been called.
func (a *Aliases) Closed() bool { return a.closed }

func (a *Aliases) initializationFrame() can.Frame {
	message := (&responder.Node{ID: a.own.node}).Initialized()
	return frames.MessagePart(frames.Sequence{Source: a.own.alias, MTI: message.MTI}, frames.Only, message.Data)
}
