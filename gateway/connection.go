package gateway

import (
	"errors"
	"io"
	"net"
	"syscall"

	"lcbgwd/internal/core"
	"lcbgwd/internal/status"
	"lcbgwd/tcplink"
)

const (
	// The read buffer starts small, since most clients say little, and grows with a busy one.
	smallestRead = 2 << 10
	largestRead  = 64 << 10
	// A small send buffer keeps a client's backlog where the router can see it.
	sendBufferBytes = 128 << 10
)

// connection is the edge of one TCP connection, accepted or dialled.
type connection struct {
	engine    *engine
	socket    *net.TCPConn
	transport transport
	role      role
	// entrance is the role of the listener that accepted it, and zero if it was dialled.
	entrance role
	// name is its link's, and peer says more about the other end where the name does not.
	name, peer string
	resumed    chan struct{}

	// The engine's lock guards the rest.
	link *core.Link
	// writing is set while someone has the link's output. Once closed, the link is no longer ours.
	writing, closed bool
	// writeErr makes further output vanish, while the reader takes what the peer sent before.
	writeErr error
}

// attach makes a connection the edge of a link, with the lock held.
func (g *Gateway) attach(c *connection, link *core.Link) {
	// These fail only on a connection that is dead already, which its reader will report.
	_ = c.socket.SetKeepAliveConfig(keepAlive)
	_ = c.socket.SetWriteBuffer(sendBufferBytes)
	c.engine, c.resumed, c.link = g.engine, make(chan struct{}, 1), link
	g.connections[c] = struct{}{}
	about := []any{"link", link.String()}
	if c.peer != "" {
		about = append(about, "peer", c.peer)
	}
	g.log.Info("connected", about...)
	link.Up(c)
}

func (c *connection) accepted() bool { return c.entrance.protocol != unused }

// serve reads a connection until it ends.
func (g *Gateway) serve(c *connection) {
	err := c.read()
	g.engine.do(func() {
		if errors.Is(err, io.EOF) && c.writeErr != nil {
			err = c.writeErr
		}
		c.end(classify(err))
		delete(g.connections, c)
	})
}

func (c *connection) read() error {
	buffer := make([]byte, smallestRead)
	data, err := sniff(c.transport, buffer, c.role.protocol)
	if err != nil {
		return err
	}
	feed := c.link.NewFeed()
	var writes []write
	for {
		filled := len(data) == len(buffer)
		for paused := false; len(data) > 0 || paused; {
			if paused {
				<-c.resumed
			}
			c.engine.enter()
			if c.closed {
				err = net.ErrClosed
			} else {
				data, err = feed(data)
				paused = c.link.Paused()
			}
			writes = c.engine.leave(writes)
			if err != nil {
				return err
			}
		}
		if filled && len(buffer) < largestRead {
			buffer = make([]byte, 2*len(buffer))
		}
		count, err := c.transport.Read(buffer)
		if err != nil {
			return err
		}
		data = buffer[:count]
	}
}

func classify(err error) (reason status.Disconnect, detail string) {
	var refusal *wrongStart
	switch {
	case errors.As(err, &refusal):
		return refusal.reason, refusal.Error()
	case errors.Is(err, tcplink.ErrMalformed):
		return status.DisconnectMalformed, err.Error()
	case errors.Is(err, syscall.ETIMEDOUT), errors.Is(err, syscall.EHOSTUNREACH), errors.Is(err, syscall.ENETUNREACH):
		return status.DisconnectVanished, "the connection timed out"
	default:
		return status.DisconnectClosed, "the other end closed the connection"
	}
}

// end closes the connection for a reason, with the lock held.
func (c *connection) end(reason status.Disconnect, detail string) {
	if !c.closed {
		c.link.Disconnected(reason, detail)
		c.Hangup()
	}
}

// OutputReady implements core.Edge.
func (c *connection) OutputReady() { c.engine.ready = append(c.engine.ready, c) }

// Resume implements core.Edge.
func (c *connection) Resume() {
	select {
	case c.resumed <- struct{}{}:
	default:
	}
}

// Hangup implements core.Edge.
func (c *connection) Hangup() {
	if !c.closed {
		c.closed = true
		c.Resume()
		// Close waits for a read or write in progress, which must not happen under the lock.
		c.engine.writers.Go(func() { c.transport.Close() })
	}
}

func (c *connection) collect(writes []write) []write {
	if c.closed || c.writing {
		return writes
	}
	if data := c.link.Output(); len(data) > 0 {
		c.writing = true
		writes = append(writes, write{connection: c, data: data})
	}
	return writes
}

// afterAttempt leaves what a write without waiting did not finish to a goroutine.
func (c *connection) afterAttempt(w *write) {
	switch data := c.advance(w.written, w.err); {
	case len(data) == 0:
	case w.written == len(w.data):
		c.writing = false
		c.OutputReady()
	default:
		c.engine.writers.Go(func() { c.catchUp(data) })
	}
}

// advance counts written bytes, and returns the next to write.
func (c *connection) advance(written int, err error) []byte {
	if c.closed {
		return nil
	}
	if c.writeErr == nil {
		c.writeErr = err
	}
	c.link.Wrote(written)
	data := c.link.Output()
	for ; c.writeErr != nil && len(data) > 0; data = c.link.Output() {
		c.link.Wrote(len(data))
	}
	c.writing = len(data) > 0
	return data
}

func (c *connection) catchUp(data []byte) {
	var writes []write
	for len(data) > 0 {
		written, err := c.transport.writeSome(data)
		c.engine.enter()
		data = c.advance(written, err)
		writes = c.engine.leave(writes)
	}
}
