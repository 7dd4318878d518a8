package web

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/internal/status/statustest"
	"lcbgwd/internal/view/monitor"
	"lcbgwd/olcb"
)

func TestBoardsOfOneModelAreToldApartAndFoundByName(t *testing.T) {
	withServer(t, func(f *fixture) {
		const first, second olcb.NodeID = 0x0501_0101_2201, 0x0501_0101_2202
		f.nodes = []status.Node{{ID: first.String(), Name: "Tower-LCC"}, {ID: second.String(), Name: "Tower-LCC"}}
		f.hear("main", olcb.Message{MTI: olcb.ConsumerIdentifiedUnknown, Source: second, Data: olcb.EventID(1).Append(nil)})
		next := f.view("?node=tower-lcc+(22.01)")
		f.event("main", second, 2)
		f.event("main", first, 1)
		if entry := next(); entry.SourceLabel != "Tower-LCC (22.01)" || entry.ConsumedBy != "Tower-LCC (22.02)" {
			f.Errorf("got %+v", entry)
		}
		for path, want := range map[string]string{
			"/api/nodes":                       `"name":"Tower-LCC","label":"Tower-LCC (22.02)"`,
			"/api/events?producer=22.02":       `[{"id":"00.00.00.00.00.00.00.02"`,
			"/api/events?consumer=Tower-LCC":   `[{"id":"00.00.00.00.00.00.00.01"`,
			"/api/events?search=(22.01)":       `[{"id":"00.00.00.00.00.00.00.01"`,
			"/api/events?consumer=Yard+ladder": `no node is named "Yard ladder"`,
		} {
			if got := f.text(f.request(http.MethodGet, path)); !strings.Contains(got, want) {
				f.Errorf("%s: got %s, want %s", path, got, want)
			}
		}
	})
}

func TestTheGatewaysQuestionsAreGivenUnlessTheyAreDeclined(t *testing.T) {
	withServer(t, func(f *fixture) {
		f.hear("main", olcb.Message{MTI: olcb.VerifyNodeIDGlobal, Source: panel, Data: olcb.NodeID(0xFF4C_0102_0304).Append(nil)})
		f.event("main", panel, 1)
		for query, want := range map[string][]monitor.Serial{"": {1, 2}, "?questions=true": {1, 2}, "?questions=false": {2}, "?search=loop+check": {1}} {
			if _, got := f.past(query); !slices.Equal(got, want) {
				f.Errorf("%s: got %v, want %v", query, got, want)
			}
		}
	})
}

// startedEarly is a gateway that started 11 s ago, by a clock that was then a week behind.
type startedEarly struct {
	Source
	at time.Time
}

func (s startedEarly) Status() status.Status {
	return status.Status{StartedAt: s.at, Segments: []status.Segment{{Links: []status.Link{{Since: s.at}}}}}
}
func (s startedEarly) Nodes() []status.Node { return []status.Node{{LastHeard: s.at}} }

func TestAgesOutlastTheFirstSettingOfTheClock(t *testing.T) {
	started := time.Now().Add(-11 * time.Second)
	p := &presenter{Source: startedEarly{at: statustest.Stepped(t, started, -7*24*time.Hour)}}
	st := p.Status()
	for _, shown := range []time.Time{st.StartedAt, st.Segments[0].Links[0].Since, p.Nodes()[0].LastHeard} {
		if shown.UnixNano() != started.UnixNano() {
			t.Errorf("%v is shown for %v", shown, started)
		}
	}
}
