package cli

import (
	"net/http"
	"strings"
	"testing"

	"lcbgwd/internal/status"
)

func TestForgetFindsTheOneNodeThatIsMeant(t *testing.T) {
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch id, deleting := strings.CutPrefix(r.Method+" "+r.URL.Path, "DELETE /api/nodes/"); {
		case id == "05.01.01.01.22.05":
			answerText(http.StatusConflict, "text/plain", "it still answers"+hostile)(w, r)
		case id == "05.01.01.01.22.06":
			answerText(http.StatusMethodNotAllowed, "text/plain", "read-only")(w, r)
		case deleting:
			answerText(http.StatusOK, "text/plain", "Forgot "+id+hostile)(w, r)
		case r.URL.Path == "/api/nodes":
			answerJSON(t, w, []status.Node{
				{ID: "05.01.01.01.22.01", Name: "Yard throat", State: "present"},
				{ID: "05.01.01.01.22.02", Name: "Yard throat", State: "silent"},
				{ID: "05.01.01.01.22.03", Name: "Signals east", State: "silent"},
				{ID: "05.01.01.01.22.04", Name: "Signals west", State: "silent"},
				{ID: "05.01.01.01.22.05", Name: "Turntable", State: "present"},
			})
		default:
			answerJSON(t, w, status.Status{NodeID: "05.01.01.01.8C.00", Gateways: []status.Gateway{{NodeID: "09.00.0D.12.34.56", Name: "Harbour"}}})
		}
	})
	for _, c := range []struct {
		args string
		code int
		says string
	}{
		{"050101012203", 0, "Forgot 05.01.01.01.22.03"},
		{"signals west", 0, "Forgot 05.01.01.01.22.04"},
		{"Yard throat", 0, "Forgot 05.01.01.01.22.02"},
		{"Harbour", 0, "Forgot 09.00.0D.12.34.56"},
		{"Signals", 2, "fits 2 nodes, so give one's ID: Signals east (05.01.01.01.22.03, silent), Signals west"},
		{"Station", 2, `no node is named "Station"`},
		{"", 2, "name the node"},
		{"Turntable", 1, "it still answers"},
		{"05.01.01.01.22.06", 1, "earlier release"},
	} {
		got := run(t, Forget, append([]string{"--url", address}, strings.Fields(c.args)...)...)
		if got.code != c.code || !strings.Contains(got.stdout+got.stderr, c.says) {
			t.Errorf("forget %s: %+v", c.args, got)
		}
	}
}
