package gateway

import (
	"io"
	"net/http"
	"net/netip"
	"strings"
	"testing"

	"lcbgwd/internal/status"
)

func TestAllowGuardsEveryListener(t *testing.T) {
	settings := twoSegments()
	settings.Allow = []netip.Prefix{netip.MustParsePrefix("192.168.1.0/24")}
	g := start(t, settings)
	for _, listener := range []string{"main", "tcp"} {
		g.dial(listener).expectClosed()
	}
	response, err := http.Get("http://" + g.address("http") + "/api/status")
	must(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	if text := string(page); err != nil || response.StatusCode != http.StatusForbidden || !strings.Contains(text, "Your address, 127.0.0.1,") ||
		strings.Contains(text, "192.168") || strings.Contains(text, "main") {
		t.Errorf("a browser gets %s: %q, %v", response.Status, page, err)
	}
	g.awaitLog(`allow = [\"192.168.1.0/24\", \"127.0.0.1/32\"]`)
	if got := g.status().Counters.Refusals[status.RefusalNotAllowed]; got != 3 {
		t.Errorf("%d refusals", got)
	}
}

func TestAConnectionThatStartsWrongIsClosedAndNoOtherNotices(t *testing.T) {
	const smuggled = ":X195B4BBBN010000000000FFFD;"
	for name, test := range map[string]struct {
		listener, text, logged string
		reason                 status.Disconnect
	}{
		"a form post":           {"main", "POST /" + smuggled + " HTTP/1.1\r\n\r\n" + smuggled, "web request", status.DisconnectHTTP},
		"a browser":             {"tcp", "GET / HTTP/1.1\r\n\r\n", "web request", status.DisconnectHTTP},
		"HTTPS":                 {"main", "\x16\x03\x01" + smuggled, "TLS", status.DisconnectHTTP},
		"OpenLCB-TCP misplaced": {"main", tcpNode, "it speaks OpenLCB-TCP", status.DisconnectWrongProtocol},
		"GridConnect misplaced": {"tcp", smuggled, "it speaks GridConnect", status.DisconnectWrongProtocol},
		"a length too long":     {"tcp", "\x80\x00\xFF\xFF\xFF", "over the limit", status.DisconnectMalformed},
	} {
		t.Run(name, func(t *testing.T) {
			g := start(t, twoSegments())
			sender, watcher, stranger := g.dial("main"), g.dial("main"), g.dial(test.listener)
			stranger.send(test.text[:2])
			stranger.send(test.text[2:])
			stranger.expectClosed()
			g.awaitLog(test.logged)
			sender.send(":X195B4;" + nodeA)
			if lines := strings.Join(watcher.until(":X19100AAA"), ""); strings.Contains(lines, smuggled) {
				t.Error("the frame counted")
			}
			if counters := g.status().Counters; counters.Disconnects[test.reason] != 1 || counters.Discards[status.DiscardMalformed] != 1 {
				t.Errorf("the counters are %+v", counters)
			}
		})
	}
}

func TestAConnectionPastTheLimitIsRefusedAtOnce(t *testing.T) {
	g := start(t, twoSegments())
	g.engine.Do(func() { g.connections.Limit = 1 })
	g.dial("main")
	g.dial("main").expectClosed()
	if got := g.status().Counters.Refusals[status.RefusalConnections]; got != 1 || !g.has(status.ProblemRefused) {
		t.Errorf("%d refusals, and the problems %+v", got, g.status().Problems)
	}
}
