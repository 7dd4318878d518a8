package status

import (
	"fmt"
	"time"
)

// Event is one event, or one range of them. Its name is printable, and otherwise untrusted.
type Event struct {
	ID string `json:"id"`
	// RangeEnd is the last ID of a range, whose first is ID.
	RangeEnd string `json:"range_end,omitempty"`
	Name     string `json:"name"`
	// Meaning is what the standards say of a well-known event.
	Meaning string `json:"meaning,omitempty"`
	// Producers and Consumers are node IDs. They include the nodes that claim a range around the event.
	Producers []string `json:"producers"`
	Consumers []string `json:"consumers"`
	// Count and LastSeen are about reports.
	Count    uint32    `json:"count"`
	LastSeen time.Time `json:"last_seen,omitzero"`
	// State is what the producer StateFrom last announced, at StateAt. It may have changed since.
	State     EventState `json:"state,omitempty"`
	StateAt   time.Time  `json:"state_at,omitzero"`
	StateFrom string     `json:"state_from,omitempty"`
}

// EventState says whether what an event reports, such as an occupied block, is so.
type EventState string

// The states, in the standard's words.
const (
	EventValid   EventState = "valid"
	EventInvalid EventState = "invalid"
)

// Span returns the ID, or a range as JMRI's event table would read it.
func (e Event) Span() string {
	if e.RangeEnd != "" {
		return e.ID + " - " + e.RangeEnd
	}
	return e.ID
}

// EventKnowledge says how complete the lists of producers and consumers are.
type EventKnowledge struct {
	Complete bool `json:"complete"`
	// Of Nodes, which leaves out the gateway's own, NodesListed have started or were asked for their
	// events while the gateway listened.
	Nodes       int `json:"nodes"`
	NodesListed int `json:"nodes_listed"`
	// Full is set while producers or consumers are missing for lack of room.
	Full bool `json:"full"`
	// Forgotten counts the reported events that have made room for others.
	Forgotten uint64 `json:"forgotten"`
	// Summary says the same for people.
	Summary string `json:"summary"`
}

// NewEventKnowledge fills in what follows from the counts.
func NewEventKnowledge(nodes, listed int, full bool, forgotten uint64) EventKnowledge {
	k := EventKnowledge{Nodes: nodes, NodesListed: min(listed, nodes), Full: full, Forgotten: forgotten}
	k.Complete = k.NodesListed == nodes && !full
	switch {
	case full:
		k.Summary = "The layout has more events than the gateway has room for, so producers and consumers are missing."
	case nodes == 0:
		k.Summary = "No node has been heard yet."
	case k.Complete:
		k.Summary = "Every known node has listed its events."
	default:
		k.Summary = fmt.Sprintf("%d of %d nodes have listed their events, so producers and consumers may be missing. "+
			"A node does that when it starts, or when a tool such as JMRI's event table asks.", k.NodesListed, nodes)
	}
	if forgotten > 0 {
		k.Summary += " The counts of some older events were dropped to make room."
	}
	return k
}
