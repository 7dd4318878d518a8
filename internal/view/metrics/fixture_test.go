package metrics

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"lcbgwd/internal/status"
)

// busyGateway has something for every metric, and no two numbers alike.
func busyGateway() status.Status {
	can := &status.Bus{
		Bitrate: 250000, Bits: 1 << 40, Load: 0.25, QueuedFrames: 31, Controller: status.ControllerPassive,
		TxErrors: new(uint16(128)), RxErrors: new(uint16(32)), Errors: status.Zeros(status.BusErrors...),
		Overruns: 33, SocketOverflows: 34,
	}
	can.Errors[status.BusErrorNoAck] = 35
	for _, wait := range []time.Duration{time.Millisecond, 4 * time.Millisecond, 495 * time.Millisecond, 4 * time.Second} {
		can.Wait.Observe(wait)
	}
	counters := status.NewCounters()
	counters.Messages[status.MessageEvent] = 41
	counters.Discards[status.DiscardOverload] = 42
	counters.Filtered[status.FilterSimple] = 43
	counters.Disconnects[status.DisconnectSlow] = 44
	counters.Refusals[status.RefusalNotAllowed] = 45
	counters.DuplicateIDs, counters.Loops = 46, 47
	return status.Status{
		Version: "1.2.3", NodeID: "05.01.01.01.8C.00", Name: "Basement", StartedAt: time.UnixMilli(1500),
		Nodes: 48, SilentNodes: 3, Counters: counters, Reload: status.Reload{At: time.Unix(49, 0), OK: true},
		Problems: []status.Problem{
			{Kind: status.ProblemWiring}, {Kind: status.ProblemLoop}, {Kind: status.ProblemWiring},
			{Kind: status.ProblemBrownout, Gateway: "05.01.01.01.8C.01"},
		},
		Gateways: []status.Gateway{
			{
				NodeID: "05.01.01.01.8C.01", Name: "Yard", Version: "2.0", Page: "http://yard:1/", State: status.GatewayPresent,
				Reading: status.ReadingOK, Problems: []status.Problem{{Kind: status.ProblemBrownout}}, UnlistedProblems: 61,
			},
			{NodeID: "05.01.01.01.8C.02", State: status.GatewayVanished, Reading: status.ReadingNone},
		},
		Segments: []status.Segment{{
			Name: "main", Nodes: 11, FramesIn: 12, FramesOut: 13, Collisions: 14, Evictions: 15,
			Aliases: status.Aliases{Defined: 16, Stock: 17, Reserving: 18, Remote: 19}, EventFilter: status.FilterUnsure,
			Links: []status.Link{
				{Name: "can0", Kind: status.LinkCAN, State: status.LinkStalled, Nodes: 21, In: 22, Out: 23, Bus: can},
				{
					Name: "/dev/ttyACM0", Kind: status.LinkSerial, State: status.LinkDown, SimpleFilter: status.FilterOn,
					Bus: &status.Bus{Bitrate: 125000, Controller: status.ControllerUnknown},
				},
				{Name: "10.0.0.2:1", Kind: status.LinkGridConnectClient, State: status.LinkUp, QueuedBytes: 200, SimpleFilter: status.FilterOn},
				{Name: "10.0.0.2:2", Kind: status.LinkGridConnectClient, State: status.LinkUp, QueuedBytes: 100, SimpleFilter: status.FilterUnsure},
				{Name: "hub:12021", Kind: status.LinkGridConnectUplink, State: status.LinkBlocked},
			},
		}},
		OpenLCBTCP: status.OpenLCBTCP{
			MessagesIn: 51, MessagesOut: 52,
			Links: []status.Link{{Name: "shed:12000", Kind: status.LinkTCPUplink, State: status.LinkDown}},
		},
	}
}

func get(t *testing.T, handler http.Handler) string {
	t.Helper()
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	if response.Code != http.StatusOK {
		t.Fatalf("status %d: %s", response.Code, response.Body)
	}
	return response.Body.String()
}

func pageOf(t *testing.T, st status.Status) string {
	t.Helper()
	return get(t, Handler(func() status.Status { return st }))
}

// ownFamilies leaves out the metrics of Go and the process.
func ownFamilies(t *testing.T, page string) map[string]*dto.MetricFamily {
	t.Helper()
	parser := expfmt.NewTextParser(model.LegacyValidation)
	families, err := parser.TextToMetricFamilies(strings.NewReader(page))
	if err != nil {
		t.Fatal(err)
	}
	for name := range families {
		if !strings.HasPrefix(name, prefix) {
			delete(families, name)
		}
	}
	return families
}

func wantLines(t *testing.T, page, lines string) {
	t.Helper()
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		line = strings.TrimSpace(line)
		if !strings.Contains(page, "\n"+line+"\n") {
			t.Errorf("missing: %s", line)
		}
	}
}
