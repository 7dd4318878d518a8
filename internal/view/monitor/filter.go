package monitor

import (
	"slices"

	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/olcb"
)

// Filter passes what matches one value of each list that is not empty.
type Filter struct {
	// Nodes are matched against the source and the destination.
	Nodes []olcb.NodeID
	// Events are matched against the event ID, or the range, that a message carries. They are sorted.
	Events   []olcb.EventID
	Segments []string
	// HideQuestions leaves out what gateways ask by themselves, and the answers.
	HideQuestions bool
}

// Passes reports whether the filter passes a record. A filter for frames has only segments.
func (f Filter) Passes(record *Record) bool {
	return (!f.HideQuestions || !record.Question) && (len(f.Segments) == 0 || slices.Contains(f.Segments, record.Segment)) &&
		f.passesNodes(record.Message) && f.passesEvent(record.Message)
}

func (f Filter) passesNodes(message olcb.Message) bool {
	return len(f.Nodes) == 0 || slices.Contains(f.Nodes, message.Source) ||
		message.MTI.Addressed() && slices.Contains(f.Nodes, message.Destination)
}

func (f Filter) passesEvent(message olcb.Message) bool {
	if len(f.Events) == 0 {
		return true
	}
	event, ok := message.Event()
	events := eventproto.Named(message.MTI, event)
	i, _ := slices.BinarySearch(f.Events, events.First)
	return ok && i < len(f.Events) && f.Events[i] <= events.Last()
}
