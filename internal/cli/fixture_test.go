package cli

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/status"
)

const hostile = "\x1b[2J\u009b\u202e\r\n\t"

type result struct {
	code           int
	stdout, stderr string
}

// run also checks that all the output is harmless.
func run(t *testing.T, command cmdline.Command, args ...string) result {
	t.Helper()
	var stdout, stderr strings.Builder
	code := command.Execute(t.Context(), args, &stdout, &stderr)
	if text := strings.ReplaceAll(stdout.String()+stderr.String(), "\n", ""); status.Printable(text) != text {
		t.Errorf("the output is not printable: %q", text)
	}
	return result{code, stdout.String(), stderr.String()}
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func answerJSON[Value any](t *testing.T, w http.ResponseWriter, value Value) {
	w.Header().Set("Content-Type", "application/json")
	if err := json.NewEncoder(w).Encode(value); err != nil {
		t.Error(err)
	}
}

func answerText(code int, contentType, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", contentType)
		w.WriteHeader(code)
		_, _ = io.WriteString(w, body)
	}
}
