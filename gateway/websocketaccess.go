package gateway

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"lcbgwd/internal/host/origin"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

const webSocketPath = "/lcc/hub/"

// webSocketRequest is who asks for which segment.
type webSocketRequest struct {
	peer      netip.AddrPort
	byDefault ranges
	// segment is empty for the first that serves WebSocket.
	segment string
	// page is empty for a program that is no browser, and badPage says why a browser's cannot be listed.
	page    origin.Origin
	badPage error
}

// denial is the reply to a request that is not let in.
type denial struct {
	code int
	text string
}

// withWebSockets puts the segments' WebSockets in front of the read-only routes.
func (g *Gateway) withWebSockets(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path+"/", webSocketPath) {
			g.serveWebSocket(w, r)
		} else {
			next.ServeHTTP(w, r)
		}
	})
}

func (g *Gateway) serveWebSocket(w http.ResponseWriter, r *http.Request) {
	if !strings.EqualFold(r.Header.Get("Upgrade"), "websocket") {
		w.Header().Set("Upgrade", "websocket")
		http.Error(w, "this address is for a tool's WebSocket; the status page is at /", http.StatusUpgradeRequired)
		return
	}
	request := readWebSocketRequest(r)
	var denied *denial
	g.engine.do(func() { _, denied = g.judge(request) })
	if denied != nil {
		http.Error(w, status.Printable(denied.text), denied.code)
		return
	}
	transport, err := acceptWebSocket(w, r, request.page)
	if err != nil {
		g.log.Warn("a WebSocket's handshake failed", "from", request.peer.String(), "error", err.Error())
		return
	}
	// A reload or another client may have come between.
	g.engine.do(func() {
		var to role
		to, denied = g.judge(request)
		if denied == nil {
			g.serveClient(&connection{
				socket: transport.socket, transport: transport, role: to, entrance: role{protocol: webPage}, peer: transport.String(),
			})
		}
	})
	if denied != nil {
		transport.Close()
	}
}

func readWebSocketRequest(r *http.Request) webSocketRequest {
	// The gateway's listeners are all TCP.
	peer, _ := netip.ParseAddrPort(r.RemoteAddr)
	request := webSocketRequest{peer: peer, byDefault: defaultRangesFor(peer.Addr())}
	if segment, named := strings.CutPrefix(r.URL.Path, webSocketPath); named {
		request.segment = segment
	}
	if named := r.Header.Values("Origin"); len(named) > 0 {
		request.page, request.badPage = origin.Parse(strings.Join(named, " "))
	}
	return request
}

// judge returns the role of a request that may come in, and reports any other. It needs the lock held.
func (g *Gateway) judge(request webSocketRequest) (role, *denial) {
	segment, found := g.settings.webSocketSegment(request.segment)
	to, allowed := role{gridConnect, segment.Name}, g.settings.allowed(request.byDefault)
	switch {
	case g.isDone() || (found && g.segments[segment.Name] == nil):
		return to, &denial{http.StatusServiceUnavailable, "the gateway is stopping or reloading"}
	case !allowed.contain(request.peer.Addr()):
		g.refuseAddress(request.peer, to, allowed)
		return to, &denial{http.StatusForbidden, "this address is not allowed"}
	case !found:
		return to, g.refusePage(http.StatusNotFound, request, fmt.Sprintf("there is no segment %.64q", request.segment),
			"Set the tool to the path "+webSocketPath+", or add the name of a segment that has websocket to it.")
	case len(segment.WebSocket) == 0:
		return to, g.refusePage(http.StatusNotFound, request, "segment "+segment.Name+" has no websocket line", segment.adviceFor(request))
	case request.badPage != nil || !segment.admitsPage(request.page):
		return to, g.refusePage(http.StatusForbidden, request, "segment "+segment.Name+" does not list that page", segment.adviceFor(request))
	case len(g.connections) >= limits.Connections:
		g.refuseSurplus(request.peer, to)
		return to, &denial{http.StatusServiceUnavailable, "there are too many connections"}
	}
	return to, nil
}

func (g *Gateway) refusePage(code int, request webSocketRequest, reason, advice string) *denial {
	who := "A tool"
	if request.page != "" {
		who = "A page from " + string(request.page)
	}
	g.engine.router.Refused(status.RefusalWebSocket)
	g.log.Warn("refused a WebSocket", "from", request.peer.String(), "page", string(request.page), "reason", reason, "advice", advice)
	g.refusals.record(refusal{
		subject: who + reason, advice: advice,
		summary: fmt.Sprintf("%s, running on %v, was refused a WebSocket: %s.", who, request.peer.Addr(), reason),
	}, g.engine.now)
	return &denial{code, reason + "; the status page says how to let the tool in"}
}

// webSocketSegment finds a segment by its name. For no name it takes the first that serves
// WebSocket or, if none does, the one that the owner would most likely want to.
func (s Settings) webSocketSegment(name string) (Segment, bool) {
	for _, matches := range []func(Segment) bool{
		func(segment Segment) bool { return segment.Name == name },
		func(segment Segment) bool { return segment.Name+"/" == name },
		func(segment Segment) bool { return name == "" && len(segment.WebSocket) > 0 },
		func(Segment) bool { return name == "" },
	} {
		if i := slices.IndexFunc(s.Segments, matches); i >= 0 {
			return s.Segments[i], true
		}
	}
	return Segment{}, false
}

func (s Settings) checkWebSocket(segment Segment) error {
	for _, text := range segment.WebSocket {
		if _, err := origin.Parse(text); err != nil {
			return err
		}
	}
	if len(segment.WebSocket) > 0 && s.HTTPListen == "" {
		return errors.New("there is no HTTP listener to serve it")
	}
	return nil
}

// admitsPage lets in a program that names no page, since it could as well name any.
func (s Segment) admitsPage(page origin.Origin) bool {
	return slices.ContainsFunc(s.WebSocket, func(text string) bool {
		// Settings.check has refused any that is bad.
		listed, _ := origin.Parse(text)
		return page == "" || page == listed
	})
}

func (s Segment) adviceFor(request webSocketRequest) string {
	if request.badPage != nil {
		return "It cannot be listed: " + request.badPage.Error() + "."
	}
	page := string(request.page)
	if page == "" {
		page = "http://localhost:8000"
	}
	return fmt.Sprintf("If it is yours, put this line in the section of segment %s, and reload: %s",
		s.Name, listLine("websocket", slices.Concat(s.WebSocket, []string{page})))
}

// webSocketAt returns the path of a segment's WebSocket, or nothing.
func (s Segment) webSocketAt() string {
	if len(s.WebSocket) == 0 {
		return ""
	}
	return webSocketPath + url.PathEscape(s.Name)
}

// dropUnlistedPages ends the WebSockets that the settings no longer admit, with the lock held.
func (g *Gateway) dropUnlistedPages() {
	for c := range g.connections {
		if client, isWebSocket := c.transport.(*webSocket); isWebSocket {
			if segment, _ := g.settings.webSocketSegment(c.role.segment); segment.Name != c.role.segment || !segment.admitsPage(client.page) {
				c.end(status.DisconnectReload, "its page is no longer listed in websocket")
			}
		}
	}
}
