package overview

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/memorymap"
	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// gateway is another gateway, or a node that may turn out to be one.
type gateway struct {
	id                  olcb.NodeID
	name, version, page string
	// isOurs is set once it is known to be an lcbgwd, and isOther once it is known not to be.
	isOurs, isOther bool
	nameRequests    int

	// state is empty until it is known to be an lcbgwd.
	state status.GatewayState
	since time.Time
	// link is the connection that leads to it, and via the gateway that it has joined if that is
	// another. Both stay when it goes.
	link *link.Link
	via  *gateway
	// reached is set while a chain of connections leads to it, and direct if that surely has no bus in it.
	reached, direct bool
	// joined is set if it would be missed, and dialledIn if that outlasts a restart.
	joined, dialledIn bool
	// leadsFurther is set once another gateway has been heard behind it.
	leadsFurther bool
	// saysNoFarewell is set for an older release, which looks the same whether it stops or crashes.
	saysNoFarewell bool

	reader
}

func (g *gateway) shortLabel() string { return cmp.Or(g.name, g.id.String()) }

func (g *gateway) label() string {
	if g.name == "" {
		return g.id.String()
	}
	return fmt.Sprintf("%s (%v)", g.name, g.id)
}

func (g *gateway) isBehind(other *gateway) bool {
	return g.via != nil && (g.via == other || g.via.isBehind(other))
}

func (o *Overview) search(id olcb.NodeID) (index int, found bool) {
	return slices.BinarySearchFunc(o.gateways, id, func(g *gateway, id olcb.NodeID) int { return cmp.Compare(g.id, id) })
}

func (o *Overview) find(id olcb.NodeID) *gateway {
	if i, found := o.search(id); found {
		return o.gateways[i]
	}
	return nil
}

// findOrAdd returns nil if there is no room.
func (o *Overview) findOrAdd(id olcb.NodeID) *gateway {
	i, found := o.search(id)
	if found {
		return o.gateways[i]
	}
	if len(o.gateways) == limits.Gateways {
		spare := slices.IndexFunc(o.gateways, func(g *gateway) bool {
			return !g.reached && (!g.joined || g.state == status.GatewayLeft)
		})
		if spare < 0 {
			o.Log.Warn("too many gateways: further ones are routed, and not shown", "limit", limits.Gateways,
				"advice", "Run lcbgwd forget for those that are gone for good.")
			return nil
		}
		o.remove(o.gateways[spare])
		i, _ = o.search(id)
	}
	o.gateways = slices.Insert(o.gateways, i, &gateway{id: id})
	return o.gateways[i]
}

// remove forgets a gateway, and those that were behind it.
func (o *Overview) remove(gone *gateway) {
	o.gateways = slices.DeleteFunc(o.gateways, func(g *gateway) bool { return g == gone || g.isBehind(gone) })
}

// takeIdentity takes a node's Simple Node Information, whoever in this gateway has asked for it.
func (o *Overview) takeIdentity(m olcb.Message) {
	if !o.active() {
		return
	}
	info, complete := olcb.ParseNodeInfo(m.Data)
	if !complete || info.Manufacturer != gatewayproto.Manufacturer {
		if g := o.find(m.Source); g != nil && !g.isOurs {
			g.isOther = true
		}
		return
	}
	g := o.findOrAdd(m.Source)
	if g == nil {
		return
	}
	if g.reading != status.ReadingOK {
		said := memorymap.Report{Name: info.UserName, Version: info.SoftwareVersion}.Bounded()
		g.name, g.version = said.Name, said.Version
	}
	g.due = g.due || !g.isOurs
	g.isOurs, g.isOther = true, false
	o.reviewSoon()
}

// Forget forgets a gateway that is not present, and reports whether there was one.
func (o *Overview) Forget(id olcb.NodeID) (forgotten bool) {
	g := o.find(id)
	if g == nil || !g.isOurs || g.state == status.GatewayPresent {
		return false
	}
	o.remove(g)
	o.dropFarewell(id)
	return true
}

// Remembered returns the gateways to expect after a restart: those that have connected to this one,
// and have not left. One that this gateway dials is missed as an uplink.
func (o *Overview) Remembered() (remembered []inventory.Gateway) {
	for _, g := range o.gateways {
		if g.joined && g.dialledIn && g.state != status.GatewayLeft {
			remembered = append(remembered, inventory.Gateway{ID: g.id, Name: g.name, Page: g.page})
		}
	}
	return remembered
}

// Restore takes what was Remembered in the last run.
func (o *Overview) Restore(remembered []inventory.Gateway) {
	for _, r := range remembered {
		if r.ID == o.OwnID || o.find(r.ID) != nil || len(o.gateways) == limits.Gateways {
			continue
		}
		g, stored := o.findOrAdd(r.ID), memorymap.Report{Name: r.Name, Page: r.Page}.Bounded()
		g.name, g.page, g.state, g.since = stored.Name, stored.Page, status.GatewayAwaited, o.Clock.Now()
		g.isOurs, g.joined, g.dialledIn = true, true, true
	}
	if len(remembered) > 0 {
		o.Clock.After(limits.GatewayAwaited, o.review)
	}
}
