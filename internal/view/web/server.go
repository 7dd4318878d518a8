// Package web serves the status page, the JSON API, the monitor, the report, the metrics and the
// health check. All of it is read-only but the route of WithForget.
package web

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"lcbgwd/internal/host/eventnames"
	"lcbgwd/internal/status"
	"lcbgwd/internal/view/events"
	"lcbgwd/internal/view/monitor"
	"lcbgwd/olcb"
)

// Source is the gateway as the server sees it.
type Source interface {
	Status() status.Status
	// Nodes is sorted by ID.
	Nodes() []status.Node
	// NodeName returns "" for a node without a known name.
	NodeName(olcb.NodeID) string
	Events() *events.Catalog
	EventNames() eventnames.Names
	// SettingsText and RecentLog are for the report.
	SettingsText() string
	RecentLog() []string
	// Watch says that someone is looking, so that names are worth fetching.
	Watch()
	Healthy() error
	// ViewerRefused counts a refusal past limits.Viewers.
	ViewerRefused()
}

const (
	readTimeout = 10 * time.Second
	// writeTimeout is for a whole reply, and in the monitor's live feed for each batch.
	writeTimeout   = 30 * time.Second
	idleTimeout    = time.Minute
	maxHeaderBytes = 32 << 10

	contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
		"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
		"require-trusted-types-for 'script'"
)

// NewServer returns a server that is ready for Serve. Close ends its live feeds too.
func NewServer(gateway Source, history *monitor.History, metrics http.Handler, logger *slog.Logger) *http.Server {
	source, mux := &presenter{Source: gateway}, http.NewServeMux()
	addPage(mux)
	mux.Handle("/metrics", metrics)
	mux.Handle("/api/monitor", newMonitorHandler(source, history))
	downloads := newDownloads()
	mux.Handle("/api/history", historyHandler{source, history, downloads})
	mux.Handle("/api/events", eventsHandler{source, downloads})
	mux.Handle("/api/report", reportHandler{source, history, downloads})
	mux.HandleFunc("/api/status", func(w http.ResponseWriter, _ *http.Request) {
		source.Watch()
		writeJSON(w, logger, source.Status())
	})
	mux.HandleFunc("/api/nodes", func(w http.ResponseWriter, _ *http.Request) {
		source.Watch()
		nodes := source.Nodes()
		if nodes == nil {
			nodes = []status.Node{}
		}
		writeJSON(w, logger, nodes)
	})
	mux.HandleFunc("/healthz", func(w http.ResponseWriter, _ *http.Request) {
		if err := source.Healthy(); err != nil {
			http.Error(w, status.Printable(err.Error()), http.StatusServiceUnavailable)
			return
		}
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		fmt.Fprintln(w, "ok")
	})
	return &http.Server{
		Handler:        readOnly(mux),
		ReadTimeout:    readTimeout,
		WriteTimeout:   writeTimeout,
		IdleTimeout:    idleTimeout,
		MaxHeaderBytes: maxHeaderBytes,
		ErrorLog:       slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
	}
}

func readOnly(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentSecurityPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cache-Control", "no-store")
		switch {
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			header.Set("Allow", "GET, HEAD")
			http.Error(w, "the gateway's HTTP interface is read-only: use GET", http.StatusMethodNotAllowed)
		case r.ContentLength != 0:
			http.Error(w, "a request must have no body", http.StatusBadRequest)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func writeJSON[Reply status.Status | []status.Node](w http.ResponseWriter, logger *slog.Logger, reply Reply) {
	body, err := json.Marshal(reply)
	if err != nil {
		logger.Error("cannot put the status into JSON", "error", err)
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(append(body, '\n')) // A reader that has left needs no answer.
}
