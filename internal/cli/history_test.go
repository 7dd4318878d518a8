package cli

import (
	"io"
	"net/http"
	"strings"
	"testing"
)

const pastFrames = `{"type":"start","time":"2023-11-14T12:00:00Z","serial":1}
{"type":"frame","segment":"main","header":"195B4123","data":"0102","length":2}
{"type":"frame","segment":"main","header":"023","remote":true,"length":2}
`

func TestHistoryIsPrintedAndEnds(t *testing.T) {
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if got := r.URL.RequestURI(); got != "/api/history?raw=true&segment=main" {
			t.Errorf("asked for %s", got)
		}
		answerText(200, "application/x-ndjson", pastFrames)(w, r)
	})
	got := run(t, Monitor, "--url", address, "--history", "--gridconnect", "--segment", "main")
	if got.code != 0 || got.stdout != ":X195B4123N0102;\n:S023R;\n" || !strings.Contains(got.stderr, "Found 2 in the history, which goes back to 2023-11-1") {
		t.Errorf("got %+v", got)
	}
}

func TestHistoryThatBreaksOffIsAFailure(t *testing.T) {
	address := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/x-ndjson")
		_, _ = io.WriteString(w, pastFrames)
		w.(http.Flusher).Flush()
		panic(http.ErrAbortHandler)
	})
	if got := run(t, Monitor, "--url", address, "--history", "--raw"); got.code != 1 || got.stdout != "" || !strings.Contains(got.stderr, "lost the gateway") {
		t.Errorf("got %+v", got)
	}
}

func TestGatewayOfTheFirstReleaseIsNamedAsSuch(t *testing.T) {
	mux := http.NewServeMux()
	mux.Handle("/api/status", answerText(200, "application/json", `{"node_id":"05.01.01.01.8C.00","version":"0.1"}`))
	if got := run(t, Monitor, "--url", serve(t, mux.ServeHTTP), "--history"); got.code != 1 || !strings.Contains(got.stderr, "runs lcbgwd 0.1, which has no /api/history") {
		t.Errorf("got %+v", got)
	}
}
