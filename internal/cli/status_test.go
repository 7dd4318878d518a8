package cli

import (
	"encoding/json"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"lcbgwd/internal/status"
)

// serveStatus is a gateway with a clock years behind, that has a node's name from the given poll on.
func serveStatus(t *testing.T, name string, namedFrom int32) string {
	now := time.Date(2001, 1, 1, 12, 0, 0, 0, time.UTC)
	var polls atomic.Int32
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Date", now.Format(http.TimeFormat))
		if r.URL.Path == "/api/nodes" {
			node := status.Node{ID: "05.01.01.01.8C.01", Alias: "3A1", Segment: "main", Link: "can0", Kind: "full", LastHeard: now.Add(-5 * time.Second)}
			if polls.Load() >= namedFrom {
				node.Name = name
			}
			dead := status.Node{ID: "05.01.01.01.8C.02", Segment: "main", Kind: "full", State: "silent", LastHeard: now.Add(-time.Hour)}
			answerJSON(t, w, []status.Node{node, dead})
			return
		}
		gateway := status.Status{
			NodeID: "05.01.01.01.8C.00", Name: name, Version: "1.0", StartedAt: now.Add(-3 * time.Hour),
			Problems: []status.Problem{{Severity: "error", Summary: "can1 is bus-off", Advice: "Check " + name, Since: now.Add(-time.Minute)}},
			Segments: []status.Segment{{Name: "main", Links: []status.Link{
				{Name: "can0", Kind: "can", State: "up", Nodes: 1, In: 20, Out: 3, Bus: &status.Bus{Load: 0.125}},
			}}},
		}
		// As on a real gateway, nothing is pending until the first look has found the nodes.
		if poll := polls.Add(1); poll > 1 && poll < namedFrom {
			gateway.NamesPending = 1
		}
		answerJSON(t, w, gateway)
	})
}

func TestStatusWaitsForNamesAndPrintsTables(t *testing.T) {
	got := run(t, Status, "--url", serveStatus(t, "Yard", 3))
	rest := strings.Join(strings.Fields(got.stdout), " ")
	for _, want := range []string{
		"running for 3 h", "ERROR can1 is bus-off (began 1 min ago) Check Yard", "main can0 CAN bus up 1 20 3 12.5%",
		"05.01.01.01.8C.01 3A1 main can0 full 5 s ago Yard", "05.01.01.01.8C.02 - main full SILENT, 1 h ago",
	} {
		var found bool
		_, rest, found = strings.Cut(rest, want)
		if !found || got.code != 0 {
			t.Fatalf("%q is missing or out of order in %+v", want, got)
		}
	}
}

func TestStatusDoesNotWaitForEver(t *testing.T) {
	t.Parallel()
	if got := run(t, Status, "--url", serveStatus(t, "Yard", 1000)); !strings.Contains(got.stdout, "Names still being fetched: 1") {
		t.Errorf("got %+v", got)
	}
}

func TestStatusKeepsHostileNamesHarmless(t *testing.T) {
	address := serveStatus(t, hostile, 0)
	if got := run(t, Status, "--url", address); strings.Count(got.stdout, "\uFFFD[2J") != 3 {
		t.Errorf("got %+v", got)
	}
	var parsed struct {
		Status status.Status
		Nodes  []status.Node
	}
	got := run(t, Status, "--url", address, "--json")
	if err := json.Unmarshal([]byte(got.stdout), &parsed); err != nil || parsed.Status.Name != hostile || parsed.Nodes[0].Name != hostile {
		t.Errorf("the JSON has changed its meaning: %+v, %v", got, err)
	}
}
