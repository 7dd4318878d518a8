package gateway

import (
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"

	"lcbgwd/internal/status"
)

func (g *running) awaitOther(what string, holds func(status.Gateway) bool) {
	g.t.Helper()
	await(g.t, "the other gateway "+what, func() bool {
		others := g.status().Gateways
		return len(others) == 1 && holds(others[0])
	})
}

func TestAGatewayIsReadAndHasLeftOnceItsUplinkIsTakenOutOrItStops(t *testing.T) {
	t.Parallel()
	hub := start(t, Settings{NodeID: 0x0501_0101_8C00, Name: "Hub", WatchNodes: true, OpenLCBTCP: OpenLCBTCP{Listen: anyPort}})
	alone := Settings{NodeID: 0x0501_0101_8C01, Name: "Yard", HTTPListen: anyPort}
	joined := alone
	joined.OpenLCBTCP.Connect = []string{hub.address("tcp")}
	yard := start(t, joined)
	isRead := func(g status.Gateway) bool {
		return g.Reading == status.ReadingOK && g.Page == "http://"+yard.address("http")+"/"
	}
	hasLeft := func(g status.Gateway) bool { return g.State == status.GatewayLeft }
	hub.awaitOther("to be read", isRead)

	must(t, yard.reloadWith(alone))
	hub.awaitOther("to have left", hasLeft)
	must(t, yard.reloadWith(joined))
	hub.awaitOther("to be read again", isRead)
	yard.Close()
	hub.awaitOther("to have left again", hasLeft)
	if problems := hub.status().Problems; len(problems) > 0 || strings.Contains(hub.logText(), "vanished") {
		t.Errorf("the hub has raised an alarm: %+v", problems)
	}
}

func TestAToolReadsAProblemThatOnlyTheEdgeKnowsAndTheHealthEvents(t *testing.T) {
	t.Parallel()
	settings := twoSegments()
	settings.HealthEvents = true
	g := start(t, settings)
	if g.Reload(func() (Settings, error) { return settings, errors.New("a typo") }) == nil {
		t.Fatal("the reload has not failed")
	}
	tool := g.dial("main")
	tool.send(nodeA + ":X19970AAAN;")
	lines := tool.until(`^:X1954[457]...N050101018C000002;`)
	// The first problem stands at address 513.
	tool.send(fmt.Sprintf(":X1A%sAAAN20410000020120;", lines[len(lines)-1][7:10]))
	var data string
	for _, line := range tool.until(`^:X1DAAA`) {
		if strings.Contains(line, "AAA"+lines[len(lines)-1][7:10]+"N") {
			data += strings.TrimSuffix(line[11:], ";")
		}
	}
	if want := fmt.Sprintf("205100000201%X", "The last reload failed: a typo\x00\x00"); data != want {
		t.Errorf("the reply is %s, want %s", data, want)
	}
}

func TestThePagesAddressNamesAHostEvenIfTheListenerDoesNot(t *testing.T) {
	t.Parallel()
	settings := twoSegments()
	settings.HTTPListen = ":0"
	g := start(t, settings)
	_, port, _ := net.SplitHostPort(g.address("http"))
	if page := g.status().Page; page != "http://"+hostName()+".local:"+port+"/" {
		t.Errorf("without a connection the page is %q", page)
	}
	g.dial("tcp")
	if page := g.status().Page; page != "http://127.0.0.1:"+port+"/" {
		t.Errorf("with one it is %q", page)
	}
}
