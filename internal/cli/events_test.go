package cli

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/status"
)

func serveEvents(t *testing.T, wantQuery string) string {
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/api/status":
			answerJSON(t, w, status.Status{NodeID: "G", Events: status.NewEventKnowledge(5, 2, false, 0)})
		case "/api/nodes":
			answerJSON(t, w, []status.Node{
				{ID: "A", Name: "Panel" + hostile}, {ID: "C", State: status.NodeSilent},
				{ID: "01.22.01", Name: "Tower-LCC"}, {ID: "01.22.02", Name: "Tower-LCC"},
			})
		default:
			if r.URL.RawQuery != wantQuery {
				t.Errorf("asked for %s", r.URL)
			}
			answerJSON(t, w, []status.Event{
				{ID: "E1", Name: `=SUM(1,"2")`, Producers: []string{"A"}, Consumers: []string{"B", "C", "D", "E", "F"}, Count: 7},
				{ID: "E2", RangeEnd: "E3"}, {
					ID: "E4", Name: hostile, State: status.EventValid, StateAt: time.Now().Add(-150 * time.Minute),
					Producers: []string{"01.22.01"}, Consumers: []string{"01.22.02"},
				},
			})
		}
	})
}

func TestEventsInEachForm(t *testing.T) {
	t.Parallel()
	args := []string{"--url", serveEvents(t, "search=yard+-clock&unconsumed=true"), "--search", "yard -clock", "--unconsumed"}
	got := run(t, Events, args...)
	words := strings.Join(strings.Fields(got.stdout), " ")
	for _, want := range []string{`E1 =SUM(1,"2") 7 - - Panel`, "B, C (silent), D and 2 more", "E2 range to E3 0 - - - -", "valid, 2 h ago Tower-LCC (22.01) Tower-LCC (22.02)", "Events: 3. 2 of 5 nodes have listed"} {
		if got.code != 0 || !strings.Contains(words, want) {
			t.Errorf("%+v lacks %q", got, want)
		}
	}
	if got := run(t, Events, append(args, "--csv")...); !strings.Contains(got.stdout, "\nE1,\"'=SUM(1,\"\"2\"\")\",,A,B C D E F,7,\nE2 - E3,,,,,0,\n") {
		t.Errorf("the CSV is %+v", got)
	}
	var decoded struct {
		Knowledge status.EventKnowledge
		Events    []status.Event
	}
	err := json.Unmarshal([]byte(run(t, Events, append(args, "--json")...).stdout), &decoded)
	if err != nil || decoded.Knowledge.NodesListed != 2 || len(decoded.Events) != 3 || decoded.Events[2].Name != hostile {
		t.Errorf("the JSON is %+v, %v", decoded, err)
	}
}
