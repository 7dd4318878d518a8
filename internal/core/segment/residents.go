package segment

import (
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/olcb"
)

// resident is a node that has an alias of its own on the segment. One that claims the gateway's ID
// stays out of the table, and has no alias noted.
type resident struct {
	id olcb.NodeID
	// alias is the one that it last used. formerAlias stays valid too, since two nodes may have the
	// same ID.
	alias, formerAlias aliasmap.Alias
	// defined is where its last Alias Map Definition came from, and so has the alias in all tables.
	defined Place
	// The layer above was last told that the node was at this place at this time.
	place Place
	heard time.Time
}

// defined takes the peer's Alias Map Definition.
func (p *peer) defined(id olcb.NodeID) {
	p.identify(id)
	if r := p.resident; r != nil && r.id == id {
		if before := r.defined; before.Link != nil && before.Link != p.port.link && before.Alias != p.alias {
			p.segment.doubt(id, crossedDefinitions)
		}
		r.defined = p.place()
	}
}

// identify binds the alias to a node, and releases what waited for that.
func (p *peer) identify(id olcb.NodeID) {
	s := p.segment
	if id == 0 {
		return
	}
	if old := p.resident; old != nil && old.id != id {
		s.dropPartials(p.alias)
		p.unbind()
		if old.id != s.self.ID && old.alias == 0 {
			s.upper.Notice(Notice{Kind: NodeLeft, Node: old.id})
		}
	}
	r := s.admit(id, p.place())
	if r == nil {
		return
	}
	if p.resident == nil {
		p.resident = r
		p.setStranger(false)
		p.port.countUnidentified(-1)
	}
	s.aliases.Learn(p.alias, id)
	p.speaks()
	p.releaseHeld()
	if id != s.self.ID {
		s.upper.Notice(Notice{Kind: NodeReachable, Node: id})
	}
}

// admit returns the resident with an ID, or nil if the layer above has no room for a new node.
func (s *Segment) admit(id olcb.NodeID, at Place) *resident {
	if id == s.self.ID {
		s.upper.Notice(Notice{Kind: OwnIDClaimed, Link: at.Link})
		s.reclaimOwnID(at.Alias)
		return &resident{id: id}
	}
	admitted := s.upper.Heard(id, at)
	if !admitted {
		return nil
	}
	r := s.residents[id]
	if r == nil {
		r = &resident{id: id}
		s.residents[id] = r
	}
	r.place, r.heard = at, s.clock.Now()
	return r
}

// speaks notes that the peer's node was heard under this alias, on this port.
func (p *peer) speaks() {
	s, r := p.segment, p.resident
	if r.id == s.self.ID {
		return
	}
	// Frames come in batches with one time, of which the layer above need hear only once.
	if now := s.clock.Now(); r.place != p.place() || !r.heard.Equal(now) {
		r.place, r.heard = p.place(), now
		s.upper.Heard(r.id, r.place)
	}
	if r.alias == p.alias {
		return
	}
	if r.formerAlias != p.alias {
		s.forgetOwner(r.formerAlias)
	}
	r.alias, r.formerAlias = p.alias, r.alias
	s.doubt(r.id, undefinedAlias)
}

// unbind makes the peer unidentified.
func (p *peer) unbind() {
	s, r := p.segment, p.resident
	if r == nil {
		return
	}
	if r.alias == p.alias {
		r.alias, r.formerAlias = r.formerAlias, 0
	} else if r.formerAlias == p.alias {
		r.formerAlias = 0
	}
	if r.alias == 0 {
		delete(s.residents, r.id)
	}
	p.resident = nil
	p.port.countUnidentified(+1)
	s.aliases.Learn(p.alias, 0)
}

// forgetOwner forgets whose an alias is, and the alias too unless frames from it wait.
func (s *Segment) forgetOwner(alias aliasmap.Alias) {
	p := s.peers[alias]
	if p == nil {
		return
	}
	p.unbind()
	if len(p.held) == 0 {
		p.forget()
	}
}

// ForgetNode forgets the aliases of a node that is no longer here.
func (s *Segment) ForgetNode(id olcb.NodeID) {
	if r := s.residents[id]; r != nil {
		s.forgetOwner(r.formerAlias)
		s.forgetOwner(r.alias)
	}
}

// Reaches reports whether a message can be addressed to a node here now.
func (s *Segment) Reaches(id olcb.NodeID) bool {
	return s.residents[id] != nil
}
