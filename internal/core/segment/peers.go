package segment

import (
	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// peer is an alias that someone else uses on a segment.
type peer struct {
	segment *Segment
	alias   aliasmap.Alias
	port    *Port
	// resident is nil while the alias is unidentified.
	resident *resident
	// expiry forgets an alias that was checked and never reserved.
	expiry *clock.Timer
	// held are its frames for the layer above while question asks who it is.
	held     []heldFrame
	question *clock.Timer
	// stranger is set while it is unidentified and has sent a message, and warned once that was logged.
	stranger, warned bool
}

func (p *peer) place() Place { return Place{p.port.link, p.alias} }

// peerAt returns the peer that has just used an alias on a port.
func (s *Segment) peerAt(port *Port, alias aliasmap.Alias) *peer {
	p := s.peers[alias]
	switch {
	case p == nil:
		p = &peer{segment: s, alias: alias, port: port}
		s.peers[alias] = p
		s.aliases.Learn(alias, 0)
		s.former.taken(alias)
		port.countUnidentified(+1)
	case p.port != port:
		if p.resident == nil {
			p.port.countUnidentified(-1)
			port.countUnidentified(+1)
			s.upper.Notice(Notice{Kind: AliasMisplaced, Link: port.link})
		}
		p.port = port
	}
	p.expiry.Stop()
	return p
}

// forgetUnlessUsed is for an alias that has only been checked.
func (p *peer) forgetUnlessUsed() { p.expiry = p.segment.clock.After(limits.Answer, p.forget) }

func (s *Segment) noteCheck(port *Port, alias aliasmap.Alias) {
	if s.peers[alias] == nil {
		s.peerAt(port, alias).forgetUnlessUsed()
	}
}

func (p *peer) forget() {
	s := p.segment
	p.unbind()
	p.discardHeld()
	p.setStranger(false)
	p.expiry.Stop()
	p.port.countUnidentified(-1)
	s.dropPartials(p.alias)
	s.peers[p.alias] = nil
	s.aliases.Release(p.alias)
}

func (p *peer) setStranger(stranger bool) {
	switch {
	case stranger && !p.stranger:
		p.segment.strangers++
	case !stranger && p.stranger:
		p.segment.strangers--
	}
	p.stranger = stranger
}

// HasStrangers reports whether an alias here has sent a message and not said who it is.
func (s *Segment) HasStrangers() bool { return s.strangers > 0 }

// noteReset takes an Alias Map Reset.
func (s *Segment) noteReset(alias aliasmap.Alias, id olcb.NodeID) {
	if r := s.residents[id]; s.proxies[id] != nil || (r != nil && (r.alias != alias || r.formerAlias != 0)) {
		s.doubt(id, resetHeard)
	}
	p := s.peers[alias]
	if p == nil {
		return
	}
	if len(p.held) > 0 {
		p.identify(id)
	}
	r := p.resident
	left := r != nil && r.alias == alias && (id == 0 || id == r.id)
	p.forget()
	if left {
		s.upper.Notice(Notice{Kind: NodeLeft, Node: r.id})
	}
	// §6.2.4: the alias must not be used for that node any longer.
	for _, j := range s.joins {
		s.report.Discard(status.DiscardUnknownDestination, j.queue.RemoveTo(alias))
	}
}

// voidPeers takes an empty Alias Mapping Enquiry. Its sender stays known: it has just used its
// alias, and will not answer its own enquiry.
func (s *Segment) voidPeers(asker *peer) {
	state, id := s.aliases.Lookup(asker.alias)
	s.aliases.VoidOthers()
	if state == aliasmap.Known {
		s.aliases.Learn(asker.alias, id)
		asker.speaks()
	}
	s.doubt(id, ownEnquiry)
	for port := range s.eachPort {
		// Another bus is asked once the enquiry has left for it.
		if port.bus == nil || port == asker.port {
			s.upper.Notice(Notice{Kind: NodesAsked, Link: port.link})
		}
	}
}

// forgetPeersOn forgets the aliases that were last heard on a port.
func (s *Segment) forgetPeersOn(port *Port) {
	if port.link.Traffic.In == 0 {
		return
	}
	for _, p := range &s.peers {
		if p == nil || p.port != port {
			continue
		}
		if p.resident != nil && len(p.held) > 0 && !port.link.Blocked {
			p.identify(p.resident.id)
		}
		p.forget()
	}
}
