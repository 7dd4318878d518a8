package roster

import (
	"iter"
	"time"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/route"
	"lcbgwd/olcb"
)

// Memory is the layer above, which knows of nodes that the roster does not have.
type Memory interface {
	// Info returns what a node last said of itself, or nothing.
	Info(olcb.NodeID) olcb.NodeInfo
	// Added takes a node that is new or no longer silent, and Hear each message of a node.
	Added(*route.Node)
	Hear(olcb.Message)
	// Keeps takes each node that the roster is dropping, and reports whether its events are to stay in the table.
	Keeps(Known) bool
}

type noMemory struct{}

func (noMemory) Info(olcb.NodeID) olcb.NodeInfo { return olcb.NodeInfo{} }
func (noMemory) Added(*route.Node)              {}
func (noMemory) Hear(olcb.Message)              {}
func (noMemory) Keeps(Known) bool               { return false }

// RememberWith sets the layer above, which needs the roster to be made.
func (r *Roster) RememberWith(memory Memory) { r.memory = memory }

// Known is what the roster has on one node.
type Known struct {
	Node *route.Node
	Info olcb.NodeInfo
	// SilentSince is for a node that is silent. It has Vanished if its connection was lost without a word.
	SilentSince time.Time
	Vanished    bool
	// BeyondGateway is set if another gateway lies the same way, or did when the node fell silent.
	BeyondGateway bool
}

func (e *entry) known() Known {
	n := e.node
	return Known{n, e.names.info, e.silentSince, e.vanished, n.Place.Link.ToGateway || (n.Silent && e.beyondGateway)}
}

// Find returns a node, if the roster has it.
func (r *Roster) Find(id olcb.NodeID) (Known, bool) {
	if e := r.entries[id]; e != nil {
		return e.known(), true
	}
	return Known{}, false
}

// All visits the nodes link by link, and then the silent ones whose links have gone down.
func (r *Roster) All() iter.Seq[Known] {
	return func(yield func(Known) bool) {
		r.dropLongSilent()
		for n := range r.routes.Nodes() {
			if !yield(r.entries[n.ID].known()) {
				return
			}
		}
		for _, e := range r.silentEntries() {
			if !e.node.Present() && !yield(e.known()) {
				return
			}
		}
	}
}

// CallOut asks for a node that the roster has, on that node's link.
func (r *Roster) CallOut(id olcb.NodeID) { r.callOut(r.entries[id]) }

// Forget drops a node that is gone for good from the roster and the routing table, if they have it.
func (r *Roster) Forget(id olcb.NodeID) {
	if e := r.entries[id]; e != nil && e.node.Present() {
		r.routes.RemoveNode(e.node)
	}
	if e := r.entries[id]; e != nil {
		r.forget(e)
	}
}

// ForgetBeyond drops the silent nodes that went with a connection to another gateway.
func (r *Roster) ForgetBeyond(l *link.Link) {
	for _, e := range r.silentEntries() {
		if e.node.Place.Link == l && e.beyondGateway && !e.node.Present() {
			r.forget(e)
		}
	}
}
