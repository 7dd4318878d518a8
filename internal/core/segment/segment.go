// Package segment is the link layer of one alias space: frames in, messages out, and back. Three
// owners share the work, each in a package of its own. Package wire gives each frame to the ports that
// should have it, others follows the aliases of the nodes here, and ours reserves aliases for the nodes
// beyond. This package joins them, and does the one job that takes all three: it keeps the alias
// tables of tools right. It knows no other segment, and nothing of OpenLCB-TCP.
package segment

import (
	"cmp"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/core/segment/others"
	"lcbgwd/internal/core/segment/ours"
	"lcbgwd/internal/core/segment/wire"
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
	Signs LoopSigns
}

// Segment is one alias space.
type Segment struct {
	// The layer above calls each owner itself.
	Wire   *wire.Wire
	Others *others.Table
	Ours   *ours.Aliases

	self       responder.Node
	clock      *clock.Clock
	report     *report.Recorder
	upper      Upper
	signs      LoopSigns
	ownIDClaim ownIDClaim
}

// New returns a segment without ports.
func New(config Config) *Segment {
	s := &Segment{self: responder.Node{ID: config.OwnID}, clock: config.Clock, report: config.Report, upper: config.Upper, signs: config.Signs}
	b := &between{segment: s, LoopSigns: config.Signs}
	s.Wire = wire.New(config.Name, s.clock, s.report, config.Log, b)
	s.Ours = ours.New(ours.Config{
		OwnID: config.OwnID, Seed: config.Seed, Clock: s.clock, Report: s.report,
		Wire: s.Wire, Upper: s.upper, Neighbours: b, Signs: s.signs,
	})
	s.Others = others.New(config.OwnID, s.clock, s.report, s.upper, b)
	b.Aliases, b.Table = s.Ours, s.Others
	return s
}

// NodeAt returns the node that has an alias, or zero.
func (s *Segment) NodeAt(alias aliasmap.Alias) olcb.NodeID {
	return cmp.Or(s.Others.NodeAt(alias), s.Ours.NodeAt(alias))
}
