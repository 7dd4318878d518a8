package events

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/host/eventnames"
	"lcbgwd/internal/status"
	"lcbgwd/internal/view/monitor"
	"lcbgwd/internal/view/pace"
	"lcbgwd/internal/view/search"
	"lcbgwd/olcb"
)

// Query chooses events. Its zero value chooses all, without names.
type Query struct {
	// Words are looked for in an event's ID, name and meaning, and in its nodes' IDs and names.
	Words search.Words
	// Unconsumed keeps only the events that were reported and that no one is known to consume.
	Unconsumed bool
	Names      eventnames.Names
	// NodeName is needed with Words.
	NodeName func(olcb.NodeID) string
}

// List is the events that a query chose: those with names first, by name, and then the rest by ID.
type List struct {
	names   eventnames.Names
	index   *Index
	reports []eventtable.Report
	spans   []span
}

// List returns each event and range that has been identified, reported or named.
func (c *Catalog) List(ctx context.Context, query Query) (*List, error) {
	pacer := pace.New(ctx)
	l := &List{names: query.Names, index: c.indexFor(true), reports: c.reports(pacer)}
	l.spans = l.everySpan(pacer)
	if query.Unconsumed {
		l.spans = slices.DeleteFunc(l.spans, func(s span) bool {
			return !pacer.Step() || l.report(s).Count == 0 || len(l.index.Consumers(s.first)) > 0
		})
	}
	if len(query.Words) > 0 {
		matches := l.matcher(query)
		l.spans = slices.DeleteFunc(l.spans, func(s span) bool { return !pacer.Step() || !matches(s) })
	}
	return l, ctx.Err()
}

func (l *List) everySpan(pacer *pace.Pacer) []span {
	named := l.names.Ordered()
	spans := make([]span, 0, len(named)+len(l.reports)+len(l.index.producers.singles)+len(l.index.consumers.singles))
	for _, event := range named {
		spans = append(spans, span{first: event})
	}
	addUnnamed := func(event olcb.EventID) {
		if pacer.Step() && l.names.Name(event) == "" {
			spans = append(spans, span{first: event})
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
			spans = append(spans, decode(c.event))
		}
	}
	rest := spans[len(named):]
	slices.SortFunc(rest, func(a, b span) int {
		pacer.Step()
		return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(b.width, a.width))
	})
	return spans[:len(named)+len(slices.Compact(rest))]
}

func (l *List) report(s span) eventtable.Report {
	i, found := slices.BinarySearchFunc(l.reports, s.first, func(r eventtable.Report, event olcb.EventID) int { return cmp.Compare(r.Event, event) })
	if !found || s.width > 0 {
		return eventtable.Report{}
	}
	return l.reports[i]
}

// producers has whoever made the last report too.
func (l *List) producers(s span, report eventtable.Report) []olcb.NodeID {
	var reporter []olcb.NodeID
	if report.Source != 0 {
		reporter = append(reporter, report.Source)
	}
	return l.index.producers.nodes(reporter, s)
}

func (l *List) matcher(query Query) func(span) bool {
	nodeTexts := map[olcb.NodeID]string{}
	var text []byte
	return func(s span) bool {
		event := l.identity(s)
		text = append(text[:0], search.Text([]string{event.Name, event.Meaning}, []string{event.ID, event.RangeEnd})...)
		for _, node := range append(l.producers(s, l.report(s)), l.index.consumers.nodes(nil, s)...) {
			if nodeTexts[node] == "" {
				nodeTexts[node] = "\n" + search.Text([]string{query.NodeName(node)}, []string{node.String()})
			}
			text = append(text, nodeTexts[node]...)
		}
		return query.Words.Match(string(text))
	}
}

func (l *List) identity(s span) status.Event {
	if s.width > 0 {
		return status.Event{ID: s.first.String(), RangeEnd: (s.first | mask(s.width)).String()}
	}
	return status.Event{ID: s.first.String(), Name: l.names.Name(s.first), Meaning: monitor.EventMeaning(s.first)}
}

// Len returns the number of events.
func (l *List) Len() int { return len(l.spans) }

// Events skips some and returns the rest, or up to a limit that is not zero, until the context ends.
func (l *List) Events(ctx context.Context, skipped, limit int) iter.Seq[status.Event] {
	spans := l.spans[min(skipped, len(l.spans)):]
	if limit > 0 {
		spans = spans[:min(limit, len(spans))]
	}
	return func(yield func(status.Event) bool) {
		pacer := pace.New(ctx)
		for _, s := range spans {
			event, report := l.identity(s), l.report(s)
			event.Producers, event.Consumers = dotted(l.producers(s, report)), dotted(l.index.consumers.nodes(nil, s))
			event.Count = report.Count
			if event.Count > 0 {
				event.LastSeen = report.At()
			}
			if !pacer.Step() || !yield(event) {
				return
			}
		}
	}
}

func dotted(nodes []olcb.NodeID) []string {
	ids := make([]string, len(nodes))
	for i, node := range nodes {
		ids[i] = node.String()
	}
	return ids
}
