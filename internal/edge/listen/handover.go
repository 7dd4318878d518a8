package listen

import (
	"net"
	"sync"
	"sync/atomic"

	"lcbgwd/internal/limits"
)

// Handover is the HTTP server's listener. The sockets of a Set feed it, so that HTTP has the same
// guards as the other protocols and its address can change at a reload.
type Handover struct {
	queue  chan net.Conn
	open   atomic.Int32
	closed chan struct{}
	once   sync.Once
}

func newHandover() *Handover {
	return &Handover{queue: make(chan net.Conn, limits.HTTPConnections), closed: make(chan struct{})}
}

// offer reports whether there was room for the connection.
func (h *Handover) offer(socket *net.TCPConn) bool {
	if h.open.Add(1) > limits.HTTPConnections {
		h.open.Add(-1)
		return false
	}
	h.queue <- &countedConn{TCPConn: socket, release: sync.OnceFunc(func() { h.open.Add(-1) })}
	return true
}

// Open returns the number of connections that the HTTP server has or is about to get.
func (h *Handover) Open() int { return int(h.open.Load()) }

// Accept implements net.Listener.
func (h *Handover) Accept() (net.Conn, error) {
	select {
	case connection := <-h.queue:
		return connection, nil
	case <-h.closed:
		return nil, net.ErrClosed
	}
}

// Close implements net.Listener.
func (h *Handover) Close() error {
	h.once.Do(func() { close(h.closed) })
	for {
		select {
		case connection := <-h.queue:
			connection.Close()
		default:
			return nil
		}
	}
}

// Addr implements net.Listener.
func (h *Handover) Addr() net.Addr { return &net.TCPAddr{} }

// countedConn counts against the limit on HTTP connections until it is closed or taken over.
type countedConn struct {
	*net.TCPConn
	release func()
}

// TakeOver returns the socket, for a connection that goes on as something other than HTTP.
func (c *countedConn) TakeOver() *net.TCPConn {
	c.release()
	return c.TCPConn
}

func (c *countedConn) Close() error {
	c.release()
	return c.TCPConn.Close()
}
