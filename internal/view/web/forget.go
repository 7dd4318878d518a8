package web

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// nodePath is followed by a node's ID.
const nodePath = "/api/nodes/"

// Forgetter drops a node that is gone for good, and says so in a sentence for the owner.
type Forgetter func(context.Context, olcb.NodeID) (string, error)

// WithForget puts the one route that changes anything in front of the read-only ones.
func WithForget(next http.Handler, forget Forgetter) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		node, found := strings.CutPrefix(r.URL.Path, nodePath)
		if !found || r.Method != http.MethodDelete {
			next.ServeHTTP(w, r)
			return
		}
		code, text := serveForget(r, node, forget)
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.WriteHeader(code)
		fmt.Fprintln(w, status.Printable(text))
	})
}

func serveForget(r *http.Request, node string, forget Forgetter) (code int, text string) {
	id, err := olcb.ParseNodeID(node)
	switch {
	// A form cannot send DELETE, and a browser adds Origin to a script's, even for the gateway's own address.
	case hasAny(r, "Origin", "Referer", "Sec-Fetch-Site"):
		return http.StatusForbidden, "a web page cannot make the gateway forget a node: run lcbgwd forget on the gateway's own machine"
	// What a proxy passes on seems to come from the proxy's machine.
	case !fromOwnMachine(r) || hasAny(r, "Forwarded", "X-Forwarded-For", "X-Real-Ip", "Via"):
		return http.StatusForbidden, "only the gateway's own machine can make it forget a node: log in there, and run lcbgwd forget"
	case err != nil:
		return http.StatusBadRequest, err.Error()
	}
	text, err = forget(r.Context(), id)
	switch {
	case err == nil:
		return http.StatusOK, text
	case errors.Is(err, status.ErrUnknownNode):
		return http.StatusNotFound, err.Error()
	default:
		return http.StatusConflict, err.Error()
	}
}

func hasAny(r *http.Request, headers ...string) bool {
	return slices.ContainsFunc(headers, func(name string) bool { return len(r.Header.Values(name)) > 0 })
}

// fromOwnMachine also holds for a listener on one network address, which its machine dials from that address.
func fromOwnMachine(r *http.Request) bool {
	peer, err := netip.ParseAddrPort(r.RemoteAddr)
	local, isTCP := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	if err != nil || !isTCP {
		return false
	}
	from := peer.Addr().Unmap()
	return from.IsLoopback() || from == local.AddrPort().Addr().Unmap()
}
