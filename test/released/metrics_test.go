package released

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"lcbgwd/internal/status"
	"lcbgwd/internal/view/metrics"
)

// statusWithEverything gives rise to every metric, also those that need a real CAN controller.
func statusWithEverything() status.Status {
	bus := &status.Bus{
		Controller: status.ControllerActive, TxErrors: new(uint16), RxErrors: new(uint16), Errors: status.Zeros(status.BusErrors...),
	}
	port := status.Link{Name: "can0", Kind: status.LinkCAN, State: status.LinkUp, Bus: bus}
	return status.Status{
		StartedAt: time.Unix(1, 0), Reload: status.Reload{At: time.Unix(1, 0)}, Counters: status.NewCounters(),
		Segments: []status.Segment{{Name: "main", EventFilter: status.FilterOff, Links: []status.Link{port}}},
		Gateways: []status.Gateway{{State: status.GatewayPresent, Reading: "ok"}},
	}
}

// openLabels take their values from the owner or the build. The others' values are recorded, since
// queries and alerts name them.
var openLabels = []string{"segment", "port", "name", "node_id", "page", "version", "goversion"}

func TestRecordedMetrics(t *testing.T) {
	page := httptest.NewRecorder()
	metrics.Handler(statusWithEverything).ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	parser := expfmt.NewTextParser(model.LegacyValidation)
	families, err := parser.TextToMetricFamilies(page.Body)
	if err != nil {
		t.Fatal(err)
	}
	var found []string
	for name, family := range families {
		// The rest are the Prometheus library's, and differ among systems.
		if !strings.HasPrefix(name, "lcbgw_") {
			continue
		}
		for _, series := range family.GetMetric() {
			var labels []string
			for _, label := range series.GetLabel() {
				if slices.Contains(openLabels, label.GetName()) {
					labels = append(labels, label.GetName())
				} else {
					labels = append(labels, label.GetName()+"="+label.GetValue())
				}
			}
			slices.Sort(labels)
			found = append(found, fmt.Sprintf("%s{%s} %s", name, strings.Join(labels, ","), strings.ToLower(family.GetType().String())))
		}
	}
	requireManualMetrics(t, found)
	holdToRecord(t, "metrics.txt", found)
}

func requireManualMetrics(t *testing.T, found []string) {
	rows := regexp.MustCompile("(?m)^\\| `(lcbgw_\\w+)").FindAllStringSubmatch(readFile(t, "../../docs/metrics.md"), -1)
	if len(rows) == 0 {
		t.Fatal("found no table of metrics in the manual")
	}
	for _, row := range rows {
		if !slices.ContainsFunc(found, func(line string) bool { return strings.HasPrefix(line, row[1]+"{") }) {
			t.Errorf("the manual has %s, and statusWithEverything does not give rise to it", row[1])
		}
	}
}
