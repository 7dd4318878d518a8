//go:build !linux

package tcpconn

import (
	"net"
	"time"

	"lcbgwd/internal/status"
)

// socketIO takes nothing without waiting on this system, so all writing is done by goroutines that may.
type socketIO struct{ socket *net.TCPConn }

func newSocketIO(socket *net.TCPConn) *socketIO { return &socketIO{socket} }

func (s *socketIO) read(buffer []byte) (int, error) { return s.socket.Read(buffer) }

func (*socketIO) TryWrite([]byte) (int, error) { return 0, nil }

// silence is not known on this system. Keep-alive and the limit for stuck clients still apply.
func silence(*net.TCPConn) (time.Duration, status.Disconnect) { return 0, "" }
