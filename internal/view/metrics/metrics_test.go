package metrics

import (
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"lcbgwd/internal/status"
)

func TestEachValueReachesItsMetric(t *testing.T) {
	wantLines(t, pageOf(t, busyGateway()), `
		lcbgw_build_info{goversion="`+runtime.Version()+`",version="1.2.3"} 1
		lcbgw_gateway_info{name="Basement",node_id="05.01.01.01.8C.00"} 1
		lcbgw_start_time_seconds 1.5
		lcbgw_config_last_reload_successful 1
		lcbgw_config_last_reload_timestamp_seconds 49
		lcbgw_problems{kind="wiring"} 2
		lcbgw_problems{kind="loop_blocked"} 1
		lcbgw_problems{kind="bus_off"} 0
		lcbgw_messages_total{kind="event"} 41
		lcbgw_discards_total{reason="overload"} 42
		lcbgw_filtered_total{reason="simple_nodes"} 43
		lcbgw_disconnects_total{reason="too_slow"} 44
		lcbgw_refusals_total{reason="not_allowed"} 45
		lcbgw_duplicate_node_ids_total 46
		lcbgw_loops_total 47
		lcbgw_nodes 48
		lcbgw_silent_nodes 3
		lcbgw_openlcb_tcp_messages_total{direction="in"} 51
		lcbgw_openlcb_tcp_messages_total{direction="out"} 52
		lcbgw_segment_nodes{segment="main"} 11
		lcbgw_frames_total{direction="in",segment="main"} 12
		lcbgw_frames_total{direction="out",segment="main"} 13
		lcbgw_alias_collisions_total{segment="main"} 14
		lcbgw_alias_evictions_total{segment="main"} 15
		lcbgw_aliases{segment="main",state="defined"} 16
		lcbgw_aliases{segment="main",state="stock"} 17
		lcbgw_aliases{segment="main",state="reserving"} 18
		lcbgw_aliases{segment="main",state="remote"} 19
		lcbgw_event_filter_state{segment="main",state="unsure"} 1
		lcbgw_event_filter_state{segment="main",state="on"} 0
		lcbgw_simple_filtered_links{segment="main"} 2
		lcbgw_simple_filtered_links{segment=""} 0
		lcbgw_connections{kind="gridconnect_client",segment="main",state="up"} 2
		lcbgw_connections{kind="gridconnect_uplink",segment="main",state="blocked"} 1
		lcbgw_connections{kind="gridconnect_uplink",segment="main",state="up"} 0
		lcbgw_connections{kind="openlcb_tcp_uplink",segment="",state="down"} 1
		lcbgw_connection_queue_bytes{kind="gridconnect_client",segment="main"} 300
		lcbgw_connection_queue_max_bytes{kind="gridconnect_client",segment="main"} 200
		lcbgw_port_state{port="can0",segment="main",state="stalled"} 1
		lcbgw_port_state{port="can0",segment="main",state="up"} 0
		lcbgw_port_state{port="/dev/ttyACM0",segment="main",state="down"} 1
		lcbgw_port_nodes{port="can0",segment="main"} 21
		lcbgw_port_frames_total{direction="in",port="can0",segment="main"} 22
		lcbgw_port_frames_total{direction="out",port="can0",segment="main"} 23
		lcbgw_port_queue_frames{port="can0",segment="main"} 31
		lcbgw_port_queue_wait_seconds_bucket{port="can0",segment="main",le="0.001"} 1
		lcbgw_port_queue_wait_seconds_bucket{port="can0",segment="main",le="0.1"} 2
		lcbgw_port_queue_wait_seconds_bucket{port="can0",segment="main",le="3"} 3
		lcbgw_port_queue_wait_seconds_bucket{port="can0",segment="main",le="+Inf"} 4
		lcbgw_port_queue_wait_seconds_sum{port="can0",segment="main"} 4.5
		lcbgw_bus_bitrate{port="can0",segment="main"} 250000
		lcbgw_bus_bit_times_total{port="can0",segment="main"} 1.099511627776e+12
		lcbgw_bus_load_ratio{port="can0",segment="main"} 0.25
		lcbgw_can_controller_state{port="can0",segment="main",state="error_passive"} 1
		lcbgw_can_controller_state{port="can0",segment="main",state="bus_off"} 0
		lcbgw_can_controller_errors{direction="in",port="can0",segment="main"} 32
		lcbgw_can_controller_errors{direction="out",port="can0",segment="main"} 128
		lcbgw_can_overruns_total{buffer="controller",port="can0",segment="main"} 33
		lcbgw_can_overruns_total{buffer="socket",port="can0",segment="main"} 34
		lcbgw_can_error_frames_total{class="no_ack",port="can0",segment="main"} 35`)
}

func TestFailedReload(t *testing.T) {
	st := busyGateway()
	st.Reload.OK = false
	wantLines(t, pageOf(t, st), "lcbgw_config_last_reload_successful 0")
}

func TestUnknownIsNotZero(t *testing.T) {
	st := busyGateway()
	can := st.Segments[0].Links[0].Bus
	can.TxErrors, can.RxErrors = nil, nil
	if found := regexp.MustCompile(`lcbgw_can_controller_errors|lcbgw_can_.*ttyACM0`).FindString(pageOf(t, st)); found != "" {
		t.Errorf("the page has %s, which nothing has reported", found)
	}
}

func TestClientsAddNoSeries(t *testing.T) {
	st := busyGateway()
	before := strings.Count(pageOf(t, st), "\n"+prefix)
	for i := range 500 {
		client := status.Link{Name: fmt.Sprint("10.0.0.3:", i), Kind: status.LinkTCPClient, State: status.LinkUp}
		st.OpenLCBTCP.Links = append(st.OpenLCBTCP.Links, client)
		client.Kind = status.LinkGridConnectClient
		st.Segments[0].Links = append(st.Segments[0].Links, client)
	}
	if after := strings.Count(pageOf(t, st), "\n"+prefix); after != before {
		t.Errorf("%d series grew to %d", before, after)
	}
}

func TestOddNamesStayValidAndApart(t *testing.T) {
	st := busyGateway()
	st.Name = "K\xf6ln"
	for _, name := range []string{"S\xfcd", "S\xf6d", "Süd \"1\"\n"} {
		st.Segments = append(st.Segments, status.Segment{Name: name, EventFilter: status.FilterOff})
	}
	families := ownFamilies(t, pageOf(t, st))
	if got := len(families["lcbgw_segment_nodes"].GetMetric()); got != len(st.Segments) {
		t.Errorf("%d series for %d segments", got, len(st.Segments))
	}
}

func TestOneSnapshotForEachScrape(t *testing.T) {
	calls := 0
	handler := Handler(func() status.Status {
		calls++
		return status.Status{Nodes: calls}
	})
	wantLines(t, get(t, handler), "lcbgw_nodes 1")
	wantLines(t, get(t, handler), "lcbgw_nodes 2")
}

func TestPageFollowsTheNamingRules(t *testing.T) {
	page := pageOf(t, busyGateway())
	problems, err := promlint.New(strings.NewReader(page)).Lint()
	if err != nil || len(problems) > 0 {
		t.Errorf("lint: %v, %v", problems, err)
	}
	wantLines(t, page, "# TYPE go_goroutines gauge")
}
