package web

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"

	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

func TestOnlyAProgramOnTheOwnMachineMakesTheGatewayForget(t *testing.T) {
	const gone, local = "05.01.01.01.22.01", "127.0.0.1:50000"
	for _, c := range []struct {
		method, node, from, header string
		want                       int
	}{
		{"DELETE", gone, local, "", 200},
		{"DELETE", gone, "[::1]:50000", "", 200},
		{"DELETE", gone, "[::ffff:127.0.0.1]:50000", "", 200},
		{"DELETE", gone, "192.0.2.1:50000", "", 200},
		{"DELETE", gone, "192.0.2.2:50000", "", 403},
		{"DELETE", gone, "", "", 403},
		{"DELETE", gone, local, "Origin: http://127.0.0.1:12020", 403},
		{"DELETE", gone, local, "Origin: null", 403},
		{"DELETE", gone, local, "Origin: ", 403},
		{"DELETE", gone, local, "Referer: http://127.0.0.1:12020/", 403},
		{"DELETE", gone, local, "Sec-Fetch-Site: same-origin", 403},
		{"DELETE", gone, local, "X-Forwarded-For: 192.0.2.2", 403},
		{"GET", gone, local, "", 404},
		{"POST", gone, local, "X-HTTP-Method-Override: DELETE", 405},
		{"OPTIONS", gone, local, "Access-Control-Request-Method: DELETE", 405},
		{"DELETE", "", local, "", 400},
		{"DELETE", "Yard", local, "", 400},
		{"DELETE", "05.01.01.01.22.02", local, "", 404},
		{"DELETE", "05.01.01.01.22.03", local, "", 409},
	} {
		forgotten := false
		handler := WithForget(readOnly(http.NotFoundHandler()), func(_ context.Context, id olcb.NodeID) (string, error) {
			err := map[olcb.NodeID]error{0x0501_0101_2202: status.ErrUnknownNode, 0x0501_0101_2203: errors.New("it answers")}[id]
			forgotten = err == nil
			return "Forgotten.", err
		})
		listener := net.TCPAddrFromAddrPort(netip.MustParseAddrPort("192.0.2.1:12020"))
		request := httptest.NewRequestWithContext(context.WithValue(t.Context(), http.LocalAddrContextKey, listener), c.method, nodePath+c.node, nil)
		request.RemoteAddr = c.from
		if name, value, found := strings.Cut(c.header, ": "); found {
			request.Header.Set(name, value)
		}
		reply := httptest.NewRecorder()
		handler.ServeHTTP(reply, request)
		if reply.Code != c.want || forgotten != (c.want == http.StatusOK) {
			t.Errorf("%+v gave %d %q, and forgotten is %v", c, reply.Code, reply.Body, forgotten)
		}
	}
}
