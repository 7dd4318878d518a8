package listen

import (
	"fmt"
	"io"
	"net"
	"net/netip"
	"time"
)

const (
	// mostForbidden refused HTTP connections get an answer at one time, and any more are just closed.
	// They do not count among the HTTP connections, so that strangers cannot use those up.
	mostForbidden = 16
	// forbidPatience is for the request, and again for the peer to take the answer.
	forbidPatience = time.Second
	longestRequest = 64 << 10
)

// forbid tells a browser outside allow why it gets no page, and closes the connection. It does not wait.
func (s *Set) forbid(socket *net.TCPConn, peer netip.Addr) {
	select {
	case s.forbidding <- struct{}{}:
		s.engine.Go(func() {
			defer func() { <-s.forbidding }()
			defer socket.Close()
			answerForbidden(socket, peer)
		})
	default:
		socket.Close()
	}
}

// answerForbidden gives the same answer to any request, so none of it needs to be understood. The
// answer has nothing that the peer does not know already.
func answerForbidden(socket *net.TCPConn, peer netip.Addr) {
	// A browser opens connections in advance, and drops one that speaks before it is asked.
	_ = socket.SetDeadline(time.Now().Add(forbidPatience))
	if _, err := socket.Read(make([]byte, 1)); err != nil {
		return
	}
	body := fmt.Sprintf("Your address, %v, is not among those that may connect here. If this gateway is yours, its log has "+
		"the allow line that lets you in: run journalctl -u lcbgwd on it.\n", peer.WithZone(""))
	_ = socket.SetDeadline(time.Now().Add(forbidPatience))
	fmt.Fprintf(socket, "HTTP/1.1 403 Forbidden\r\nContent-Type: text/plain; charset=utf-8\r\nX-Content-Type-Options: nosniff\r\n"+
		"Cache-Control: no-store\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
	// Closing with a request unread would reset the connection, and the answer might be lost.
	_ = socket.CloseWrite()
	_, _ = io.CopyN(io.Discard, socket, longestRequest)
}
