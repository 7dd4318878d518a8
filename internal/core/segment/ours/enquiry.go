package ours

import (
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/segment/wire"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

// AnswerEnquiry answers Alias Mapping Enquiry (CAN Frame Transfer §6.2.3) for one node, or for all if
// the ID is zero. A node beyond that has no alias here gets one, since someone wants to reach it.
func (a *Aliases) AnswerEnquiry(id olcb.NodeID, asker *link.Link) {
	if id == 0 {
		// Another bus gets the answers once it has got the enquiry.
		for p := range a.eachDefined {
			a.sendDefinition(p, wire.Frame{From: asker, NotToBuses: true})
		}
		a.upper.AllWanted()
		return
	}
	switch p, where := a.proxies[id], a.upper.Locate(id); {
	case p != nil && !p.silent:
		a.Redefine(id, asker)
	case where == Beyond:
		a.addProxy(id)
		a.provide()
	case where != Here:
		a.upper.NodeWanted(id, asker)
	}
}

func (a *Aliases) eachDefined(yield func(*proxy) bool) {
	more := yield(a.own)
	for use := a.byUse.Front(); more && use != nil; use = use.Next() {
		more = yield(use.Value.(*proxy))
	}
}

// Redefine sends the definition of a node's proxy, if any, to all ports. The link that has asked for
// it, if any, is charged.
func (a *Aliases) Redefine(id olcb.NodeID, asker *link.Link) {
	if p := a.proxies[id]; p != nil {
		a.sendDefinition(p, wire.Frame{From: asker})
	}
}

// DefineOwnOn sends the own node's definition to one client, and reports whether there is one yet.
func (a *Aliases) DefineOwnOn(client *link.Link) bool {
	a.sendDefinition(a.own, wire.Frame{Only: client})
	return a.own.defined
}

// DefineAllOn sends every definition to one link. A bus or uplink gets each by itself once the alias
// has been reserved there.
func (a *Aliases) DefineAllOn(l, asker *link.Link) {
	j := a.joinOf(l)
	for p := range a.eachDefined {
		if j == nil || j.Usable(p.alias, p.node) {
			a.sendDefinition(p, wire.Frame{From: asker, Only: l})
		}
	}
}

// sendDefinition sends a proxy's definition to the ports that a frame names, unless its node is silent.
func (a *Aliases) sendDefinition(p *proxy, to wire.Frame) {
	if p.defined && !p.silent {
		f := wire.For(p.node, frames.Control(frames.MapDefinition, p.alias, p.node))
		f.From, f.Only, f.NotToBuses = to.From, to.Only, to.NotToBuses
		a.wire.Send(&f)
	}
}

// Enquire sends Alias Mapping Enquiry for a node to one link, or to all if that is nil. The ID zero
// asks for all nodes behind one link.
func (a *Aliases) Enquire(id olcb.NodeID, only *link.Link) {
	if !a.own.defined {
		return
	}
	f := wire.For(a.own.node, frames.Control(frames.MapEnquiry, a.own.alias, id))
	f.Only, f.Lookup = only, true
	port := a.wire.Port(only)
	leavesNow := id == 0 && !port.Queues(&f)
	a.wire.Send(&f)
	if leavesNow {
		a.neighbours.EnquirySent(port, link.Place{})
	}
}

// EnquireBehind is Enquire as a part of the node's own traffic, so that it overtakes none of that. It
// reports whether the own node has an alias to send it with.
func (a *Aliases) EnquireBehind(id olcb.NodeID, only *link.Link) (sent bool) {
	if a.own.defined {
		f := wire.For(a.own.node, frames.Control(frames.MapEnquiry, a.own.alias, id))
		f.Only, f.Owner = only, id
		a.wire.Send(&f)
	}
	return a.own.defined
}
