// Package roster is what the gateway can tell its owner about the nodes. It learns by listening and
// by asking, as any node could, and routing does not depend on it. It knows neither frames nor queues.
package roster

import (
	"cmp"
	"container/list"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Roster is the list of nodes of one gateway.
type Roster struct {
	routes *route.Table
	clock  *clock.Clock
	report *report.Recorder

	entries map[olcb.NodeID]*entry
	// silent has the entries whose nodes are silent, the longest first.
	silent list.List
	// lastDeath is the time by which the node that was last missed was gone.
	lastDeath  time.Time
	questions  questions
	watching   bool
	watchTimer *clock.Timer
	fetcher    fetcher
	events     *eventtable.Table
	memory     Memory
	// surveyed has the links whose nodes have all been asked to speak since the link came up.
	surveyed map[*link.Link]bool
}

type entry struct {
	node     *route.Node
	names    names
	question question
	// inBootloader is set from when the node has said so until it restarts.
	inBootloader bool
	// starts are the times of its last starts, the newest first.
	starts     [restartsShown]time.Time
	startCount uint32

	// silentPlace is set while the node is silent. It is missed unless it may have left in good order,
	// and vanished if its connection went with it.
	silentPlace      *list.Element
	silentSince      time.Time
	missed, vanished bool
	// beyondGateway keeps for a silent node what its link forgets when it goes down.
	beyondGateway bool
}

// New returns an empty roster.
func New(routes *route.Table, c *clock.Clock, recorder *report.Recorder, seed uint64) *Roster {
	r := &Roster{routes: routes, clock: c, report: recorder, entries: map[olcb.NodeID]*entry{}, surveyed: map[*link.Link]bool{}}
	r.events, r.memory = eventtable.New(seed), noMemory{}
	r.fetcher.pace, r.questions.review, r.watchTimer = c.NewTimer(r.fetchNames), c.NewTimer(r.reviewQuestions), c.NewTimer(r.watchNext)
	return r
}

// NodeRestarted takes a node that has sent Initialization Complete.
func (r *Roster) NodeRestarted(n *route.Node) {
	e := r.entries[n.ID]
	e.inBootloader = false
	r.wantNames(e)
	r.noteStart(e)
}

// NodeRemoved takes a node that has left. One that was silent when its link went down stays silent.
func (r *Roster) NodeRemoved(n *route.Node) {
	if !n.Silent || n.Place.Link.Open() {
		r.forget(r.entries[n.ID])
	}
}

// NodeAdded takes a node that is new, or back after a silence.
func (r *Roster) NodeAdded(n *route.Node) {
	defer r.memory.Added(n)
	e := r.entries[n.ID]
	if e == nil {
		e = &entry{node: n, names: names{info: r.memory.Info(n.ID)}}
		r.entries[n.ID] = e
		r.events.Add(n.ID)
		r.wantNames(e)
		return
	}
	r.endSilence(e)
	e.node, e.vanished = n, false
	if e.missed {
		r.report.Log.Info("a silent node is back", "node", r.Label(n.ID), "link", n.Place.Link.String())
	}
	if e.names.info == (olcb.NodeInfo{}) && e.names.tries < limits.NameTries {
		r.queueNames(e)
	}
}

func (r *Roster) forget(e *entry) {
	if e.silentPlace != nil {
		r.endSilence(e)
	}
	r.dropNames(e)
	delete(r.entries, e.node.ID)
	if !r.memory.Keeps(e.known()) {
		r.events.Forget(e.node.ID)
	}
}

// Spoke takes each message of a node.
func (r *Roster) Spoke(n *route.Node, message olcb.Message) {
	r.events.Hear(&message, r.clock.Now())
	r.memory.Hear(message)
	if message.MTI == olcb.ProtocolSupportReply && len(message.Data) > 2 {
		r.entries[n.ID].inBootloader = responder.Protocols(message.Data[2])&responder.FirmwareUpgradeActive != 0
	}
	if message.Destination == r.routes.Self().ID {
		r.takeNames(r.entries[n.ID], &message)
	} else if responder.Identifies(message.MTI) && r.entries[n.ID].names.calledOut {
		r.requestNames(r.entries[n.ID])
	}
}

// MayAsk reports whether a node can be sent a question that it must spend a buffer on.
func (r *Roster) MayAsk(id olcb.NodeID) bool {
	e := r.entries[id]
	return e != nil && !e.inBootloader && !r.routes.InExchange(id)
}

// Down takes a link that has just gone down.
func (r *Roster) Down(l *link.Link) { delete(r.surveyed, l) }

// Name returns the user's name for a node, else its model, else nothing.
func (r *Roster) Name(id olcb.NodeID) string {
	if self := r.routes.Self(); id == self.ID {
		return displayName(self.Info)
	}
	if e := r.entries[id]; e != nil {
		return displayName(e.names.info)
	}
	return displayName(r.memory.Info(id))
}

func displayName(info olcb.NodeInfo) string {
	return status.Printable(cmp.Or(info.UserName, info.Model))
}

// Nodes returns all nodes, the gateway's own first and the others in no particular order.
func (r *Roster) Nodes() []status.Node {
	r.dropLongSilent()
	self := r.routes.Self()
	own := Describe(self.ID, self.Info)
	own.Own, own.Kind, own.LastHeard = true, status.NodeFull, r.clock.Now()
	nodes := append(make([]status.Node, 0, len(r.entries)+1), own)
	for _, e := range r.entries {
		n, described := e.node, Describe(e.node.ID, e.names.info)
		described.Kind, described.LastHeard = n.Kind, n.Heard
		described.Starts, described.LastStart = e.startCount, e.starts[0]
		described.Segment, described.Link, described.Gateway = n.Place.Link.Segment, n.Place.Link.Name, n.Place.Link.Gateway
		if e.silentPlace != nil {
			described.State = status.NodeSilent
		}
		if n.Place.Alias != 0 {
			described.Alias = n.Place.Alias.String()
		}
		nodes = append(nodes, described)
	}
	return nodes
}

// Counts returns how many nodes Nodes has, and how many of those are silent.
func (r *Roster) Counts() (all, silent int) {
	r.dropLongSilent()
	return len(r.entries) + 1, r.silent.Len()
}

// Describe returns a node that is present, with its names made fit to show.
func Describe(id olcb.NodeID, info olcb.NodeInfo) status.Node {
	return status.Node{
		ID: id.String(), Name: displayName(info), State: status.NodePresent,
		Manufacturer: status.Printable(info.Manufacturer), Model: status.Printable(info.Model),
		HardwareVersion: status.Printable(info.HardwareVersion), SoftwareVersion: status.Printable(info.SoftwareVersion),
		Description: status.Printable(info.UserDescription),
	}
}

// AddSizes counts the entries of the roster's tables.
func (r *Roster) AddSizes(sizes report.Sizes) {
	sizes["names"] += len(r.entries) - r.silent.Len() + r.NamesPending()
	sizes["open questions"] += len(r.questions.open)
}
