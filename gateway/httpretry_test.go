package gateway

import (
	"net"
	"net/http"
	"strings"
	"testing"

	"lcbgwd/internal/status"
)

func takePort(t *testing.T) net.Listener {
	taken, err := net.Listen("tcp", anyPort)
	must(t, err)
	t.Cleanup(func() { taken.Close() })
	return taken
}

func (g *running) expectPage(address string) {
	g.t.Helper()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get("http://" + address + "/healthz")
	must(g.t, err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		g.t.Errorf("got %s", response.Status)
	}
}

func TestATakenHTTPPortStopsNeitherRoutingNorAReloadAndIsTakenOnceFree(t *testing.T) {
	taken, settings := takePort(t), twoSegments()
	settings.HTTPListen = taken.Addr().String()
	g := start(t, settings)
	_, err := g.gather("main", "yard", 1).Flood(10)
	must(t, err)
	settings.Name = "Edited"
	must(t, g.reloadWith(settings))
	if summary := g.Summary(); !strings.Contains(summary, "cannot be served on "+settings.HTTPListen) {
		t.Errorf("the summary is %q", summary)
	}

	taken.Close()
	g.awaitProblem(status.ProblemHTTPUnavailable, false)
	g.expectPage(settings.HTTPListen)
	if count := strings.Count(g.logText(), "cannot serve the status page"); count != 1 {
		t.Errorf("it was logged %d times", count)
	}
}

func TestAReloadMovesThePageOffATakenPortButNotOntoOne(t *testing.T) {
	blocked := twoSegments()
	blocked.HTTPListen = takePort(t).Addr().String()
	g := start(t, blocked)
	must(t, g.reloadWith(twoSegments()))
	if g.has(status.ProblemHTTPUnavailable) {
		t.Error("the problem outlives its cause")
	}
	if g.reloadWith(blocked) == nil {
		t.Error("a working page was given up")
	}
	g.expectPage(g.address("http"))
}
