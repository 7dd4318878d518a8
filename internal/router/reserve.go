package router

import (
	"slices"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	// A reservation stops waiting for a bus that has stalled, so that the segment's clients are not
	// held up. The bus still gets its own full wait.
	departureReview = limits.BusSilence + 2*watchInterval
	// After lossStreak checks lost in a row, reserving rests, or an echo would spin it at full speed.
	lossStreak   = 8
	lossRest     = 200 * time.Millisecond
	tidyInterval = 20 * time.Millisecond
	// If the evictionTries oldest proxies still have frames queued, so have the newer ones.
	evictionTries = 32
)

// supply is how a segment's proxies come by their aliases.
type supply struct {
	// needy proxies have no alias and no reservation.
	needy     []*proxy
	reserving map[aliasmap.Alias]*reservation
	stock     []aliasmap.Alias
	// forStock counts the reservations that no proxy waits for.
	forStock   int
	losses     int
	rest, tidy *timer
}

type reservation struct {
	forStock bool
	// departed is set once the Check ID frames have left, and review is pending until then.
	departed bool
	review   *timer
}

// supplyAliases serves the proxies that need an alias, and then fills the stock.
func (s *Segment) supplyAliases() {
	su := &s.supply
	if s.closed || su.rest.pending() {
		return
	}
	if s.own.alias == 0 {
		s.reserve(s.own)
	}
	// Conformance checkers expect the own node's start with nothing in between.
	if !s.initialized {
		return
	}
	for len(su.needy) > 0 {
		p := su.needy[0]
		// After a collision, checkers expect the next reservation to be that node's.
		fromStock := len(su.stock) > 0 && p.losses == 0
		if !p.released && !fromStock && !s.roomToReserve() {
			s.tidySoon()
			return
		}
		su.needy = su.needy[1:]
		switch {
		case p.released:
		case fromStock:
			alias := su.stock[0]
			su.stock = su.stock[1:]
			s.define(p, alias)
		default:
			s.reserve(p)
		}
	}
	for len(su.stock)+su.forStock < limits.AliasStock {
		if !s.roomToReserve() {
			s.tidySoon()
			return
		}
		s.reserve(nil)
	}
}

// roomToReserve releases the least recently used idle proxy if aliases are short.
func (s *Segment) roomToReserve() bool {
	behind := func(w *wire) bool { return w.moving() && w.byOrigin[0] >= limits.ReservationFrames }
	if len(s.supply.reserving) >= limits.Reservations || slices.ContainsFunc(s.wires, behind) {
		return false
	}
	count := s.aliasCounts()
	if count.Defined+count.Stock+count.Reserving < max(limits.AliasesInUse-count.Remote, limits.ProxyAliasesKept) {
		return true
	}
	for use, tries := s.byUse.Front(), 0; use != nil && tries < evictionTries; use, tries = use.Next(), tries+1 {
		if p := use.Value.(*proxy); !s.busy(p) {
			s.evictions++
			s.release(p)
			return true
		}
	}
	return false
}

func (s *Segment) aliasCounts() status.Aliases {
	count := s.aliases.Count
	return status.Aliases{
		Defined:   count(aliasmap.Defined),
		Stock:     count(aliasmap.Reserved),
		Reserving: count(aliasmap.Checking),
		Remote:    count(aliasmap.Unidentified) + count(aliasmap.Known) + count(aliasmap.Void),
	}
}

// tidySoon comes back to what waits for a queue to drain.
func (s *Segment) tidySoon() {
	if s.supply.tidy.pending() {
		return
	}
	s.supply.tidy = s.router.after(tidyInterval, func() {
		if s.releaseLeavers(); len(s.leaving) > 0 {
			s.tidySoon()
		}
		s.supplyAliases()
	})
}

// reserve starts a reservation for a proxy, or for the stock if that is nil.
func (s *Segment) reserve(p *proxy) {
	r, alias := s.router, s.pickAlias()
	s.supply.reserving[alias] = &reservation{forStock: p == nil}
	if p == nil {
		s.supply.forStock++
	} else {
		p.alias, s.proxyAt[alias] = alias, p
	}
	checks := frames.CheckIDs(alias, r.own.id)
	for _, frame := range checks {
		s.announce(frame)
	}
	if p == s.own && p.losses > 0 {
		r.expectCheck(checks[3], nil)
	}
	for _, w := range s.wires {
		w.check(alias)
	}
	s.noteDeparture(alias)
}

// pickAlias starts to check a free alias. It passes over one whose last use has yet to leave a wire,
// where the new checks could overtake its Alias Map Reset.
func (s *Segment) pickAlias() aliasmap.Alias {
	if s.aliases.Count(aliasmap.Free) <= 1 {
		s.forgetQuietestPeer()
	}
	alias, _ := s.aliases.Check()
	for s.aliases.Count(aliasmap.Free) > 1 && slices.ContainsFunc(s.wires, func(w *wire) bool { return w.carries(alias) }) {
		defer s.aliases.Release(alias)
		alias, _ = s.aliases.Check()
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
	if p.member == nil {
		return time.Time{}
	}
	return p.member.heard
}

// noteDeparture starts the wait for objections once every working wire has sent the checks.
func (s *Segment) noteDeparture(alias aliasmap.Alias) {
	switch res := s.supply.reserving[alias]; {
	case res == nil || res.departed:
	case !slices.ContainsFunc(s.wires, func(w *wire) bool { return w.owes(alias) }):
		res.departed = true
		res.review.stop()
		s.aliases.Departed(alias, s.router.now)
	case !res.review.pending():
		res.review = s.router.after(departureReview, func() { s.noteDeparture(alias) })
	}
}

func (s *Segment) endReservation(alias aliasmap.Alias) {
	if res := s.supply.reserving[alias]; res != nil {
		delete(s.supply.reserving, alias)
		res.review.stop()
		if res.forStock {
			s.supply.forStock--
		}
	}
}

// reserved takes an alias to which no one objected.
func (s *Segment) reserved(alias aliasmap.Alias) {
	s.endReservation(alias)
	s.supply.losses = 0
	s.announce(frames.Control(frames.ReserveID, alias, 0))
	if p := s.proxyAt[alias]; p != nil {
		s.define(p, alias)
	} else {
		s.supply.stock = append(s.supply.stock, alias)
		for _, w := range s.wires {
			w.proceed(alias)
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
	s.supply.stock = remove(s.supply.stock, alias)
	s.proxyAt[alias] = nil
	if node != 0 {
		s.announce(frames.Control(frames.MapReset, alias, node))
	}
	for _, w := range s.wires {
		w.withdraw(alias, collided)
	}
}

// defend answers another's check of an alias that we hold (§6.2.5).
func (s *Segment) defend(alias aliasmap.Alias) {
	frame := frames.Control(frames.ReserveID, alias, 0)
	s.announce(frame)
	for _, w := range s.wires {
		w.defend(frame)
	}
}

// lose gives up an alias that another has used (§6.2.5). Its node's messages wait for the next.
func (s *Segment) lose(alias aliasmap.Alias) {
	r, su := s.router, &s.supply
	s.collisions++
	r.log.Debug("alias collision", "segment", s.name, "alias", alias.String())
	p := s.proxyAt[alias]
	if p == nil {
		s.giveBack(alias, 0)
	} else {
		if p.defined {
			r.suspectLoop(s.peers[alias].port)
		}
		s.unassign(p)
		if p != s.own {
			su.needy = append(su.needy, p)
		}
		if p.losses++; p.losses >= limits.ReservationTries {
			s.abandon(p)
		}
	}
	if su.losses++; su.losses > lossStreak && !su.rest.pending() {
		su.rest = r.after(lossRest, s.supplyAliases)
	}
	s.supplyAliases()
}

func (s *Segment) abandon(p *proxy) {
	s.router.log.Warn("every alias that the gateway tries is objected to", "segment", s.name, "node", p.node.String(),
		"advice", "Look for a program on that segment that sends frames back where they came from.")
	if p != s.own {
		s.release(p)
		return
	}
	s.router.counters.Discards[status.DiscardNoAlias] += uint64(len(p.takeWaiting()))
	if !s.initialized {
		for _, needy := range s.supply.needy {
			s.release(needy)
		}
		s.supply.needy = nil
	}
}
