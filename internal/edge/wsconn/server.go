// Package wsconn lets tools in a browser join a segment over WebSocket. It decides which pages may,
// and then carries GridConnect as the transport of a connection like any other.
package wsconn

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"lcbgwd/internal/edge/access"
	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/host/origin"
	"lcbgwd/internal/status"
)

// Server serves the WebSockets of one gateway.
type Server struct {
	engine      *engine.Engine
	log         *slog.Logger
	gate        *access.Gate
	connections *tcpconn.Set
	// The lock guards segments.
	segments []Segment
}

// NewServer returns a server that has no segment yet.
func NewServer(e *engine.Engine, log *slog.Logger, gate *access.Gate, connections *tcpconn.Set) *Server {
	return &Server{engine: e, log: log, gate: gate, connections: connections}
}

// SetSegments takes all of the gateway's segments, also those without pages, and ends the WebSockets
// that they no longer admit. It needs the lock held.
func (s *Server) SetSegments(segments []Segment) {
	s.segments = segments
	s.connections.ShutOut("its page is no longer listed in websocket", func(client tcpconn.Peer) bool {
		tool, isWebSocket := client.Transport.(*webSocket)
		return isWebSocket && !slices.ContainsFunc(segments, func(segment Segment) bool {
			return segment.Name == client.Role.Segment && segment.admitsPage(tool.page)
		})
	})
}

// webSocketRequest is who asks for which segment.
type webSocketRequest struct {
	access.Visitor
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

// Handler serves the WebSockets' paths, and passes all others on.
func (s *Server) Handler(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path+"/", basePath) {
			s.serve(w, r)
		} else {
			next.ServeHTTP(w, r)
		}
	})
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	if !strings.EqualFold(r.Header.Get("Upgrade"), "websocket") {
		w.Header().Set("Upgrade", "websocket")
		http.Error(w, "this address is for a tool's WebSocket; the status page is at /", http.StatusUpgradeRequired)
		return
	}
	request := readWebSocketRequest(r)
	var denied *denial
	s.engine.Do(func() { _, denied = s.judge(request) })
	if denied != nil {
		http.Error(w, status.Printable(denied.text), denied.code)
		return
	}
	transport, err := acceptWebSocket(w, r, request.page)
	if err != nil {
		s.log.Warn("a WebSocket's handshake failed", "from", request.Address.String(), "error", err.Error())
		return
	}
	// A reload or another client may have come between.
	s.engine.Do(func() {
		var to tcpconn.Role
		to, denied = s.judge(request)
		if denied == nil {
			s.connections.AddClient(tcpconn.Peer{
				Socket: transport.socket, Transport: transport, Role: to, Entrance: tcpconn.ForHTTP, Description: transport.String(),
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
	request := webSocketRequest{Visitor: access.NewVisitor(peer)}
	if segment, named := strings.CutPrefix(r.URL.Path, basePath); named {
		request.segment = segment
	}
	if named := r.Header.Values("Origin"); len(named) > 0 {
		request.page, request.badPage = origin.Parse(strings.Join(named, " "))
	}
	return request
}

// judge returns the role of a request that may come in, and reports any other. It needs the lock held.
func (s *Server) judge(request webSocketRequest) (tcpconn.Role, *denial) {
	segment, found := findSegment(s.segments, request.segment)
	to := tcpconn.ForSegment(segment.Name)
	switch {
	case s.gate.Closed() || (found && s.engine.Segment(segment.Name) == nil):
		return to, &denial{http.StatusServiceUnavailable, "the gateway is stopping or reloading"}
	case !s.gate.CheckAddress(request.Visitor, to):
		return to, &denial{http.StatusForbidden, "this address is not allowed"}
	case !found:
		return to, s.refusePage(http.StatusNotFound, request, fmt.Sprintf("there is no segment %.64q", request.segment),
			"Set the tool to the path "+basePath+", or add the name of a segment that has websocket to it.")
	case len(segment.Pages) == 0:
		return to, s.refusePage(http.StatusNotFound, request, "segment "+segment.Name+" has no websocket line", segment.adviceFor(request))
	case request.badPage != nil || !segment.admitsPage(request.page):
		return to, s.refusePage(http.StatusForbidden, request, "segment "+segment.Name+" does not list that page", segment.adviceFor(request))
	case s.connections.Full():
		s.gate.RefusedTooMany(request.Visitor, to)
		return to, &denial{http.StatusServiceUnavailable, "there are too many connections"}
	}
	return to, nil
}

func (s *Server) refusePage(code int, request webSocketRequest, reason, advice string) *denial {
	who := "A tool"
	if request.page != "" {
		who = "A page from " + string(request.page)
	}
	s.log.Warn("refused a WebSocket", "from", request.Address.String(), "page", string(request.page), "reason", reason, "advice", advice)
	s.gate.Refused(access.Refusal{
		Reason: status.RefusalWebSocket, Subject: who + reason, Advice: advice,
		Summary: fmt.Sprintf("%s, running on %v, was refused a WebSocket: %s.", who, request.Address.Addr(), reason),
	})
	return &denial{code, reason + "; the status page says how to let the tool in"}
}
