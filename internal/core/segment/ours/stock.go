package ours

import (
	"cmp"
	"slices"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/limits"
)

const (
	// queueReview is how often something that waits for a queue to drain looks again.
	queueReview = 20 * time.Millisecond
	// If the evictionTries oldest proxies still have frames queued, so have the newer ones.
	evictionTries = 32
)

// stock is aliases that are reserved ahead of need, and the proxies that wait for one.
type stock struct {
	ready []aliasmap.Alias
	// reserving has all reservations under way, and coming counts those that no proxy waits for.
	reserving map[aliasmap.Alias]*reservation
	coming    int
	// withoutAlias are the proxies that have no alias and no reservation.
	withoutAlias []*proxy
	// losses counts the checks lost in a row. Nothing is reserved while rest is pending.
	losses      int
	rest, retry *clock.Timer
}

// provide serves the proxies that need an alias, and then fills the stock.
func (a *Aliases) provide() {
	st := &a.stock
	if a.closed || st.rest.Pending() {
		return
	}
	if a.own.alias == 0 {
		a.reserve(a.own)
	}
	// Conformance checkers expect the own node's start with nothing in between.
	if !a.initialized {
		return
	}
	for len(st.withoutAlias) > 0 {
		p := st.withoutAlias[0]
		served := p.released || p.alias != 0
		fromStock := len(st.ready) > limits.AliasStockForCommands && a.takesAnyAlias(p)
		if !served && !fromStock {
			hasRoom := a.makeRoom(p.neededSince)
			if !hasRoom {
				st.retry.StartIfIdle(queueReview)
				return
			}
		}
		st.withoutAlias = st.withoutAlias[1:]
		switch {
		case served:
		case fromStock:
			a.defineFromStock(p)
		default:
			a.reserve(p)
		}
	}
	for len(st.ready)+st.coming < limits.AliasStock {
		hasRoom := a.makeRoom(a.clock.Moment())
		if !hasRoom {
			st.retry.StartIfIdle(queueReview)
			return
		}
		a.reserve(nil)
	}
}

// takesAnyAlias reports whether a proxy may be served from the stock. One that has had an alias gets
// that again, and after a collision checkers expect the next reservation to be that node's.
func (a *Aliases) takesAnyAlias(p *proxy) bool { return p.losses == 0 && a.former.byNode[p.node] == 0 }

// needAlias puts a proxy in line for an alias, by the age of its first waiting message. The oldest
// message of all never waits for another, so serving that one first always gets things moving.
func (a *Aliases) needAlias(p *proxy) {
	p.neededSince = cmp.Or(a.waiting.since(p.node), a.clock.Moment())
	line := a.stock.withoutAlias
	i, _ := slices.BinarySearchFunc(line, p.neededSince, func(other *proxy, since clock.Moment) int {
		return cmp.Compare(other.neededSince, since)
	})
	a.stock.withoutAlias = slices.Insert(line, i, p)
}

// defineForCommand gives a proxy an alias from the stock at once. The last ones are kept for this, so that an
// event need not wait behind all the nodes that start with a layout.
func (a *Aliases) defineForCommand(p *proxy) {
	if res := a.stock.reserving[p.alias]; res != nil {
		res.forStock, a.proxyAt[p.alias] = true, nil
		a.stock.coming++
	}
	p.forCommand = true
	a.defineFromStock(p)
}

func (a *Aliases) defineFromStock(p *proxy) {
	alias := a.stock.ready[0]
	a.stock.ready = a.stock.ready[1:]
	a.define(p, alias)
}

// makeRoom reports whether a reservation may start. If aliases are short, it takes one from the least
// recently used proxy that has not needed it for as long.
func (a *Aliases) makeRoom(neededSince clock.Moment) bool {
	behind := func(j *Join) bool { return j.prompt() && j.Port.Queue.Own() >= limits.ReservationFrames }
	if len(a.stock.reserving) >= limits.Reservations || slices.ContainsFunc(a.joins, behind) {
		return false
	}
	if a.spareAliases() > 0 {
		return true
	}
	for use, sending := a.byUse.Front(), 0; use != nil && sending < evictionTries; use = use.Next() {
		p := use.Value.(*proxy)
		if a.hasFramesQueued(p) {
			sending++
		} else if since := a.waiting.since(p.node); since == 0 || since > neededSince {
			a.evict(p)
			return true
		}
	}
	return false
}

func (a *Aliases) evict(p *proxy) {
	a.evictions++
	if !a.waiting.has(p.node) {
		a.release(p)
		return
	}
	a.unassign(p)
	a.discardQueued(p)
	a.needAlias(p)
}

// spareAliases returns how many more the gateway may take.
func (a *Aliases) spareAliases() int {
	count := a.counts()
	return max(limits.AliasesInUse-count.Remote, limits.ProxyAliasesKept) - count.Defined - count.Stock - count.Reserving
}

func (a *Aliases) provideAgain() {
	if len(a.stock.withoutAlias) > 0 {
		// A question may be among what waits for an alias.
		for port := range a.wire.Ports {
			port.Link.NoteDelay()
		}
	}
	a.provide()
}

// hasRoomToSpare reports whether one more proxy would take no alias from a node that answers.
func (a *Aliases) hasRoomToSpare() bool {
	room := a.spareAliases() - len(a.stock.withoutAlias)
	for use := a.byUse.Front(); room <= 0 && use != nil && use.Value.(*proxy).silent; use = use.Next() {
		room++
	}
	return room > 0
}
