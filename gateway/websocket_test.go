package gateway

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"regexp"
	"strings"
	"testing"

	"github.com/coder/websocket"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

const listedPage = "http://localhost:8000"

// withWebSocket has it on the second segment only.
func withWebSocket() Settings {
	settings := twoSegments()
	settings.Segments[1].WebSocket = []string{"HTTP://localhost:8000/"}
	return settings
}

// tool is the far end of a WebSocket.
type tool struct {
	*websocket.Conn
	t   testing.TB
	ctx context.Context
}

// tryTool returns the status of the reply. An empty page sends no Origin.
func (g *running) tryTool(path, page string, options websocket.DialOptions) (tool, int) {
	g.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	g.t.Cleanup(cancel)
	if options.HTTPClient == nil {
		options.HTTPClient = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	}
	if page != "" {
		options.HTTPHeader = http.Header{"Origin": {page}}
	}
	connected := strings.Count(g.logText(), "peer=")
	conn, response, err := websocket.Dial(ctx, "ws://"+g.address("http")+path, &options) //nolint:bodyclose // Dial does.
	if response == nil {
		g.t.Fatal(err)
	}
	if err == nil {
		g.t.Cleanup(func() { _ = conn.CloseNow() })
		await(g.t, "the tool's link", func() bool { return strings.Count(g.logText(), "peer=") > connected })
	}
	return tool{conn, g.t, ctx}, response.StatusCode
}

func (g *running) dialTool(path, page string) tool {
	g.t.Helper()
	client, code := g.tryTool(path, page, websocket.DialOptions{})
	if code != http.StatusSwitchingProtocols {
		g.t.Fatalf("%s from %q: status %d", path, page, code)
	}
	return client
}

func (c tool) send(kind websocket.MessageType, text string) {
	c.t.Helper()
	must(c.t, c.Write(c.ctx, kind, []byte(text)))
}

var oneFrame = regexp.MustCompile(`^:(X[0-9A-F]{8}|S[0-9A-F]{3,4})N[0-9A-F]*;$`)

// until also checks that each message is text, and one frame.
func (c tool) until(part string) {
	c.t.Helper()
	for {
		kind, message, err := c.Read(c.ctx)
		if err != nil || kind != websocket.MessageText || !oneFrame.Match(message) {
			c.t.Fatalf("waiting for %s: %v %q, %v", part, kind, message, err)
		}
		if strings.Contains(string(message), part) {
			return
		}
	}
}

func (c tool) expectGoodbye() {
	c.t.Helper()
	var err error
	for err == nil {
		_, _, err = c.Read(c.ctx)
	}
	if websocket.CloseStatus(err) != websocket.StatusGoingAway {
		c.t.Errorf("it ended with %v", err)
	}
}

func TestAToolIsAPortOfItsSegmentHoweverItCutsItsMessages(t *testing.T) {
	g := start(t, withWebSocket())
	beside, beyond, client := g.dial("yard"), g.dial("main"), g.dialTool("/lcc/hub/", listedPage)
	client.send(websocket.MessageText, nodeA)
	client.send(websocket.MessageText, "")
	client.send(websocket.MessageBinary, ":X195B4AAAN01020304")
	client.send(websocket.MessageText, "05060708;\r\n"+strings.Repeat(" ", 100_000)+":X195B4AAAN0102030405060709;")
	beside.until(":X195B4AAAN0102030405060708;")
	beyond.until(":X195B4...N0102030405060709;")
	beside.send(":X19100BBBN02000000000B;")
	client.until(":X19100BBBN02000000000B;")

	yard := g.status().Segments[1]
	if link := yard.Links[1]; yard.WebSocket != "/lcc/hub/yard" || link.Kind != status.LinkGridConnectClient ||
		link.Peer != "WebSocket from "+listedPage || link.In != 4 || link.Nodes != 1 {
		t.Errorf("got %+v", yard)
	}
	must(t, client.Close(websocket.StatusNormalClosure, ""))
	await(t, "the tool's link to go", func() bool { return len(g.status().Segments[1].Links) == 1 })
	if problems := g.status().Problems; len(problems) > 0 {
		t.Errorf("got %+v", problems)
	}
}

// untilEnvelope reads as a page of OpenMRN's js_hub does, which discards all but its JSON.
func (c tool) untilEnvelope(part string) {
	c.t.Helper()
	for {
		_, message, err := c.Read(c.ctx)
		must(c.t, err)
		var envelope map[string]string
		if json.Unmarshal(message, &envelope) == nil && envelope["type"] == "gc_can_frame" && strings.Contains(envelope["data"], part) {
			return
		}
	}
}

func TestAToolThatSendsJSONIsAnsweredInJSON(t *testing.T) {
	g := start(t, withWebSocket())
	beside, wrapping, plain := g.dial("yard"), g.dialTool("/lcc/hub/", listedPage), g.dialTool("/lcc/hub/", listedPage)
	listening := g.dialTool("/lcc/hub/?json", listedPage)
	wrapping.send(websocket.MessageText, `{"type":"gc_can_frame","data":"`+nodeA+`\n:X19490"}`)
	wrapping.send(websocket.MessageText, ` {"data": "AAAN\u003b`+strings.Repeat(" ", 5000)+`", "type": "gc_can_frame"}`)
	beside.until(":X19490AAAN;")
	wrapping.untilEnvelope("N050101018C00;")
	listening.untilEnvelope(":X19490AAAN;")
	if malformed := g.status().Counters.Discards[status.DiscardMalformed]; malformed != 0 {
		t.Errorf("%d frames were malformed", malformed)
	}

	// What only begins like an envelope is text like any other, and changes nothing.
	plain.send(websocket.MessageText, "{ :X195B4BBBN01;")
	plain.send(websocket.MessageText, "{"+strings.Repeat(" ", 200_000)+":X195B4BBBN02;")
	beside.until(":X195B4BBBN01;")
	beside.until(":X195B4BBBN02;")
	beside.send(":X195B4CCCN03;")
	plain.until(":X195B4CCCN03;")
}

func TestAStandardFrameReachesOtherClientsAsItWasWritten(t *testing.T) {
	g := start(t, withWebSocket())
	sender, beside, client := g.dial("yard"), g.dial("yard"), g.dialTool("/lcc/hub/", listedPage)
	for _, frame := range []string{":SB020N9000010001;", ":S0020N0A;", ":S581N0D;"} {
		sender.send(frame)
		beside.until(frame)
		client.until(frame)
	}
}

func TestWhoGetsAWebSocket(t *testing.T) {
	const in, forbidden, absent = http.StatusSwitchingProtocols, http.StatusForbidden, http.StatusNotFound
	settings := withWebSocket()
	settings.Segments = append(settings.Segments, Segment{Name: "club room/2", WebSocket: []string{"https://club.test"}})
	for _, test := range []struct {
		path, page, host string
		code             int
		advice           string
	}{
		{"/lcc/hub/yard", listedPage, "any.test", in, ""},
		{"/lcc/hub/yard/", listedPage, "", in, ""},
		{"/lcc/hub", listedPage, "", in, ""},
		{"/lcc/hub/", "", "", in, ""},
		{"/lcc/hub/club%20room%2F2", "https://club.test", "", in, ""},
		{"/lcc/hub/", "https://club.test", "", forbidden, `segment yard, and reload: websocket = ["HTTP://localhost:8000/", "https://club.test"]`},
		{"/lcc/hub/", "http://rebound.test:12020", "rebound.test:12020", forbidden, `"http://rebound.test:12020"]`},
		{"/lcc/hub/", "http://localhost:8001", "", forbidden, `"http://localhost:8001"]`},
		{"/lcc/hub/", "https://localhost:8000", "", forbidden, `"https://localhost:8000"]`},
		{"/lcc/hub/", "null", "", forbidden, "opened from a file"},
		{"/lcc/hub/", " ", "", forbidden, "cannot be listed"},
		{"/lcc/hub/main", listedPage, "", absent, `segment main, and reload: websocket = ["http://localhost:8000"]`},
		{"/lcc/hub/main", "", "", absent, "segment main"},
		{"/lcc/hub/shed", listedPage, "", absent, "the path /lcc/hub/"},
	} {
		t.Run(test.path+" "+test.page, func(t *testing.T) {
			g := start(t, settings)
			_, code := g.tryTool(test.path, test.page, websocket.DialOptions{Host: test.host})
			st, advice := g.status(), ""
			for _, problem := range st.Problems {
				advice += problem.Advice
			}
			refused := st.Counters.Refusals[status.RefusalWebSocket] == 1
			if code != test.code || !strings.Contains(advice, test.advice) || refused == (code == in) {
				t.Errorf("status %d, advice %q, refusals %v", code, advice, st.Counters.Refusals)
			}
		})
	}
}

func TestWebSocketIsOffByDefault(t *testing.T) {
	if _, code := start(t, twoSegments()).tryTool("/lcc/hub/", "", websocket.DialOptions{}); code != http.StatusNotFound {
		t.Errorf("status %d", code)
	}
}

func TestTheGridConnectSubprotocolIsGranted(t *testing.T) {
	client, _ := start(t, withWebSocket()).tryTool("/lcc/hub/", listedPage, websocket.DialOptions{Subprotocols: []string{"other", "openlcb-gc"}})
	if client.Conn == nil || client.Subprotocol() != "openlcb-gc" {
		t.Errorf("got %+v", client)
	}
}

func TestAReloadEndsOnlyTheToolsThatItShutsOut(t *testing.T) {
	for name, edit := range map[string]func(*Settings){
		"the page":    func(s *Settings) { s.Segments[1].WebSocket = []string{"https://club.test"} },
		"the key":     func(s *Settings) { s.Segments[1].WebSocket = nil },
		"the segment": func(s *Settings) { s.Segments = s.Segments[:1] },
		"the address": func(s *Settings) { s.Allow = []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")} },
	} {
		t.Run(name, func(t *testing.T) {
			settings := withWebSocket()
			g := start(t, settings)
			client := g.dialTool("/lcc/hub/", listedPage)
			settings.Segments[1].Listen, settings.Segments[1].WebSocket = "", []string{"https://club.test", listedPage}
			must(t, g.reloadWith(settings))
			g.dial("main").send(nodeA)
			client.until("N02000000000A;")

			edit(&settings)
			must(t, g.reloadWith(settings))
			client.expectGoodbye()
		})
	}
}

func TestAnHTTPConnectionFromBeforeAReloadIsHeldToTheNewAllow(t *testing.T) {
	settings := withWebSocket()
	g := start(t, settings)
	early, err := net.Dial("tcp", g.address("http"))
	must(t, err)
	await(t, "the connection", func() bool { return g.listeners.HTTP().Open() == 1 })
	settings.Allow = []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}
	must(t, g.reloadWith(settings))
	reuse := &http.Transport{DisableKeepAlives: true, DialContext: func(context.Context, string, string) (net.Conn, error) { return early, nil }}
	if _, code := g.tryTool("/lcc/hub/", listedPage, websocket.DialOptions{HTTPClient: &http.Client{Transport: reuse}}); code != http.StatusForbidden {
		t.Errorf("status %d", code)
	}
}

func TestToolsCountAsClientsAndNotAsHTTPConnections(t *testing.T) {
	g := start(t, withWebSocket())
	g.engine.Do(func() { g.connections.Limit = 1 })
	g.dialTool("/lcc/hub/", listedPage)
	if open := g.listeners.HTTP().Open(); open != 0 {
		t.Errorf("%d HTTP connections", open)
	}
	if _, code := g.tryTool("/lcc/hub/", listedPage, websocket.DialOptions{}); code != http.StatusServiceUnavailable {
		t.Errorf("status %d", code)
	}
}

func TestAToolGetsAWholeFloodInOrder(t *testing.T) {
	const event = ":X195B4AAAN%016X;"
	g, count := start(t, withWebSocket()), scaled(50_000)
	sender, client := g.dial("yard"), g.dialTool("/lcc/hub/", listedPage)
	flood, sent := []byte(nodeA), make(chan error, 1)
	for i := range count {
		flood = fmt.Appendf(flood, event, i)
	}
	go func() {
		_, err := sender.file.Write(flood)
		sent <- err
	}()
	for i := 0; i < count; {
		_, message, err := client.Read(client.ctx)
		must(t, err)
		if !strings.HasPrefix(string(message), ":X195B4AAA") {
			continue
		}
		if want := fmt.Sprintf(event, i); string(message) != want {
			t.Fatalf("got %s, want %s", message, want)
		}
		i++
	}
	must(t, <-sent)
}

func TestAToolThatStopsReadingIsDroppedAndNoOtherLosesAFrame(t *testing.T) {
	g := start(t, withWebSocket())
	g.dialTool("/lcc/hub/", listedPage)
	_, err := g.gather("yard", "yard", 1).Flood(2 * limits.ClientBacklogBytes / len(":X195B4AAAN0102030405060708;"))
	must(t, err)
	g.awaitProblem(status.ProblemClientDropped, true)
}

func TestSettingsWithAWebSocketThatCannotWorkAreRefused(t *testing.T) {
	wildcard, noHTTP := withWebSocket(), withWebSocket()
	wildcard.Segments[1].WebSocket, noHTTP.HTTPListen = []string{"*"}, ""
	if err := errors.Join(wildcard.check(), noHTTP.check()); err == nil || strings.Count(err.Error(), "segment yard") != 2 {
		t.Errorf("got %v", err)
	}
}
