// Package overview knows the other lcbgwd gateways of a layout. It tells them this gateway's state,
// reads theirs, and notices when one leaves or vanishes.
//
// No reading may cross a CAN bus, and the routing table cannot tell whether one lies further along a
// path. So each gateway finds out who is at the other end of each of its connections, and lists these
// neighbours in its memory. A reader starts at its own neighbours and follows those lists. What it
// cannot reach that way it only names. Routing does not depend on any of this.
package overview

import (
	"iter"
	"log/slog"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/ownnode"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// Network is what the overview needs of the routing table.
type Network interface {
	Tell(*link.Link, olcb.Message)
	// LinkOf returns the link that a node was last heard on, or nil.
	LinkOf(olcb.NodeID) *link.Link
	NodesOn(*link.Link) int
}

// Directory is what the overview needs of the list of nodes.
type Directory interface {
	// Label names a node in a sentence.
	Label(olcb.NodeID) string
	// Unanswering visits the silent nodes of a link, the longest silent first, and says since when.
	Unanswering(*link.Link) iter.Seq2[olcb.NodeID, time.Time]
}

// Reader reads another node's memory, as ownnode.Node does.
type Reader interface {
	Read(on *link.Link, from olcb.NodeID, wanted ownnode.Range, done func([]byte, error))
}

// Config is what an overview is made with.
type Config struct {
	OwnID     olcb.NodeID
	Network   Network
	Directory Directory
	Reader    Reader
	Clock     *clock.Clock
	Log       *slog.Logger
}

// Overview is one gateway's knowledge of the others.
type Overview struct {
	Config
	// connections are those that are up and have shown who is at their other end.
	connections  []*connection
	connectionOn map[*link.Link]*connection
	// farewells are the neighbours that have left in good order, the oldest first.
	farewells []farewell

	watching, stopped bool
	// gateways are in the order of their IDs.
	gateways []*gateway
	// round reads the neighbours again, and reviewing brings the states up to date.
	round, reviewing *clock.Timer
	lastRound        time.Time
}

// New returns an overview that only answers others, until it is told to Watch.
func New(config Config) *Overview {
	o := &Overview{Config: config, connectionOn: map[*link.Link]*connection{}}
	o.round, o.reviewing = o.Clock.NewTimer(o.startRound), o.Clock.NewTimer(o.review)
	return o
}

// Watch turns the reading of other gateways on or off.
func (o *Overview) Watch(on bool) {
	if on == o.watching {
		return
	}
	o.watching = on
	if on {
		o.round.Start(0)
		return
	}
	o.round.Stop()
	o.reviewing.Stop()
	o.gateways = nil
	for _, c := range o.connections {
		c.link.Gateway, c.link.GatewayWatches = "", false
	}
}

// Refresh says that someone is looking, who should not have to wait a whole round for news.
func (o *Overview) Refresh() {
	if o.active() && o.Clock.Since(o.lastRound) >= limits.GatewayRound/2 {
		o.round.Start(0)
	}
}

// Stop tells the neighbours that this gateway stops in good order. All states then stay as they are.
func (o *Overview) Stop() {
	for _, c := range o.connections {
		o.sayFarewell(c)
	}
	o.stopped = true
	o.round.Stop()
}

func (o *Overview) active() bool { return o.watching && !o.stopped }

// Hear takes each message that is addressed to the own node.
func (o *Overview) Hear(m olcb.Message) {
	switch m.MTI {
	case olcb.SimpleNodeInfoReply:
		o.takeIdentity(m)
	case olcb.TerminateDueToError:
		o.takeFarewell(m)
	default:
	}
}

func (o *Overview) tell(l *link.Link, mti olcb.MTI, to olcb.NodeID, data []byte) {
	o.Network.Tell(l, olcb.Message{MTI: mti, Source: o.OwnID, Destination: to, Data: data})
}

// Connections counts the connections that the overview keeps track of.
func (o *Overview) Connections() int { return len(o.connections) }
