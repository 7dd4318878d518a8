package tcpconn

import (
	"errors"
	"io"
	"net"
	"os"
	"time"
)

const (
	// WriteChunk is the most that WriteSome writes. It is small enough to show a slow reader's progress.
	WriteChunk = 32 << 10
	// WritePatience is the longest that WriteSome waits. The kernel wakes a writer only when a third of
	// the buffer is free, while a new write takes any room at all.
	WritePatience = 100 * time.Millisecond
)

// Transport carries a connection's bytes over its socket. Both writes may take any part of the
// data, or none.
type Transport interface {
	io.ReadCloser
	// TryWrite never waits.
	TryWrite(data []byte) (int, error)
	// WriteSome may wait, and returns often enough to show a slow reader's progress.
	WriteSome(data []byte) (int, error)
}

type plain struct {
	*net.TCPConn
	*socketIO
}

// Plain returns the transport that carries the bytes as they are.
func Plain(socket *net.TCPConn) Transport {
	return &plain{socket, newSocketIO(socket)}
}

func (t *plain) Read(buffer []byte) (int, error) { return t.read(buffer) }

func (t *plain) WriteSome(data []byte) (int, error) { return WriteBriefly(t.TCPConn, data) }

// WriteBriefly is WriteSome for a socket.
func WriteBriefly(socket *net.TCPConn, data []byte) (int, error) {
	// If a deadline cannot be set, the write fails with the same error.
	_ = socket.SetWriteDeadline(time.Now().Add(WritePatience))
	written, err := socket.Write(data[:min(len(data), WriteChunk)])
	_ = socket.SetWriteDeadline(time.Time{})
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = nil
	}
	return written, err
}
