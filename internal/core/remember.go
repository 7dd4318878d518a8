package core

import (
	"errors"
	"fmt"
	"slices"

	"lcbgwd/internal/core/boards"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Restore makes the router remember the layout, starting with what an earlier run knew. It comes
// before any segment or link.
func (r *Router) Restore(all inventory.Inventory) {
	r.boards.Restore(all)
	r.gateways.Restore(all.Gateways)
}

// Inventory returns what is to be remembered, and whether no board is in the middle of listing its events.
func (r *Router) Inventory() (all inventory.Inventory, settled bool) {
	all, settled = r.boards.Inventory()
	aliases := map[string]boards.Aliases{}
	for _, s := range r.segments {
		aliases[s.linkLayer.Wire.Name()] = s.ProxyAliases()
	}
	all.Proxies, all.Gateways = r.boards.Proxies(aliases), r.gateways.Remembered()
	return all, settled
}

// Forget drops a node or a gateway that is gone for good. It calls done within two seconds, with the
// node's name for a sentence. done must not call the router.
func (r *Router) Forget(id olcb.NodeID, done func(label string, err error)) {
	label := r.roster.Label(id)
	known, listed := r.roster.Find(id)
	for _, g := range r.gateways.Remembered() {
		if g.ID == id && g.Name != "" {
			label = fmt.Sprintf("%s (%v)", g.Name, id)
		}
	}
	r.boards.Forget(id, func(err error) {
		if (err == nil || errors.Is(err, status.ErrUnknownNode)) && r.gateways.Forget(id) {
			err = nil
			if listed {
				r.roster.ForgetBeyond(known.Node.Place.Link)
			}
		}
		done(label, err)
	})
}

func (r *Router) hasSegment(name string) bool {
	return slices.ContainsFunc(r.segments, func(s *Segment) bool { return s.linkLayer.Wire.Name() == name })
}
