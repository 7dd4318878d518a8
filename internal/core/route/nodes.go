package route

import (
	"container/list"
	"iter"
	"time"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Node is a node that the gateway has heard. The layers above only read it.
type Node struct {
	ID   olcb.NodeID
	Kind status.NodeKind
	// Place is where it was last heard, at the time Heard. It came to that link from another at Moved.
	Place        Place
	Heard, Moved time.Time
	// Silent is set from when it has missed its questions until it is heard. It is routed to all the same.
	Silent bool

	// path is nil once it has left.
	path   *path
	entry  *list.Element
	recent recent
	// awaitedSince is when it was sent a datagram or stream data that it has yet to answer.
	awaitedSince time.Time
	// lastSentStatus is set if the last datagram for it was part of a reading between gateways.
	lastSentStatus bool
	// introduced is set once other gateways must have heard of it, and deferred while it gets more time for that.
	introduced, deferred bool
	// mayHaveMoved is set from when its connection may have been replaced until it is heard.
	mayHaveMoved bool
}

// Present reports whether the node is still in the table.
func (n *Node) Present() bool { return n.path != nil }

// reachable reports whether a message can be addressed to the node now.
func (n *Node) reachable() bool {
	if n.path.segment == nil {
		return !n.mayHaveMoved
	}
	return n.path.segment.lower.Others.PlaceOf(n.ID).Link != nil
}

// Nodes visits the nodes link by link. None may be removed meanwhile.
func (t *Table) Nodes() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		for p := range t.eachPath {
			for n := range p.eachNode {
				if !yield(n) {
					return
				}
			}
		}
	}
}

// locate notes that a node was heard at a place. It returns nil past the limits.
func (t *Table) locate(id olcb.NodeID, at Place) *Node {
	n := t.nodes[id]
	if n == nil {
		return t.addNode(id, at)
	}
	n.Heard, n.mayHaveMoved = t.clock.Now(), false
	if n.Place != at {
		t.move(n, at)
	}
	if n.Silent {
		t.SetSilent(n, false)
		t.upper.NodeAdded(n)
	}
	return n
}

func (t *Table) addNode(id olcb.NodeID, at Place) *Node {
	p := t.paths[at.Link]
	if p.nodes.Len() >= limits.NodesPerLink || len(t.nodes) >= limits.Nodes {
		t.refuseNode(at.Link)
		return nil
	}
	n := &Node{ID: id, Kind: status.NodeUnknown, Place: at, Heard: t.clock.Now()}
	t.nodes[id] = n
	delete(t.redials.cutOff, id)
	t.attach(n, p)
	t.upper.NodeAdded(n)
	return n
}

func (t *Table) move(n *Node, to Place) {
	from := n.Place.Link
	n.Place, n.recent.lastMove = to, t.clock.Uptime()
	if to.Link != from {
		p := t.paths[to.Link]
		noteRedial(n.path, p)
		t.detach(n)
		t.attach(n, p)
		n.Moved = t.clock.Now()
	}
	t.signs.NodeMoved(n, from)
}

func (t *Table) attach(n *Node, p *path) {
	n.path, n.entry = p, p.nodes.PushBack(n)
	p.countNode(n.Kind, +1)
	// What comes by OpenLCB-TCP is never addressed unless it has just spoken.
	n.introduced, n.deferred = p.segment == nil, false
	t.introduceSoon()
	for _, s := range t.segments {
		s.forgetEvents(n.ID)
		if s == p.segment {
			s.lower.Ours.NodeHere(n.ID)
			s.listing.expect(n, false)
		} else {
			s.lower.Others.ForgetNode(n.ID)
			s.lower.Ours.NodeBeyond(n.ID)
		}
	}
}

func (t *Table) detach(n *Node) {
	p := n.path
	p.nodes.Remove(n.entry)
	p.countNode(n.Kind, -1)
	if s := p.segment; s != nil {
		delete(s.listing.pending, n)
	}
	n.path, n.entry = nil, nil
}

// SetSilent starts or ends a node's silence, in which the gateway answers no enquiry for it.
func (t *Table) SetSilent(n *Node, silent bool) {
	n.Silent = silent
	for _, s := range t.segments {
		s.lower.Ours.SetSilent(n.ID, silent)
	}
	t.introduceSoon()
}

// RemoveNode forgets a node that has left, and ends its proxies.
func (t *Table) RemoveNode(n *Node) {
	// A node that has reset its alias is back within moments, or has left in good order.
	patience := limits.ProxyAfterLink
	if n.Place.Link.Open() {
		patience = limits.Answer
	}
	t.detach(n)
	delete(t.nodes, n.ID)
	for _, s := range t.segments {
		s.lower.Ours.NodeGone(n.ID, patience)
		s.lower.Others.ForgetNode(n.ID)
		s.forgetEvents(n.ID)
	}
	// Another node may have had to do without an alias.
	if len(t.nodes) > 0 {
		t.introduceSoon()
	}
	t.upper.NodeRemoved(n)
}

// learn takes from a node's message what it says about the node.
func (t *Table) learn(n *Node, message *olcb.Message) {
	n.introduced = n.introduced || !message.MTI.Addressed()
	if !n.path.link.IsBus() && eventproto.IsAnnouncement(message.MTI) {
		n.path.noteAnnouncement()
	}
	if s := n.path.segment; s != nil {
		s.learnEvents(n, message)
	}
	if !responder.Identifies(message.MTI) {
		return
	}
	if claimed, named := olcb.ReadNodeID(message.Data); named && claimed != n.ID {
		if claimed == t.self.ID || t.nodes[claimed] != nil {
			t.signs.IDClaimed(n, claimed)
		}
		return
	}
	kind := status.NodeFull
	if message.MTI == olcb.InitializationCompleteSimple || message.MTI == olcb.VerifiedNodeIDSimple {
		kind = status.NodeSimple
	}
	if kind != n.Kind {
		n.path.countNode(kind, +1)
		n.path.countNode(n.Kind, -1)
		n.Kind = kind
	}
	if responder.IsInitialized(message.MTI) {
		n.path.sawStart = true
		t.signs.NodeRestarted(n)
		t.upper.NodeRestarted(n)
		if s := n.path.segment; s != nil {
			s.forgetEvents(n.ID)
			s.listing.expect(n, true)
		}
	}
}

func (t *Table) refuseNode(l *link.Link) {
	t.report.Discard(status.DiscardLimit, 1)
	t.report.Log.Warn("too many nodes: messages from new ones are discarded", "link", l.String(),
		"limit_for_a_link", limits.NodesPerLink, "limit", limits.Nodes,
		"advice", "A program there may be making up node IDs. Reconnecting it clears them.")
}
