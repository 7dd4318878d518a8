package segment

import (
	"container/list"
	"slices"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// proxy is the gateway standing in for one node on one segment.
type proxy struct {
	node olcb.NodeID
	// alias is the one being reserved for it until it is defined, and zero before that.
	alias   aliasmap.Alias
	defined bool
	use     *list.Element
	// neededSince gives it its place in the line for an alias.
	neededSince clock.Moment
	// hurried is set while it is being defined for a command that waits.
	hurried bool
	// losses counts the aliases lost since the last was defined.
	losses int
	// leaving is set once the node has gone, and released once its last message has too.
	leaving, released bool
	// silent is set while the node does not answer, so that no enquiry is answered for it.
	silent bool
	// expiry is pending while the node is nowhere, and may yet come back.
	expiry *clock.Timer
}

// speaksAs returns the proxy that an alias is defined for, or nil.
func (s *Segment) speaksAs(alias aliasmap.Alias) *proxy {
	if p := s.proxyAt[alias]; p != nil && p.defined {
		return p
	}
	return nil
}

func (s *Segment) touch(p *proxy) {
	if p.use != nil && !p.silent {
		s.byUse.MoveToBack(p.use)
	}
}

func (s *Segment) addProxy(id olcb.NodeID) *proxy {
	p := &proxy{node: id}
	s.proxies[id] = p
	s.needAlias(p)
	return p
}

// define binds a reserved alias to a proxy, and sends what waited for it.
func (s *Segment) define(p *proxy, alias aliasmap.Alias) {
	s.aliases.Define(alias, p.node)
	s.former.taken(alias)
	s.former.taken(s.former.byNode[p.node])
	p.alias, p.defined, s.proxyAt[alias] = alias, true, p
	s.tellClients(frames.Control(frames.MapDefinition, alias, p.node))
	if p != s.own {
		p.use = s.byUse.PushBack(p)
	} else if !s.initialized {
		s.initialized = true
		s.tellClients(s.initializationFrame())
	}
	for _, j := range s.joins {
		if p.losses > 0 {
			s.report.Discard(status.DiscardDamaged, j.queue.Relabel(p.node, alias))
		}
		j.proceed(alias)
	}
	p.losses, p.hurried = 0, false
	s.waiting.queue.WakeFlow(order.Flow(p.node))
	s.sendWaiting()
}

func (s *Segment) initializationFrame() can.Frame {
	message := s.self.Initialized()
	return frames.MessagePart(frames.Sequence{Source: s.own.alias, MTI: message.MTI}, frames.Only, message.Data)
}

// answerEnquiry answers Alias Mapping Enquiry (§6.2.3). A node that is known to be beyond the
// segment and has no alias here gets one, since someone here wants to reach it.
func (s *Segment) answerEnquiry(asker *Port, frame *can.Frame) {
	if frame.Length == 0 {
		// Another bus gets the answers once it has got the enquiry.
		answer := outgoing{from: asker.link, notToBuses: true}
		s.sendDefinition(s.own, answer)
		for use := s.byUse.Front(); use != nil; use = use.Next() {
			s.sendDefinition(use.Value.(*proxy), answer)
		}
		s.upper.Notice(Notice{Kind: AliasesWanted, Link: asker.link})
		return
	}
	id := frames.NodeID(frame)
	switch p, where := s.proxies[id], s.upper.Locate(id); {
	case p != nil && !p.silent:
		s.redefine(p, asker.link)
	case where == Beyond:
		s.addProxy(id)
		s.supplyAliases()
	case where != Here && id != 0:
		s.upper.Notice(Notice{Kind: AliasesWanted, Node: id, Link: asker.link})
	}
}

// redefine sends a proxy's definition to all ports, at the cost of the link that asked for it, if any.
func (s *Segment) redefine(p *proxy, asker *link.Link) { s.sendDefinition(p, outgoing{from: asker}) }

// sendDefinition sends a proxy's definition to the ports that out names.
func (s *Segment) sendDefinition(p *proxy, out outgoing) {
	if p.defined && !p.leaving && !p.silent {
		out.frame = frames.Control(frames.MapDefinition, p.alias, p.node)
		out.header, out.node, out.owner = frames.Parse(&out.frame), p.node, p.node
		s.fanOut(&out)
	}
}

// Represent gives a node beyond an alias here before it needs one, if that takes none from another.
func (s *Segment) Represent(id olcb.NodeID) {
	if s.proxies[id] == nil && !s.closed && !s.onlySimple() && s.hasRoomToSpare() {
		s.addProxy(id)
		s.supplyAliases()
	}
}

// yieldTo takes a node that is defining an alias of its own here.
func (s *Segment) yieldTo(id olcb.NodeID) {
	if id != s.self.ID {
		s.NodeHere(id)
	}
}

// NodeHere ends the proxy of a node that is now on the segment itself.
func (s *Segment) NodeHere(id olcb.NodeID) {
	if p := s.proxies[id]; p != nil && p.defined {
		s.retire(p)
	} else if p != nil {
		s.release(p)
	}
}

// NodeBeyond keeps the proxy of a node that has just been heard beyond the segment, and forgets any
// alias of its own that it had here.
func (s *Segment) NodeBeyond(id olcb.NodeID) {
	s.ForgetNode(id)
	if p := s.proxies[id]; p != nil && (p.silent || p.leaving) {
		p.leaving = false
		p.expiry.Stop()
		s.SetSilent(id, false)
	}
}

// SetSilent says that a node beyond has stopped answering, or is back. It keeps its alias meanwhile,
// unless aliases run short. Tools may have asked for that in vain, so it is defined again.
func (s *Segment) SetSilent(id olcb.NodeID, silent bool) {
	if p := s.proxies[id]; p != nil {
		p.silent = silent
		if silent && p.use != nil {
			s.byUse.MoveToFront(p.use)
		}
		s.touch(p)
		s.redefine(p, nil)
	}
}

// NodeGone ends, after a while, the proxy of a node that is no longer anywhere. On one wire, a tool
// can go on addressing a node the moment that it is back.
func (s *Segment) NodeGone(id olcb.NodeID, after time.Duration) {
	if p := s.proxies[id]; p != nil {
		s.SetSilent(id, true)
		p.expiry = s.clock.After(after, func() { s.retire(p) })
	}
}

// retire releases a proxy as soon as its node's last message has left.
func (s *Segment) retire(p *proxy) {
	if !s.busy(p) {
		s.release(p)
	} else if !p.leaving {
		p.leaving = true
		s.leaving = append(s.leaving, p)
		s.tidySoon()
	}
}

// busy reports whether something from the proxy is still on its way to a port that will take it.
func (s *Segment) busy(p *proxy) bool {
	return s.waiting.has(p.node) || s.hasFramesQueued(p)
}

func (s *Segment) hasFramesQueued(p *proxy) bool {
	return slices.ContainsFunc(s.joins, func(j *join) bool { return j.moving() && j.queue.HasFor(p.node) })
}

// OwnMessagesWait reports whether something that the own node has said has yet to leave.
func (s *Segment) OwnMessagesWait() bool { return s.busy(s.own) }

func (s *Segment) releaseLeavers() {
	s.leaving = slices.DeleteFunc(s.leaving, func(p *proxy) bool {
		if p.leaving && !s.busy(p) {
			s.release(p)
		}
		return p.released || !p.leaving
	})
}

// release ends a proxy now.
func (s *Segment) release(p *proxy) {
	if p.released {
		return
	}
	p.released = true
	p.expiry.Stop()
	delete(s.proxies, p.node)
	s.unassign(p)
	for _, j := range s.joins {
		j.discardFor(p.node)
	}
	s.discardWaiting(p)
}

// unassign gives up the alias that a proxy has or is reserving.
func (s *Segment) unassign(p *proxy) {
	if p.use != nil {
		s.byUse.Remove(p.use)
	}
	if p.defined {
		s.giveBack(p.alias, p.node)
	} else if p.alias != 0 {
		s.giveBack(p.alias, 0)
	}
	p.alias, p.defined, p.use = 0, false, nil
}
