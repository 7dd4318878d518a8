package gateway

import (
	"errors"
	"net"
	"net/netip"
	"strings"
	"testing"

	"lcbgwd/internal/status"
)

func TestReloadsLoseNothingOnConnectionsThatTheyDoNotTouch(t *testing.T) {
	g := start(t, twoSegments())
	audience, flooded := g.gather("main", "tcp", 2), make(chan error)
	go func() {
		_, err := audience.Flood(scaled(300_000))
		flooded <- err
	}()
	edited := twoSegments()
	edited.Name, edited.HTTPListen, edited.OpenLCBTCP.SimpleFilter = "Edited", "", true
	edited.Segments[1] = Segment{Name: "shed", Listen: anyPort, EventFilter: true}
	for {
		must(t, errors.Join(g.reloadWith(edited), g.reloadWith(twoSegments())))
		select {
		case err := <-flooded:
			must(t, err)
			return
		default:
		}
	}
}

func TestAReloadAppliesEachKindOfEdit(t *testing.T) {
	settings := twoSegments()
	g := start(t, settings)
	stays, goes := g.dial("main"), g.dial("yard")
	stays.send(nodeA)
	goes.until(":X19100...N02000000000A;")

	settings.Name, settings.NodeID = "Edited", 1
	settings.Segments[1] = Segment{Name: "shed", Listen: anyPort}
	must(t, g.reloadWith(settings))
	goes.until(":X10703...N02000000000A;")
	goes.expectClosed()
	g.awaitLog("needs a restart")
	g.dial("shed").send(":X19100BBBN02000000000B;")
	if lines := strings.Join(stays.until("N02000000000B;"), ""); !strings.Contains(lines, "N050101018C00;") {
		t.Errorf("the gateway did not announce its new name: %s", lines)
	}

	settings.Allow = []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}
	must(t, g.reloadWith(settings))
	stays.expectClosed()
}

func TestAFailedReloadChangesNothingAndSaysWhy(t *testing.T) {
	taken, err := net.Listen("tcp", anyPort)
	must(t, err)
	defer taken.Close()
	g := start(t, twoSegments())
	edited := twoSegments()
	edited.Name, edited.Segments[0].Listen, edited.Segments[1].Name = "Edited", taken.Addr().String(), "shed"
	if err := g.reloadWith(edited); err == nil || !strings.Contains(err.Error(), taken.Addr().String()) {
		t.Fatalf("got %v", err)
	}
	if st := g.status(); st.Name != "" || st.Segments[1].Name != "yard" || !g.has(status.ProblemReloadFailed) {
		t.Errorf("the status is %+v", st)
	}
	_, err = g.gather("main", "yard", 1).Flood(10)
	must(t, err)
	must(t, g.reloadWith(twoSegments()))
	if g.has(status.ProblemReloadFailed) {
		t.Error("the problem outlives a good reload")
	}
}

func TestHealthNeedsARouterThatAnswers(t *testing.T) {
	g := start(t, twoSegments())
	must(t, g.Healthy())
	g.engine.Enter()
	defer g.engine.Leave(nil)
	if g.Healthy() == nil {
		t.Error("a router that is stuck is healthy")
	}
}
