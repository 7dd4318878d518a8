package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/status"
	"lcbgwd/internal/view/events"
)

var (
	searchOption = cmdline.Option{
		Name: "search", Value: cmdline.Value{Placeholder: "WORDS", Phrase: true},
		Help: "only events with all these words in their ID, their name or their nodes",
	}
	unconsumedOption = cmdline.Option{Name: "unconsumed", Help: "only events that were reported and that no one is known to consume"}
	eventsJSON       = jsonOption(`print JSON: {"knowledge": ..., "events": [...]}`)
	csvOption        = cmdline.Option{Name: "csv", Help: "print a table for a spreadsheet, which event_names can read back"}
)

// Events is lcbgwd events.
var Events = asking(cmdline.Command{
	Name: "events", Brief: "list the events, with who produces and consumes each",
	About:   "Lists the events that a running gateway has heard of, with who produces and consumes each.",
	Options: []cmdline.Option{searchOption, unconsumedOption, eventsJSON, csvOption},
}, printEvents)

func printEvents(ctx context.Context, call cmdline.Call, places search) error {
	if err := call.Exclude(eventsJSON, csvOption); err != nil {
		return err
	}
	d, err := places.find(ctx)
	if err != nil {
		return err
	}
	gateway, err := settledStatus(ctx, d)
	if err != nil {
		return err
	}
	list, err := getEvents(ctx, d, url.Values{"search": call.Values(searchOption), "unconsumed": call.Values(unconsumedOption)})
	switch {
	case err != nil:
		return err
	case call.Has(eventsJSON):
		return printEventsJSON(call.Stdout, gateway.value.Events, list.raw)
	case call.Has(csvOption):
		return events.WriteCSV(call.Stdout, slices.Values(list.value))
	}
	nodes, err := get[[]status.Node](ctx, d, "api/nodes")
	if err != nil {
		return err
	}
	_, err = io.WriteString(call.Stdout, eventsText(list.value, gateway.value.Events, nodes.value, nodes.at))
	return err
}

func getEvents(ctx context.Context, d daemon, query url.Values) (r reply[[]status.Event], err error) {
	body, err := download(ctx, d, "api/events", query, "application/json")
	if err != nil {
		return r, err
	}
	defer body.Close()
	r.raw, err = io.ReadAll(io.LimitReader(body, mostDownloadBytes))
	if err != nil {
		return r, err
	}
	if err := json.Unmarshal(r.raw, &r.value); err != nil {
		return r, fmt.Errorf("cannot read the events from %s: %w", d, err)
	}
	return r, nil
}

func printEventsJSON(stdout io.Writer, knowledge status.EventKnowledge, list json.RawMessage) error {
	known, err := json.Marshal(knowledge)
	if err != nil {
		return err
	}
	_, err = io.WriteString(stdout, printableJSON(fmt.Appendf(nil, "{\"knowledge\":%s,\"events\":\n%s}\n", known, bytes.TrimSpace(list))))
	return err
}

func eventsText(list []status.Event, knowledge status.EventKnowledge, nodes []status.Node, now time.Time) string {
	const mostNamed = 3
	names := status.Labels(nodes)
	for _, node := range nodes {
		names[node.ID] = cmp.Or(names[node.ID], node.Name)
		if node.State == status.NodeSilent {
			names[node.ID] = cmp.Or(names[node.ID], node.ID) + " (silent)"
		}
	}
	named := func(ids []string) string {
		var shown []string
		for _, id := range ids[:min(len(ids), mostNamed)] {
			shown = append(shown, cmp.Or(names[id], id))
		}
		if len(ids) > mostNamed {
			return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(ids)-mostNamed)
		}
		return cmp.Or(strings.Join(shown, ", "), "-")
	}
	return tabulate(func(t table) {
		t.row("EVENT ID", "NAME", "REPORTS", "LAST", "ANNOUNCED", "PRODUCERS", "CONSUMERS")
		for _, event := range list {
			name, last, state := cmp.Or(event.Name, event.Meaning, "-"), "-", "-"
			if event.RangeEnd != "" {
				name = "range to " + event.RangeEnd
			}
			if !event.LastSeen.IsZero() {
				last = roughly(now.Sub(event.LastSeen)) + " ago"
			}
			if event.State != "" {
				state = fmt.Sprintf("%s, %s ago", event.State, roughly(now.Sub(event.StateAt)))
			}
			t.row(event.ID, name, strconv.FormatUint(uint64(event.Count), 10), last, state, named(event.Producers), named(event.Consumers))
		}
		t.row()
		t.row(fmt.Sprintf("Events: %d. %s", len(list), knowledge.Summary))
	})
}
