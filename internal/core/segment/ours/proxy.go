package ours

import (
	"container/list"
	"slices"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// proxy is the gateway standing in for one node.
type proxy struct {
	node olcb.NodeID
	// alias is the one being reserved for it until it is defined, and zero before that.
	alias   aliasmap.Alias
	defined bool
	use     *list.Element
	// neededSince gives it its place in the line for an alias.
	neededSince clock.Moment
	// forCommand is set while it is being defined for an event report or a train command that waits.
	forCommand bool
	// losses counts the aliases lost since the last was defined.
	losses int
	// silent is set while its node does not answer or has gone. No enquiry is answered for it then.
	silent bool
	// expiry is pending once its node has gone, until the proxy is released.
	expiry   *clock.Timer
	released bool
}

// NodeAt returns the node that an alias is defined for, or zero.
func (a *Aliases) NodeAt(alias aliasmap.Alias) olcb.NodeID {
	_, id := a.states.Lookup(alias)
	return id
}

// AliasOf returns the alias that is defined for a node, or zero.
func (a *Aliases) AliasOf(id olcb.NodeID) aliasmap.Alias {
	if p := a.proxies[id]; p != nil && p.defined {
		return p.alias
	}
	return 0
}

// Addressee returns the node that frames to an alias are for, if that is a proxy's or is kept for
// one, and else zero. It counts as a use of the proxy.
func (a *Aliases) Addressee(alias aliasmap.Alias) olcb.NodeID {
	if p := a.proxyAt[alias]; p != nil && p.defined {
		a.touch(p)
		return p.node
	}
	return a.former.nodes[alias]
}

func (a *Aliases) touch(p *proxy) {
	if p.use != nil && !p.silent {
		a.byUse.MoveToBack(p.use)
	}
}

func (a *Aliases) addProxy(id olcb.NodeID) *proxy {
	p := &proxy{node: id}
	a.proxies[id] = p
	a.needAlias(p)
	return p
}

// define binds a reserved alias to a proxy, and sends what waited for it.
func (a *Aliases) define(p *proxy, alias aliasmap.Alias) {
	a.states.Define(alias, p.node)
	a.former.taken(a.former.byNode[p.node])
	p.alias, p.defined, a.proxyAt[alias] = alias, true, p
	a.wire.TellClients(frames.Control(frames.MapDefinition, alias, p.node))
	if p != a.own {
		p.use = a.byUse.PushBack(p)
	} else if !a.initialized {
		a.initialized = true
		a.wire.TellClients(a.initializationFrame())
	}
	for _, j := range a.joins {
		if p.losses > 0 {
			a.report.Discard(status.DiscardDamaged, j.Port.Queue.Relabel(p.node, alias))
		}
		j.proceed(alias)
	}
	p.losses, p.forCommand = 0, false
	a.waiting.queue.WakeFlow(order.Flow(p.node))
	a.sendWaiting()
}

// Represent gives a node beyond an alias before it needs one, if that takes none from a node that answers.
func (a *Aliases) Represent(id olcb.NodeID) {
	if a.proxies[id] == nil && !a.closed && !a.wire.OnlySimple() && a.hasRoomToSpare() {
		a.addProxy(id)
		a.provide()
	}
}

// NodeHere ends the proxy of a node that is now on the segment itself.
func (a *Aliases) NodeHere(id olcb.NodeID) {
	switch p := a.proxies[id]; {
	case p == nil, p == a.own:
	case p.defined:
		a.retire(p)
	default:
		a.release(p)
	}
}

// NodeBeyond keeps the proxy of a node that has just been heard beyond the segment.
func (a *Aliases) NodeBeyond(id olcb.NodeID) {
	if p := a.proxies[id]; p != nil && p.silent {
		p.expiry.Stop()
		a.SetSilent(id, false)
	}
}

// SetSilent says that a node beyond has stopped answering, or is back. It keeps its alias meanwhile,
// unless aliases run short. Tools may have asked for that in vain, so it is defined again.
func (a *Aliases) SetSilent(id olcb.NodeID, silent bool) {
	if p := a.proxies[id]; p != nil && !p.expiry.Pending() {
		p.silent = silent
		if p.use != nil {
			a.byUse.MoveToFront(p.use)
		}
		a.touch(p)
		a.Redefine(id, nil)
	}
}

// NodeGone ends, after a while, the proxy of a node that is no longer anywhere. As on one wire, a tool
// can then go on addressing the node the moment that it is back.
func (a *Aliases) NodeGone(id olcb.NodeID, after time.Duration) {
	if p := a.proxies[id]; p != nil {
		a.SetSilent(id, true)
		a.retireAfter(p, after)
	}
}

// retire releases a proxy as soon as its node's last message has left.
func (a *Aliases) retire(p *proxy) {
	if a.busy(p) {
		a.retireAfter(p, queueReview)
	} else {
		a.release(p)
	}
}

func (a *Aliases) retireAfter(p *proxy, delay time.Duration) {
	p.expiry.Stop()
	p.silent, p.expiry = true, a.clock.After(delay, func() { a.retire(p) })
}

// busy reports whether something from the proxy is still on its way to a port that will take it.
func (a *Aliases) busy(p *proxy) bool { return a.waiting.has(p.node) || a.hasFramesQueued(p) }

func (a *Aliases) hasFramesQueued(p *proxy) bool {
	return slices.ContainsFunc(a.joins, func(j *Join) bool { return j.moving() && j.Port.Queue.HasFor(p.node) })
}

// OwnMessagesWait reports whether something that the own node has said has yet to leave.
func (a *Aliases) OwnMessagesWait() bool { return a.busy(a.own) }

// release ends a proxy now.
func (a *Aliases) release(p *proxy) {
	if p.released {
		return
	}
	p.released = true
	p.expiry.Stop()
	delete(a.proxies, p.node)
	a.unassign(p)
	a.discardQueued(p)
	a.discardWaiting(p)
}

func (a *Aliases) discardQueued(p *proxy) {
	for _, j := range a.joins {
		a.report.Discard(status.DiscardBusUnavailable, j.Port.Queue.RemoveFor(p.node))
	}
}

// unassign gives up the alias that a proxy has or is reserving.
func (a *Aliases) unassign(p *proxy) {
	if p.use != nil {
		a.byUse.Remove(p.use)
	}
	if p.defined {
		a.giveBack(p.alias, p.node)
	} else if p.alias != 0 {
		a.giveBack(p.alias, 0)
	}
	p.alias, p.defined, p.use = 0, false, nil
}
