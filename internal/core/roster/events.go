package roster

import (
	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Events returns the table of who produces and consumes each event, to be read.
func (r *Roster) Events() *eventtable.Table { return r.events }

// EventKnowledge says how complete that table is.
func (r *Roster) EventKnowledge() status.EventKnowledge {
	k := r.events.Knowledge()
	return status.NewEventKnowledge(k.Nodes, k.Listed, k.Full, k.Forgotten)
}

// EventsAsked takes a node that the gateway itself has asked for all its events.
func (r *Roster) EventsAsked(n *route.Node) { r.events.Asked(n.ID, r.clock.Now()) }

// Overhear takes each addressed message of a node, those that stay on their segment too.
func (r *Roster) Overhear(message olcb.Message) {
	r.memory.Hear(message)
	if message.MTI == olcb.IdentifyEventsAddressed {
		r.events.Asked(message.Destination, r.clock.Now())
	}
}
