package ours

import (
	"slices"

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
func (a *Aliases) reserve(p *proxy) {
	var alias aliasmap.Alias
	if p != nil && a.states.CheckAgain(a.former.byNode[p.node]) {
		alias = a.former.byNode[p.node]
	} else {
		alias = a.pickAlias()
		a.former.taken(alias)
	}
	a.stock.reserving[alias] = &reservation{forStock: p == nil}
	if p == nil {
		a.stock.coming++
	} else {
		p.alias, a.proxyAt[alias] = alias, p
	}
	checks := frames.CheckIDs(alias, a.own.node)
	for _, frame := range checks {
		a.wire.TellClients(frame)
	}
	if p == a.own && p.losses > 0 {
		a.signs.OwnCheckSent(checks[3], nil)
	}
	for _, j := range a.joins {
		j.check(alias)
	}
	a.noteDeparture(alias)
}

// pickAlias starts to check a free alias, if possible one that is kept for no node.
func (a *Aliases) pickAlias() aliasmap.Alias {
	if a.states.Count(aliasmap.Free) <= 1 {
		a.neighbours.ForgetQuietest()
	}
	alias, _ := a.states.Check()
	if a.former.nodes[alias] == 0 || a.states.Count(aliasmap.Free) <= len(a.former.byNode) {
		return alias
	}
	for offset := range aliasmap.Alias(frames.AliasCount) {
		if other := (alias + offset) % frames.AliasCount; a.former.nodes[other] == 0 && a.states.CheckAgain(other) {
			a.states.Release(alias)
			return other
		}
	}
	return alias
}

// noteDeparture starts the wait for objections once every working port has sent the checks. It stops
// waiting for a bus that has stalled, so that the clients are not held up. That bus still gets its
// own full wait.
func (a *Aliases) noteDeparture(alias aliasmap.Alias) {
	switch res := a.stock.reserving[alias]; {
	case res == nil || res.departed:
	case !slices.ContainsFunc(a.joins, func(j *Join) bool { return j.owes(alias) }):
		res.departed = true
		res.review.Stop()
		a.states.Departed(alias, a.clock.Running())
		res.review = a.clock.After(aliasmap.ObjectionTime, func() {
			unopposed, _ := a.states.Reserve(a.clock.Running())
			a.reserved(unopposed)
		})
	case !res.review.Pending():
		res.review = a.clock.After(busqueue.StallNoticed, func() { a.noteDeparture(alias) })
	}
}

func (a *Aliases) endReservation(alias aliasmap.Alias) {
	if res := a.stock.reserving[alias]; res != nil {
		delete(a.stock.reserving, alias)
		res.review.Stop()
		if res.forStock {
			a.stock.coming--
		}
	}
}

// reserved takes an alias to which no one objected.
func (a *Aliases) reserved(alias aliasmap.Alias) {
	a.endReservation(alias)
	a.stock.losses = 0
	a.wire.TellClients(frames.Control(frames.ReserveID, alias, 0))
	if p := a.proxyAt[alias]; p != nil {
		a.define(p, alias)
	} else {
		a.stock.ready = append(a.stock.ready, alias)
		for _, j := range a.joins {
			j.proceed(alias)
		}
	}
	a.provide()
}

// giveBack ends our use of an alias, with Alias Map Reset if it was defined for a node.
func (a *Aliases) giveBack(alias aliasmap.Alias, node olcb.NodeID) {
	state, _ := a.states.Lookup(alias)
	collided := !state.Ours()
	if !collided {
		a.states.Release(alias)
	}
	a.endReservation(alias)
	a.stock.ready = slices.DeleteFunc(a.stock.ready, func(other aliasmap.Alias) bool { return other == alias })
	a.proxyAt[alias] = nil
	if node != 0 && !collided {
		a.former.keep(alias, node)
	}
	if node != 0 {
		a.wire.TellClients(frames.Control(frames.MapReset, alias, node))
		a.neighbours.Recheck(node)
	}
	for _, j := range a.joins {
		j.withdraw(alias, collided)
	}
}
