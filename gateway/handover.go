package gateway

import (
	"net"
	"sync"
	"sync/atomic"

	"lcbgwd/internal/limits"
)

// handover is the HTTP server's listener. It is fed by the gateway's own, which apply the same
// guards for every protocol and can change at a reload.
type handover struct {
	queue  chan net.Conn
	open   atomic.Int32
	closed chan struct{}
	once   sync.Once
}

func newHandover() *handover {
	return &handover{queue: make(chan net.Conn, limits.HTTPConnections), closed: make(chan struct{})}
}

// offer reports whether there was room for the connection.
func (h *handover) offer(socket *net.TCPConn) bool {
	if h.open.Add(1) > limits.HTTPConnections {
		h.open.Add(-1)
		return false
	}
	h.queue <- &countedConn{TCPConn: socket, release: sync.OnceFunc(func() { h.open.Add(-1) })}
	return true
}

func (h *handover) Accept() (net.Conn, error) {
	select {
	case connection := <-h.queue:
		return connection, nil
	case <-h.closed:
		return nil, net.ErrClosed
	}
}

func (h *handover) Close() error {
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

func (h *handover) Addr() net.Addr { return &net.TCPAddr{} }

type countedConn struct {
	*net.TCPConn
	release func()
}

func (c *countedConn) Close() error {
	c.release()
	return c.TCPConn.Close()
}
