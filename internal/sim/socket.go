package sim

import (
	"slices"
	"time"
)

const (
	// latency is that of a wired network.
	latency     = 200 * time.Microsecond
	socketBytes = 128 << 10
)

// socket is one end of a TCP connection.
type socket struct {
	world *World
	peer  *socket
	// unread has arrived here. outstanding was written here, and the peer has not read it.
	unread      []byte
	outstanding int
	closed      bool
	// vanished is set if the connection ended by a time-out.
	vanished bool
	// cable is nil on a wired network that has no faults. arriving waits here while it is stalled.
	cable    *Cable
	arriving inbox
	// wake is called when there may be something to read or room to write, and ended when the peer has closed.
	wake, ended func()
}

func (w *World) connect() (a, b *socket) {
	a, b = &socket{world: w}, &socket{world: w}
	a.peer, b.peer = b, a
	return a, b
}

// carry takes something to the other end, after all that was sent before it.
func (s *socket) carry(arrive func()) {
	if s.cable == nil {
		s.world.After(latency, arrive)
		return
	}
	s.world.After(s.cable.lag, func() { s.cable.stall.pass(&s.peer.arriving, arrive) })
}

// write returns how much there was room for.
func (s *socket) write(data []byte) int {
	data = slices.Clone(data[:min(len(data), socketBytes-s.outstanding)])
	if len(data) > 0 && !s.closed {
		s.outstanding += len(data)
		s.carry(func() {
			if !s.peer.closed {
				s.peer.unread = append(s.peer.unread, data...)
				s.peer.wake()
			}
		})
	}
	return len(data)
}

// readUpTo takes what remains of unread after reading.
func (s *socket) readUpTo(rest []byte) {
	wasFull := s.peer.outstanding == socketBytes && len(rest) < len(s.unread)
	s.peer.outstanding -= len(s.unread) - len(rest)
	s.unread = rest
	if wasFull {
		s.carry(func() {
			if !s.peer.closed {
				s.peer.wake()
			}
		})
	}
}

func (s *socket) close() {
	if s.closed {
		return
	}
	s.closed = true
	s.carry(func() {
		if !s.peer.closed {
			s.peer.closed = true
			s.peer.ended()
		}
	})
}
