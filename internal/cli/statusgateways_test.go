package cli

import (
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/status"
)

func TestStatusListsOtherGatewaysAndNamesTheirLinks(t *testing.T) {
	now := time.Unix(1e9, 0)
	st := status.Status{
		OpenLCBTCP: status.OpenLCBTCP{Links: []status.Link{{Name: "10.0.0.2:59344", Gateway: "Yard", Kind: status.LinkTCPClient, State: status.LinkUp}}},
		Gateways: []status.Gateway{
			{NodeID: "A", Name: "Yard", Version: "2", Page: "http://10.0.0.2:12020/", State: "present", Reading: "ok", Nodes: 30, Problems: make([]status.Problem, 2)},
			{NodeID: "B", Name: "Shed\x1b", State: "vanished", Reading: "none", Since: now.Add(-time.Minute)},
			{NodeID: "C", Name: "Loft", Version: "1", State: "present", Reading: "older_release", SilentNodes: []string{"N"}},
		},
	}
	nodes := []status.Node{{ID: "N", Name: "Signals", Link: "10.0.0.2:59344", Gateway: "Yard", Kind: "full", LastHeard: now}}
	got := strings.Join(strings.Fields(statusText(st, nodes, now)), " ")
	for _, want := range []string{
		"Loft C present - - 1 - not read: an older release; silent: Signals Shed\uFFFD B VANISHED - - - - since 1 min ago " +
			"Yard A present 30 2 2 http://10.0.0.2:12020/ it does not watch its nodes",
		"OpenLCB-TCP Yard client up 0 0 0 10.0.0.2:59344", "N - OpenLCB-TCP Yard full",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
	if alone := statusText(status.Status{}, nil, now); strings.Contains(alone, "GATEWAY") {
		t.Errorf("one gateway alone prints %q", alone)
	}
}
