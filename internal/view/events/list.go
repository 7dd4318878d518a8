package events

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"time"

	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/host/eventnames"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/status"
	"lcbgwd/internal/view/pace"
	"lcbgwd/internal/view/search"
	"lcbgwd/internal/view/words"
	"lcbgwd/olcb"
)

const eventsAtOnce = 128

// Query chooses events. Its zero value chooses all, without names.
type Query struct {
	// Words are looked for in an event's ID, name and meaning, and in its nodes' IDs and names.
	Words search.Words
	// Unconsumed keeps only the events that were reported and that no one is known to consume.
	Unconsumed bool
	// Producers and Consumers, unless they are empty, keep only the events of one of those nodes.
	Producers, Consumers []olcb.NodeID
	Names                eventnames.Names
	// NodeName is needed with Words.
	NodeName func(olcb.NodeID) string
}

// List is the events that a query chose: those with names first, by name, and then the rest by ID.
type List struct {
	catalog *Catalog
	names   eventnames.Names
	index   *Index
	reports []eventtable.Report
	ranges  []eventproto.Range
}

// List returns each event and range that has been identified, reported or named.
func (c *Catalog) List(ctx context.Context, query Query) (*List, error) {
	pacer := pace.New(ctx)
	l := &List{catalog: c, names: query.Names, index: c.indexFor(true), reports: c.reports(pacer)}
	l.ranges = l.everyRange(pacer)
	if query.Unconsumed {
		l.ranges = slices.DeleteFunc(l.ranges, func(events eventproto.Range) bool {
			return !pacer.Step() || l.report(events).Count == 0 || len(l.index.Consumers(events.First)) > 0
		})
	}
	if len(query.Producers)+len(query.Consumers) > 0 {
		l.ranges = slices.DeleteFunc(l.ranges, func(events eventproto.Range) bool {
			return !pacer.Step() || !hasOneOf(l.producers(events, l.report(events)), query.Producers) ||
				!hasOneOf(l.index.consumers.nodes(nil, events), query.Consumers)
		})
	}
	if len(query.Words) > 0 {
		matches := l.matcher(query)
		l.ranges = slices.DeleteFunc(l.ranges, func(events eventproto.Range) bool { return !pacer.Step() || !matches(events) })
	}
	return l, ctx.Err()
}

// hasOneOf takes sorted nodes, and is true if none is wanted.
func hasOneOf(nodes, wanted []olcb.NodeID) bool {
	return len(wanted) == 0 || slices.ContainsFunc(wanted, func(id olcb.NodeID) bool {
		_, found := slices.BinarySearch(nodes, id)
		return found
	})
}

func (l *List) everyRange(pacer *pace.Pacer) []eventproto.Range {
	named := l.names.Ordered()
	ranges := make([]eventproto.Range, 0, len(named)+len(l.reports)+len(l.index.producers.singles)+len(l.index.consumers.singles))
	for _, event := range named {
		ranges = append(ranges, eventproto.Range{First: event})
	}
	addUnnamed := func(event olcb.EventID) {
		if pacer.Step() && l.names.Name(event) == "" {
			ranges = append(ranges, eventproto.Range{First: event})
		}
	}
	for _, report := range l.reports {
		addUnnamed(report.Event)
	}
	for _, side := range []claims{l.index.producers, l.index.consumers} {
		for _, c := range side.singles {
			addUnnamed(c.event)
		}
		for _, c := range side.ranges {
			ranges = append(ranges, eventproto.Decode(c.event))
		}
	}
	rest := ranges[len(named):]
	slices.SortFunc(rest, func(a, b eventproto.Range) int {
		pacer.Step()
		return cmp.Or(cmp.Compare(a.First, b.First), cmp.Compare(b.Width, a.Width))
	})
	return ranges[:len(named)+len(slices.Compact(rest))]
}

func (l *List) report(events eventproto.Range) eventtable.Report {
	i, found := slices.BinarySearchFunc(l.reports, events.First, func(r eventtable.Report, event olcb.EventID) int { return cmp.Compare(r.Event, event) })
	if !found || events.Width > 0 {
		return eventtable.Report{}
	}
	return l.reports[i]
}

// producers has whoever made the last report too.
func (l *List) producers(events eventproto.Range, report eventtable.Report) []olcb.NodeID {
	var reporter []olcb.NodeID
	if report.Source != 0 {
		reporter = append(reporter, report.Source)
	}
	return l.index.producers.nodes(reporter, events)
}

func (l *List) matcher(query Query) func(eventproto.Range) bool {
	nodeTexts := map[olcb.NodeID]string{}
	var text []byte
	return func(events eventproto.Range) bool {
		event := l.identity(events)
		text = append(text[:0], search.Text([]string{event.Name, event.Meaning}, []string{event.ID, event.RangeEnd})...)
		for _, node := range append(l.producers(events, l.report(events)), l.index.consumers.nodes(nil, events)...) {
			if nodeTexts[node] == "" {
				nodeTexts[node] = "\n" + search.Text([]string{query.NodeName(node)}, []string{node.String()})
			}
			text = append(text, nodeTexts[node]...)
		}
		return query.Words.Match(string(text))
	}
}

func (l *List) identity(events eventproto.Range) status.Event {
	if events.Width > 0 {
		return status.Event{ID: events.First.String(), RangeEnd: events.Last().String()}
	}
	return status.Event{ID: events.First.String(), Name: l.names.Name(events.First), Meaning: words.EventMeaning(events.First)}
}

// Len returns the number of events.
func (l *List) Len() int { return len(l.ranges) }

// Events skips some and returns the rest, or up to a limit that is not zero, until the context ends.
func (l *List) Events(ctx context.Context, skipped, limit int) iter.Seq[status.Event] {
	ranges := l.ranges[min(skipped, len(l.ranges)):]
	if limit > 0 {
		ranges = ranges[:min(limit, len(ranges))]
	}
	return func(yield func(status.Event) bool) {
		pacer := pace.New(ctx)
		for piece := range slices.Chunk(ranges, eventsAtOnce) {
			for _, event := range l.describe(piece) {
				if !pacer.Step() || !yield(event) {
					return
				}
			}
		}
	}
}

// describe takes the router's lock once, for the states, which change too often to be in the index.
func (l *List) describe(ranges []eventproto.Range) []status.Event {
	producers, states := make([][]olcb.NodeID, len(ranges)), make([]eventtable.State, len(ranges))
	for i, events := range ranges {
		producers[i] = l.producers(events, l.report(events))
	}
	var origin time.Time
	l.catalog.underLock(func(table *eventtable.Table) {
		origin = table.Origin()
		for i, events := range ranges {
			if events.Width == 0 {
				states[i], _ = table.State(events.First, producers[i])
			}
		}
	})
	step := status.ClockStep(origin, time.Now())
	described := make([]status.Event, len(ranges))
	for i, events := range ranges {
		event, report := l.identity(events), l.report(events)
		event.Producers, event.Consumers = dotted(producers[i]), dotted(l.index.consumers.nodes(nil, events))
		if report.Count > 0 {
			event.Count, event.LastSeen = report.Count, report.At().Add(step)
		}
		if state := states[i]; state.Producer != 0 {
			event.State, event.StateAt, event.StateFrom = status.EventInvalid, state.At.Add(step), state.Producer.String()
			if state.Valid {
				event.State = status.EventValid
			}
		}
		described[i] = event
	}
	return described
}

func dotted(nodes []olcb.NodeID) []string {
	ids := make([]string, len(nodes))
	for i, node := range nodes {
		ids[i] = node.String()
	}
	return ids
}
