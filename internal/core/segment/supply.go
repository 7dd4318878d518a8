package segment

import (
	"cmp"
	"slices"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/limits"
)

const (
	tidyInterval = 20 * time.Millisecond
	// If the evictionTries oldest proxies still have frames queued, so have the newer ones.
	evictionTries = 32
)

// supply is how a segment's proxies come by their aliases.
type supply struct {
	// withoutAlias are the proxies that have no alias and no reservation.
	withoutAlias []*proxy
	reserving    map[aliasmap.Alias]*reservation
	stock        []aliasmap.Alias
	// forStock counts the reservations that no proxy waits for.
	forStock   int
	losses     int
	rest, tidy *clock.Timer
}

// supplyAliases serves the proxies that need an alias, and then fills the stock.
func (s *Segment) supplyAliases() {
	su := &s.supply
	if s.closed || su.rest.Pending() {
		return
	}
	if s.own.alias == 0 {
		s.reserve(s.own)
	}
	// Conformance checkers expect the own node's start with nothing in between.
	if !s.initialized {
		return
	}
	for len(su.withoutAlias) > 0 {
		p := su.withoutAlias[0]
		served := p.released || p.alias != 0
		fromStock := len(su.stock) > limits.AliasStockForCommands && s.takesAnyAlias(p)
		if !served && !fromStock {
			hasRoom := s.makeRoom(p.neededSince)
			if !hasRoom {
				s.tidySoon()
				return
			}
		}
		su.withoutAlias = su.withoutAlias[1:]
		switch {
		case served:
		case fromStock:
			s.defineFromStock(p)
		default:
			s.reserve(p)
		}
	}
	for len(su.stock)+su.forStock < limits.AliasStock {
		hasRoom := s.makeRoom(s.clock.Moment())
		if !hasRoom {
			s.tidySoon()
			return
		}
		s.reserve(nil)
	}
}

// takesAnyAlias reports whether a proxy may be served from the stock. One that has had an alias gets
// that again, and after a collision checkers expect the next reservation to be that node's.
func (s *Segment) takesAnyAlias(p *proxy) bool { return p.losses == 0 && s.former.byNode[p.node] == 0 }

// needAlias puts a proxy in line for an alias, by the age of its first waiting message. The oldest
// message of all never waits for another, so serving that one first always gets things moving.
func (s *Segment) needAlias(p *proxy) {
	p.neededSince = cmp.Or(s.waiting.since(p.node), s.clock.Moment())
	line := s.supply.withoutAlias
	i, _ := slices.BinarySearchFunc(line, p.neededSince, func(other *proxy, since clock.Moment) int {
		return cmp.Compare(other.neededSince, since)
	})
	s.supply.withoutAlias = slices.Insert(line, i, p)
}

// hurry gives a proxy an alias from the stock at once. The last ones are kept for this, so that an
// event need not wait behind all the nodes that start with a layout.
func (s *Segment) hurry(p *proxy) {
	if res := s.supply.reserving[p.alias]; res != nil {
		res.forStock, s.proxyAt[p.alias] = true, nil
		s.supply.forStock++
	}
	p.hurried = true
	s.defineFromStock(p)
}

func (s *Segment) defineFromStock(p *proxy) {
	alias := s.supply.stock[0]
	s.supply.stock = s.supply.stock[1:]
	s.define(p, alias)
}

// makeRoom reports whether a reservation may start. If aliases are short, it takes one from the least
// recently used proxy that has not needed it for as long.
func (s *Segment) makeRoom(neededSince clock.Moment) bool {
	behind := func(j *join) bool { return j.prompt() && j.queue.Own() >= limits.ReservationFrames }
	if len(s.supply.reserving) >= limits.Reservations || slices.ContainsFunc(s.joins, behind) {
		return false
	}
	if s.spareAliases() > 0 {
		return true
	}
	for use, sending := s.byUse.Front(), 0; use != nil && sending < evictionTries; use = use.Next() {
		p := use.Value.(*proxy)
		if s.hasFramesQueued(p) {
			sending++
		} else if since := s.waiting.since(p.node); since == 0 || since > neededSince {
			s.evict(p)
			return true
		}
	}
	return false
}

func (s *Segment) evict(p *proxy) {
	s.evictions++
	if !s.waiting.has(p.node) {
		s.release(p)
		return
	}
	s.unassign(p)
	for _, j := range s.joins {
		j.discardFor(p.node)
	}
	s.needAlias(p)
}

// spareAliases returns how many more the gateway may take.
func (s *Segment) spareAliases() int {
	count := s.aliasCounts()
	return max(limits.AliasesInUse-count.Remote, limits.ProxyAliasesKept) - count.Defined - count.Stock - count.Reserving
}

// tidySoon comes back to what waits for a queue to drain.
func (s *Segment) tidySoon() { s.supply.tidy.StartIfIdle(tidyInterval) }

func (s *Segment) tidy() {
	s.releaseLeavers()
	if len(s.supply.withoutAlias) > 0 {
		// A question may be among what waits for an alias.
		for port := range s.eachPort {
			port.link.NoteDelay()
		}
	}
	if len(s.leaving) > 0 {
		s.tidySoon()
	}
	s.supplyAliases()
}

// hasRoomToSpare reports whether one more proxy would take no alias from a node that answers.
func (s *Segment) hasRoomToSpare() bool {
	room := s.spareAliases() - len(s.supply.withoutAlias)
	for use := s.byUse.Front(); room <= 0 && use != nil && use.Value.(*proxy).silent; use = use.Next() {
		room++
	}
	return room > 0
}
