package web

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/internal/view/monitor"
	"lcbgwd/internal/view/search"
)

// historyQuery is what a viewer may ask for, and what narrows a search of the past.
type historyQuery struct {
	monitorQuery
	words        search.Words
	after, until timeParameter
	first, last  int
}

func (q *historyQuery) parameters(source Source) parameters {
	return append(q.monitorQuery.parameters(source),
		parameter{"search", words(&q.words)}, parameter{"after", q.after.set}, parameter{"until", q.until.set},
		parameter{"first", count(&q.first, 1)}, parameter{"last", count(&q.last, 1)})
}

func (q *historyQuery) passes(glossary monitor.Glossary) func(*monitor.Record) bool {
	matches := monitor.Matching(q.words, glossary)
	return func(r *monitor.Record) bool {
		return (q.after.IsZero() || r.At.After(q.after.Time)) && (q.until.IsZero() || !r.At.After(q.until.Time)) &&
			q.filter.Passes(r) && (len(q.words) == 0 || matches(r))
	}
}

type historyHandler struct {
	source    *presenter
	history   *monitor.History
	downloads downloads
}

func (h historyHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var query historyQuery
	if err := cmp.Or(query.parameters(h.source).parse(r), query.finish()); err != nil {
		badRequest(w, err)
		return
	}
	h.downloads.serve(w, r, "application/x-ndjson", func(body patientWriter) error { return h.write(r.Context(), body, query) })
}

func (h historyHandler) write(ctx context.Context, body io.Writer, query historyQuery) error {
	glossary := newGlossary(h.source)
	excerpt, err := h.history.Excerpt(ctx, monitor.Query{Kind: query.kind(), Passes: query.passes(glossary), Last: query.last})
	if err != nil {
		return err
	}
	out := bufio.NewWriter(body)
	encoder := json.NewEncoder(out)
	err = encoder.Encode(monitor.Entry{
		Type: monitor.EntryStart, Time: cmp.Or(excerpt.Since, status.Corrected(h.history.Started(), time.Now())), Serial: excerpt.From,
		More: excerpt.More, StartedAt: h.history.Started(),
	})
	written := 0
	for record := range excerpt.Records(ctx) {
		written++
		if err != nil || (query.first > 0 && written > query.first) {
			break
		}
		err = encoder.Encode(record.Entry(glossary))
	}
	return cmp.Or(err, ctx.Err(), out.Flush())
}
