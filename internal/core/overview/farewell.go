package overview

import (
	"slices"
	"time"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// farewell is a neighbour's leaving in good order.
type farewell struct {
	id olcb.NodeID
	at time.Time
}

// Part takes a link that the owner has taken out of the settings, before it goes down.
func (o *Overview) Part(l *link.Link) {
	if c := o.connectionOn[l]; c != nil && o.neighbour(c) != 0 {
		o.sayFarewell(c)
		o.noteFarewell(c)
	}
	// A gateway that has vanished from there is no longer wanted either.
	for _, g := range o.gateways {
		if g.via == nil && g.link == l && !l.Up {
			o.addFarewell(g.id)
		}
	}
}

func (o *Overview) sayFarewell(c *connection) {
	if id := o.neighbour(c); id != 0 && c.direct && o.carries(c) {
		o.tell(c.link, olcb.TerminateDueToError, id, []byte(gatewayproto.Farewell))
	}
}

func (o *Overview) takeFarewell(m olcb.Message) {
	if c := o.connectionOn[o.Network.LinkOf(m.Source)]; c != nil && o.neighbour(c) == m.Source && gatewayproto.IsFarewell(m) {
		o.noteFarewell(c)
	}
}

func (o *Overview) noteFarewell(c *connection) {
	c.leaving = true
	o.addFarewell(c.id)
}

func (o *Overview) addFarewell(id olcb.NodeID) {
	o.dropFarewell(id)
	if len(o.farewells) == limits.Gateways {
		o.farewells = slices.Delete(o.farewells, 0, 1)
	}
	o.farewells = append(o.farewells, farewell{id, o.Clock.Now()})
	o.reviewSoon()
}

// dropFarewell takes a neighbour that is back or forgotten. It drops the old farewells too.
func (o *Overview) dropFarewell(id olcb.NodeID) {
	o.farewells = slices.DeleteFunc(o.farewells, func(f farewell) bool {
		return f.id == id || o.Clock.Since(f.at) >= limits.GatewayLeftShown
	})
}

func (o *Overview) saidFarewell(id olcb.NodeID) bool {
	return slices.ContainsFunc(o.farewells, func(f farewell) bool { return f.id == id })
}
