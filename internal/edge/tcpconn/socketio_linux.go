package tcpconn

import (
	"io"
	"net"
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// socketIO reads and writes a connection with system calls that the runtime is not told of, which is
// safe since its socket never blocks. Told of one, an idle runtime wakes a second thread to watch
// it, and at the pace of a bus that costs a third of all CPU time.
type socketIO struct {
	raw              syscall.RawConn
	err              error
	reading, writing socketCall
}

// socketCall is a read or a write system call. Its closure is made once and finds its arguments and
// results here, so that a call costs no allocation.
type socketCall struct {
	run   func(fd uintptr) (done bool)
	data  []byte
	count int
	errno unix.Errno
}

// bind makes the call one that waits until the socket is ready, or one that does not.
func (c *socketCall) bind(number uintptr, waits bool) {
	c.run = func(fd uintptr) bool {
		for c.errno = unix.EINTR; c.errno == unix.EINTR; {
			count, _, errno := unix.RawSyscall(number, fd, uintptr(unsafe.Pointer(unsafe.SliceData(c.data))), uintptr(len(c.data)))
			c.count, c.errno = max(int(count), 0), errno
		}
		return !waits || c.errno != unix.EAGAIN
	}
}

func newSocketIO(socket *net.TCPConn) *socketIO {
	s := &socketIO{}
	s.raw, s.err = socket.SyscallConn()
	s.reading.bind(unix.SYS_READ, true)
	s.writing.bind(unix.SYS_WRITE, false)
	return s
}

func (s *socketIO) read(buffer []byte) (int, error) {
	if s.err != nil {
		return 0, s.err
	}
	c := &s.reading
	c.data = buffer
	switch err := s.raw.Read(c.run); {
	case err != nil:
		return 0, err
	case c.errno != 0:
		return 0, os.NewSyscallError("read", c.errno)
	case c.count == 0:
		return 0, io.EOF
	default:
		return c.count, nil
	}
}

func (s *socketIO) TryWrite(data []byte) (int, error) {
	if s.err != nil {
		return 0, s.err
	}
	c := &s.writing
	c.data = data
	err := s.raw.Write(c.run)
	c.data = nil
	switch {
	case err != nil:
		return 0, err
	case c.errno != 0 && c.errno != unix.EAGAIN:
		return 0, os.NewSyscallError("write", c.errno)
	default:
		return c.count, nil
	}
}
