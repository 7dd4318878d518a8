package tcpconn

import (
	"errors"
	"io"
	"net"
	"syscall"

	"lcbgwd/internal/core"
	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/status"
	"lcbgwd/tcplink"
)

const (
	// The read buffer starts small, since most clients say little, and grows with a busy one.
	smallestRead = 2 << 10
	largestRead  = 64 << 10
)

// conn is one connection. It implements core.Edge, engine.Outlet and engine.Write.
type conn struct {
	Peer
	// name is that of its link.
	name    string
	engine  *engine.Engine
	resumed chan struct{}
	// attempt is the write without waiting that is under way. It belongs to whoever set writing.
	attempt struct {
		data    []byte
		written int
		err     error
	}

	// The lock guards the rest.
	link *core.Link
	// writing is set while a goroutine holds bytes of the link's output, so that no other takes them.
	writing bool
	// closed is set once the connection has ended. An uplink's link may then belong to its next one.
	closed bool
	// writeErr is the first error of a write. After it, output is thrown away, while the reader still
	// takes what the peer sent before.
	writeErr error
}

// read passes the peer's bytes to the core until there is an error.
func (c *conn) read() error {
	buffer := make([]byte, smallestRead)
	data, err := sniff(c.Transport, buffer, c.Role.Protocol)
	if err != nil {
		return err
	}
	feed := c.link.NewFeed()
	var scratch engine.Scratch
	for {
		filled := len(data) == len(buffer)
		for paused := false; len(data) > 0 || paused; {
			if paused {
				<-c.resumed
			}
			c.engine.Enter()
			if c.closed {
				err = net.ErrClosed
			} else {
				data, err = feed(data)
				paused = c.link.Paused()
			}
			scratch = c.engine.Leave(scratch)
			if err != nil {
				return err
			}
		}
		if filled && len(buffer) < largestRead {
			buffer = make([]byte, 2*len(buffer))
		}
		count, err := c.Transport.Read(buffer)
		if err != nil {
			return err
		}
		data = buffer[:count]
	}
}

// readEnded ends the connection for the reason that its reader found, with the lock held.
func (c *conn) readEnded(err error) {
	if errors.Is(err, io.EOF) && c.writeErr != nil {
		err = c.writeErr
	}
	c.end(classify(err))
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
func (c *conn) end(reason status.Disconnect, detail string) {
	if !c.closed {
		c.link.Disconnected(reason, detail)
		c.Hangup()
	}
}

// OutputReady implements core.Edge.
func (c *conn) OutputReady() { c.engine.Ready(c) }

// Resume implements core.Edge.
func (c *conn) Resume() {
	select {
	case c.resumed <- struct{}{}:
	default:
	}
}

// Hangup implements core.Edge.
func (c *conn) Hangup() {
	if !c.closed {
		c.closed = true
		c.Resume()
		// Close waits for a read or write in progress, which must not happen under the lock.
		c.engine.Go(func() { c.Transport.Close() })
	}
}

// Collect implements engine.Outlet.
func (c *conn) Collect() engine.Write {
	if c.closed || c.writing {
		return nil
	}
	data := c.link.Output()
	if len(data) == 0 {
		return nil
	}
	c.writing, c.attempt.data = true, data
	return c
}

// Try implements engine.Write.
func (c *conn) Try() { c.attempt.written, c.attempt.err = c.Transport.TryWrite(c.attempt.data) }

// Finish implements engine.Write. What the peer did not take at once is left to a goroutine.
func (c *conn) Finish() {
	tookAll := c.attempt.written == len(c.attempt.data)
	c.attempt.data = nil
	switch data := c.advance(c.attempt.written, c.attempt.err); {
	case len(data) == 0:
	case tookAll:
		c.writing = false
		c.OutputReady()
	default:
		c.engine.Go(func() { c.catchUp(data) })
	}
}

// advance tells the core how many bytes were written, and returns the next to write.
func (c *conn) advance(written int, err error) []byte {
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

// catchUp writes to a peer that is behind, until nothing waits for it.
func (c *conn) catchUp(data []byte) {
	var scratch engine.Scratch
	for len(data) > 0 {
		written, err := c.Transport.WriteSome(data)
		c.engine.Enter()
		data = c.advance(written, err)
		scratch = c.engine.Leave(scratch)
	}
}
