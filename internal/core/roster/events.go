package roster

import (
	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Events returns the table of who produces and consumes each event, to be read.
func (r *Roster) Events() *eventtable.Table { return r.events }

// EventKnowledge says how complete that table is.
func (r *Roster) EventKnowledge() status.EventKnowledge {
	k := r.events.Knowledge()
	return status.NewEventKnowledge(len(r.entries), k.Listed, k.Full, k.Forgotten)
}

// Overhear takes each addressed message of a node, those that stay on their segment too.
func (r *Roster) Overhear(message olcb.Message) {
	if message.MTI == olcb.IdentifyEventsAddressed {
		r.events.Asked(message.Destination)
	}
}
