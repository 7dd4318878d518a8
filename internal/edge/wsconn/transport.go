package wsconn

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/host/origin"
)

const (
	// gridConnectSubprotocol is what some tools ask for. Others ask for none.
	gridConnectSubprotocol = "openlcb-gc"
	// goodbyeTimeout bounds the closing handshake, which a client that is stuck never answers.
	goodbyeTimeout = 250 * time.Millisecond
)

// webSocket is the transport of a browser's tool. What comes in is one run of text, however it
// is cut into messages. Each frame goes out as a text message of its own, without a line end.
type webSocket struct {
	conn   *websocket.Conn
	socket *net.TCPConn
	// page is empty for a program that is no browser.
	page origin.Origin

	// wantsEnvelopes is set once the tool has sent an envelope, or has asked for them in its address.
	wantsEnvelopes atomic.Bool

	// message is the rest of the one that is being read.
	message io.Reader
	// unfinished is the start of a frame whose end has yet to be written.
	unfinished []byte
	envelope   []byte
}

// acceptWebSocket answers a request whose origin has been checked. It has replied after an error too.
func acceptWebSocket(w http.ResponseWriter, r *http.Request, page origin.Origin) (*webSocket, error) {
	taker := &socketTaker{ResponseWriter: w}
	// The library's own check trusts the Host header, which a stranger's DNS name can satisfy.
	conn, err := websocket.Accept(taker, r, &websocket.AcceptOptions{
		Subprotocols: []string{gridConnectSubprotocol}, InsecureSkipVerify: true,
	})
	if err != nil {
		return nil, err
	}
	// No message is ever held whole.
	conn.SetReadLimit(-1)
	s := &webSocket{conn: conn, socket: taker.socket, page: page}
	s.wantsEnvelopes.Store(r.URL.Query().Has("json"))
	return s, nil
}

// String describes the client for its owner.
func (s *webSocket) String() string {
	if s.page == "" {
		return "WebSocket"
	}
	return "WebSocket from " + string(s.page)
}

func (s *webSocket) Read(buffer []byte) (count int, err error) {
	for count == 0 && err == nil {
		begins := s.message == nil
		if begins {
			_, s.message, err = s.conn.Reader(context.Background())
			if err != nil {
				return 0, err
			}
		}
		// Only a bare EOF is the end of a message. A wrapped one is the end of the connection.
		count, err = s.message.Read(buffer)
		if err == io.EOF { //nolint:errorlint
			s.message, err = nil, nil
		}
		if begins && err == nil && bytes.HasPrefix(bytes.TrimSpace(buffer[:count]), []byte("{")) {
			count, err = 0, s.readEnvelope(buffer[:count])
		}
	}
	return count, err
}

// readEnvelope replaces the message that has begun like an envelope with the text in it.
func (s *webSocket) readEnvelope(start []byte) error {
	text, wasEnvelope, err := openEnvelope(start, cmp.Or[io.Reader](s.message, http.NoBody))
	s.message = text
	if wasEnvelope {
		s.wantsEnvelopes.Store(true)
	}
	return err
}

// TryWrite leaves all to WriteSome, since the library cannot write without waiting.
func (s *webSocket) TryWrite([]byte) (int, error) { return 0, nil }

func (s *webSocket) WriteSome(data []byte) (written int, err error) {
	for began := time.Now(); written < min(len(data), tcpconn.WriteChunk) && time.Since(began) < tcpconn.WritePatience; {
		text, _, ends := bytes.Cut(data[written:], []byte("\n"))
		s.unfinished = append(s.unfinished, text...)
		if !ends {
			return len(data), nil
		}
		message := s.unfinished
		if s.wantsEnvelopes.Load() {
			s.envelope = appendEnvelope(s.envelope[:0], message)
			message = s.envelope
		}
		err = s.conn.Write(context.Background(), websocket.MessageText, message)
		if err != nil {
			break
		}
		written, s.unfinished = written+len(text)+1, s.unfinished[:0]
	}
	return written, err
}

func (s *webSocket) Close() error {
	impatient := time.AfterFunc(goodbyeTimeout, func() { s.socket.Close() })
	defer impatient.Stop()
	return s.conn.Close(websocket.StatusGoingAway, "")
}

// socketTaker takes a connection away from the HTTP server, and from the limit on its connections.
type socketTaker struct {
	http.ResponseWriter
	socket *net.TCPConn
}

func (t *socketTaker) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffers, err := http.NewResponseController(t.ResponseWriter).Hijack()
	if err != nil {
		return nil, nil, err
	}
	counted, isOurs := conn.(interface{ TakeOver() *net.TCPConn })
	if !isOurs {
		conn.Close()
		return nil, nil, errors.New("the connection did not come through a listener")
	}
	t.socket = counted.TakeOver()
	buffers.Writer.Reset(persistentWriter{t.socket})
	return t.socket, buffers, nil
}

// persistentWriter writes all that it is given, as soon as there is any room.
type persistentWriter struct{ socket *net.TCPConn }

func (w persistentWriter) Write(data []byte) (written int, err error) {
	for written < len(data) && err == nil {
		var count int
		count, err = tcpconn.WriteBriefly(w.socket, data[written:])
		written += count
	}
	return written, err
}
