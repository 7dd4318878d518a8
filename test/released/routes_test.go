package released

import (
	"encoding/json"
	"fmt"
	"mime"
	"net"
	"net/http"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"lcbgwd/gateway"
)

// otherRequests are the page, and the parameters of the routes in the manual.
var otherRequests = []string{
	"/",
	"/api/monitor?node=05.01.01.01.8C.00",
	"/api/monitor?event=01.00.00.00.00.00.FF.FD",
	"/api/monitor?segment=main",
	"/api/monitor?raw=true",
	"/api/history?node=05.01.01.01.8C.00&segment=main&search=verify&last=5",
	"/api/history?event=01.00.00.00.00.00.FF.FD&first=5",
	"/api/history?raw=true&after=2026-01-01T00:00:00Z&until=2126-01-01T00:00:00Z",
	"/api/events?search=stop&unconsumed=true&offset=1&limit=5",
	"/lcc/hub/main",
}

// toolOrigin is where the page of a tool comes from that may open a WebSocket.
const toolOrigin = "http://localhost:8000"

// The timeout only ends a test that has failed already.
var httpClient = http.Client{Timeout: time.Minute}

func TestRecordedRoutes(t *testing.T) {
	address := startGateway(t)
	var found []string
	for _, request := range routeRequests(t) {
		if strings.HasPrefix(request, "/lcc/hub/") {
			found = append(found, request+" WebSocket "+webSocketProtocol(t, "ws://"+address+request))
			continue
		}
		response, err := httpClient.Get("http://" + address + request)
		if err != nil {
			t.Fatal(err)
		}
		if response.StatusCode != http.StatusOK {
			t.Errorf("%s: %s", request, response.Status)
		} else if sample, ok := replies()[request]; ok {
			decoder := json.NewDecoder(response.Body)
			decoder.DisallowUnknownFields()
			err := decoder.Decode(reflect.New(sample.Type()).Interface())
			if err != nil {
				t.Errorf("%s does not send a %s: %v", request, sample.Type(), err)
			}
		}
		response.Body.Close()
		mediaType, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
		found = append(found, fmt.Sprint(request, " ", mediaType))
	}
	holdToRecord(t, "routes.txt", found)
}

func webSocketProtocol(t *testing.T, url string) string {
	options := &websocket.DialOptions{HTTPHeader: http.Header{"Origin": {toolOrigin}}, Subprotocols: []string{"openlcb-gc"}}
	conn, _, err := websocket.Dial(t.Context(), url, options) //nolint:bodyclose // The library closes it.
	if err != nil {
		t.Fatalf("%s: %v", url, err)
	}
	defer func() { _ = conn.CloseNow() }()
	return conn.Subprotocol()
}

func routeRequests(t *testing.T) (requests []string) {
	if *recording {
		for _, row := range regexp.MustCompile("(?m)^\\| `(/\\S*)` \\|").FindAllStringSubmatch(readFile(t, "../../docs/api.md"), -1) {
			requests = append(requests, row[1])
		}
		return append(requests, otherRequests...)
	}
	for _, line := range recorded(t, "routes.txt") {
		requests = append(requests, strings.Fields(line)[0])
	}
	return requests
}

// startGateway returns the address of its HTTP server.
func startGateway(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	settings := gateway.Settings{Segments: []gateway.Segment{{Name: "main", WebSocket: []string{toolOrigin}}}, HTTPListen: listener.Addr().String()}
	running, err := gateway.Start(settings, gateway.Options{Listeners: []net.Listener{listener}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(running.Close)
	return settings.HTTPListen
}
