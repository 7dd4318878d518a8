package gateway

import (
	"net/netip"
	"strings"
	"testing"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

func TestAllowGuardsEveryListener(t *testing.T) {
	settings := twoSegments()
	settings.Allow = []netip.Prefix{netip.MustParsePrefix("192.168.1.0/24")}
	g := start(t, settings)
	for _, listener := range []string{"main", "tcp", "http"} {
		g.dial(listener).expectClosed()
	}
	g.awaitLog(`allow = [\"192.168.1.0/24\", \"127.0.0.1/32\"]`)
	if got := g.status().Counters.Refusals[status.RefusalNotAllowed]; got != 3 {
		t.Errorf("%d refusals", got)
	}
}

func TestTheDefaultAllowsOnlyLocalAddresses(t *testing.T) {
	for address, want := range map[string]bool{
		"127.0.0.1": true, "10.1.2.3": true, "172.31.0.1": true, "192.168.0.9": true, "169.254.1.1": true,
		"::1": true, "fd00::1": true, "fe80::1%eth0": true, "172.32.0.1": false, "203.0.113.1": false, "2001:db8::1": false,
	} {
		if got := ranges(localRanges).contain(netip.MustParseAddr(address)); got != want {
			t.Errorf("%s: %v", address, got)
		}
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
	// Real ones would need more descriptors than some systems give a process.
	var others []*connection
	g.engine.do(func() {
		for range limits.Connections - 1 {
			others = append(others, &connection{closed: true})
			g.connections[others[len(others)-1]] = struct{}{}
		}
	})
	defer g.engine.do(func() {
		for _, c := range others {
			delete(g.connections, c)
		}
	})
	g.dial("main")
	g.dial("main").expectClosed()
	if got := g.status().Counters.Refusals[status.RefusalConnections]; got != 1 || !g.has(status.ProblemRefused) {
		t.Errorf("%d refusals, and the problems %+v", got, g.status().Problems)
	}
}
