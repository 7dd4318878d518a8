package web

import (
	"cmp"
	"fmt"
	"net/http"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/view/monitor"
)

// monitorHandler lets up to limits.Viewers follow the traffic.
type monitorHandler struct {
	source  *presenter
	history *monitor.History
	seats   chan struct{}
}

func newMonitorHandler(source *presenter, history *monitor.History) *monitorHandler {
	return &monitorHandler{source, history, make(chan struct{}, limits.Viewers)}
}

func (h *monitorHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var query monitorQuery
	if err := cmp.Or(query.parameters(h.source).parse(r), query.finish()); err != nil {
		badRequest(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/x-ndjson")
	if r.Method == http.MethodHead {
		return
	}
	select {
	case h.seats <- struct{}{}:
		defer func() { <-h.seats }()
	default:
		h.source.ViewerRefused()
		w.Header().Set("Retry-After", "5")
		http.Error(w, fmt.Sprintf("the monitor has %d viewers already: close one of them", limits.Viewers),
			http.StatusServiceUnavailable)
		return
	}
	liveFeed{h.source, h.history.View(query.kind()), query, h.history.Started()}.run(r.Context(), w)
}
