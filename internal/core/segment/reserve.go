package segment

import (
	"slices"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/busqueue"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

type reservation struct {
	forStock bool
	// departed is set once the Check ID frames have left, and review is pending until the next step.
	departed bool
	review   *clock.Timer
}

// reserve starts a reservation for a proxy, or for the stock if that is nil.
func (s *Segment) reserve(p *proxy) {
	var alias aliasmap.Alias
	if p != nil && s.aliases.CheckAgain(s.former.byNode[p.node]) {
		alias = s.former.byNode[p.node]
	} else {
		alias = s.pickAlias()
		s.former.taken(alias)
	}
	s.supply.reserving[alias] = &reservation{forStock: p == nil}
	if p == nil {
		s.supply.forStock++
	} else {
		p.alias, s.proxyAt[alias] = alias, p
	}
	checks := frames.CheckIDs(alias, s.self.ID)
	for _, frame := range checks {
		s.tellClients(frame)
	}
	if p == s.own && p.losses > 0 {
		s.upper.Notice(Notice{Kind: OwnCheckSent, Frame: checks[3]})
	}
	for _, j := range s.joins {
		j.check(alias)
	}
	s.noteDeparture(alias)
}

// pickAlias starts to check a free alias, if possible one that is kept for no node.
func (s *Segment) pickAlias() aliasmap.Alias {
	if s.aliases.Count(aliasmap.Free) <= 1 {
		s.forgetQuietestPeer()
	}
	alias, _ := s.aliases.Check()
	if s.former.nodes[alias] == 0 || s.aliases.Count(aliasmap.Free) <= len(s.former.byNode) {
		return alias
	}
	for offset := range aliasmap.Alias(frames.AliasCount) {
		if other := (alias + offset) % frames.AliasCount; s.former.nodes[other] == 0 && s.aliases.CheckAgain(other) {
			s.aliases.Release(alias)
			return other
		}
	}
	return alias
}

// forgetQuietestPeer frees an alias on a segment where none is free. Most of them belong to nodes
// that are long gone, and an owner that is not will object.
func (s *Segment) forgetQuietestPeer() {
	var quietest *peer
	for _, p := range &s.peers {
		if p != nil && (quietest == nil || p.lastHeard().Before(quietest.lastHeard())) {
			quietest = p
		}
	}
	quietest.forget()
}

func (p *peer) lastHeard() time.Time {
	if p.resident == nil {
		return time.Time{}
	}
	return p.resident.heard
}

// noteDeparture starts the wait for objections once every working port has sent the checks. It stops
// waiting for a bus that has stalled, so that the clients are not held up. That bus still gets its
// own full wait.
func (s *Segment) noteDeparture(alias aliasmap.Alias) {
	switch res := s.supply.reserving[alias]; {
	case res == nil || res.departed:
	case !slices.ContainsFunc(s.joins, func(j *join) bool { return j.owes(alias) }):
		res.departed = true
		res.review.Stop()
		s.aliases.Departed(alias, s.clock.Running())
		res.review = s.clock.After(aliasmap.ObjectionTime, func() {
			unopposed, _ := s.aliases.Reserve(s.clock.Running())
			s.reserved(unopposed)
		})
	case !res.review.Pending():
		res.review = s.clock.After(busqueue.StallNoticed, func() { s.noteDeparture(alias) })
	}
}

func (s *Segment) endReservation(alias aliasmap.Alias) {
	if res := s.supply.reserving[alias]; res != nil {
		delete(s.supply.reserving, alias)
		res.review.Stop()
		if res.forStock {
			s.supply.forStock--
		}
	}
}

// reserved takes an alias to which no one objected.
func (s *Segment) reserved(alias aliasmap.Alias) {
	s.endReservation(alias)
	s.supply.losses = 0
	s.tellClients(frames.Control(frames.ReserveID, alias, 0))
	if p := s.proxyAt[alias]; p != nil {
		s.define(p, alias)
	} else {
		s.supply.stock = append(s.supply.stock, alias)
		for _, j := range s.joins {
			j.proceed(alias)
		}
	}
	s.supplyAliases()
}

// giveBack ends our use of an alias, with Alias Map Reset if it was defined for a node.
func (s *Segment) giveBack(alias aliasmap.Alias, node olcb.NodeID) {
	collided := s.peers[alias] != nil
	if !collided {
		s.aliases.Release(alias)
	}
	s.endReservation(alias)
	s.supply.stock = without(s.supply.stock, alias)
	s.proxyAt[alias] = nil
	if node != 0 && !collided {
		s.former.keep(alias, node)
	}
	if node != 0 {
		s.tellClients(frames.Control(frames.MapReset, alias, node))
		s.doubt(node, resetSent)
	}
	for _, j := range s.joins {
		j.withdraw(alias, collided)
	}
}
