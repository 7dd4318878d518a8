package web

import (
	"fmt"
	"net/http"
	"time"

	"lcbgwd/internal/limits"
)

const seatPatience = 5 * time.Second

// downloads lets up to limits.Downloads replies run at once that each hold megabytes.
type downloads chan struct{}

func newDownloads() downloads { return make(downloads, limits.Downloads) }

// serve waits a moment for a turn, and then has write give the body.
func (d downloads) serve(w http.ResponseWriter, r *http.Request, contentType string, write func(body patientWriter) error) {
	w.Header().Set("Content-Type", contentType)
	if r.Method == http.MethodHead {
		return
	}
	select {
	case d <- struct{}{}:
		defer func() { <-d }()
	case <-r.Context().Done():
		return
	case <-time.After(seatPatience):
		w.Header().Del("Content-Disposition")
		w.Header().Set("Retry-After", "5")
		http.Error(w, fmt.Sprintf("%d searches or downloads are running already: try again in a moment", limits.Downloads),
			http.StatusServiceUnavailable)
		return
	}
	if err := write(patientWriter{w}); err != nil {
		// This breaks the connection, so that half a reply cannot pass for a whole one.
		panic(http.ErrAbortHandler)
	}
}

// patientWriter gives each write its own deadline, since a whole reply may take minutes on a Pi.
type patientWriter struct{ http.ResponseWriter }

func (w patientWriter) Write(data []byte) (int, error) {
	if err := http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return 0, err
	}
	return w.ResponseWriter.Write(data)
}
