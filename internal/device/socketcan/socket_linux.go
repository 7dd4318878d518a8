package socketcan

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"
	"unsafe"

	"go.einride.tech/can"
	"golang.org/x/sys/unix"
)

const (
	frameSize = 16 // struct can_frame
	batchSize = 64
	// receiveBufferBytes holds a few seconds of a full bus.
	receiveBufferBytes = 2 << 20
	// sendBufferBytes bounds what a driver without confirmations can queue behind our back.
	sendBufferBytes = 4096
)

// messageHeader is struct mmsghdr.
type messageHeader struct {
	unix.Msghdr
	length uint32
}

type slot struct {
	frame   [frameSize]byte
	vector  unix.Iovec
	control struct {
		header  unix.Cmsghdr
		dropped uint32
	}
}

// Socket is a raw CAN socket. One goroutine may receive while another sends.
type Socket struct {
	file *os.File
	raw  syscall.RawConn

	headers    [batchSize]messageHeader
	slots      [batchSize]slot
	receptions [batchSize]Reception
	dropped    uint32

	// The system calls are bound once, with their arguments and results here, so that a frame costs
	// no allocation. They never block, so the runtime is not told of them: it would wake a second thread.
	receive, send func(fd uintptr) bool
	received      int
	receiveErr    unix.Errno
	outgoing      [frameSize]byte
	sendErr       unix.Errno
}

// Open binds a socket to an interface.
func Open(iface Interface) (*Socket, error) {
	fd, err := unix.Socket(unix.AF_CAN, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.CAN_RAW)
	if err != nil {
		return nil, fmt.Errorf("opening a CAN socket: %w", err)
	}
	// The forced size needs CAP_NET_ADMIN. Without that, the system's limit has to do.
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, receiveBufferBytes) != nil {
		err = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, receiveBufferBytes)
	}
	if err := errors.Join(err,
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF, sendBufferBytes),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RXQ_OVFL, 1),
		unix.SetsockoptInt(fd, unix.SOL_CAN_RAW, unix.CAN_RAW_RECV_OWN_MSGS, 1),
		unix.SetsockoptInt(fd, unix.SOL_CAN_RAW, unix.CAN_RAW_ERR_FILTER, unix.CAN_ERR_MASK&^unix.CAN_ERR_LOSTARB),
		unix.Bind(fd, &unix.SockaddrCAN{Ifindex: iface.Index}),
	); err != nil {
		unix.Close(fd)
		return nil, fmt.Errorf("setting up a CAN socket: %w", err)
	}
	s := &Socket{file: os.NewFile(uintptr(fd), "can")}
	s.raw, err = s.file.SyscallConn()
	if err != nil {
		s.file.Close()
		return nil, err
	}
	for i := range s.slots {
		slot, header := &s.slots[i], &s.headers[i]
		slot.vector.Base = &slot.frame[0]
		slot.vector.SetLen(frameSize)
		header.Iov, header.Iovlen, header.Control = &slot.vector, 1, (*byte)(unsafe.Pointer(&slot.control))
		header.SetControllen(int(unsafe.Sizeof(slot.control)))
	}
	s.receive, s.send = s.receiveBatch, s.sendOutgoing
	return s, nil
}

func (s *Socket) receiveBatch(fd uintptr) bool {
	count, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, fd, uintptr(unsafe.Pointer(&s.headers[0])), batchSize, 0, 0, 0)
	s.received, s.receiveErr = int(count), errno
	return errno != unix.EAGAIN
}

// Receive waits for frames, and returns them in a slice that the next call reuses.
func (s *Socket) Receive() ([]Reception, error) {
	if err := s.raw.Read(s.receive); err != nil {
		return nil, err
	}
	return s.lastBatch()
}

// ReceiveEach calls take with each batch of frames, until there is an error as Receive returns it.
// It saves the read by which Receive finds that it must wait: a batch with room to spare has emptied
// the socket. Close waits for a call of take to return.
func (s *Socket) ReceiveEach(take func([]Reception)) (err error) {
	step := func(fd uintptr) (done bool) {
		if !s.receiveBatch(fd) {
			return false
		}
		var batch []Reception
		batch, err = s.lastBatch()
		if len(batch) == 0 {
			return true
		}
		take(batch)
		return len(batch) == batchSize
	}
	for err == nil {
		if waitErr := s.raw.Read(step); waitErr != nil {
			return waitErr
		}
	}
	return err
}

// lastBatch decodes what receiveBatch has read.
func (s *Socket) lastBatch() ([]Reception, error) {
	switch s.receiveErr {
	case 0:
	case unix.EINTR:
		return nil, nil
	case unix.ENETDOWN:
		return nil, ErrDown
	case unix.ENODEV:
		return nil, ErrAbsent
	default:
		return nil, s.receiveErr
	}
	for i := range s.received {
		slot, header := &s.slots[i], &s.headers[i]
		reception := decode(&slot.frame)
		if header.Flags&unix.MSG_CONFIRM != 0 {
			reception.Origin = Confirmation
		}
		if header.Controllen > 0 && slot.control.header.Type == unix.SO_RXQ_OVFL {
			reception.Lost, s.dropped = slot.control.dropped-s.dropped, slot.control.dropped
		}
		header.SetControllen(int(unsafe.Sizeof(slot.control)))
		s.receptions[i] = reception
	}
	return s.receptions[:s.received], nil
}

func decode(raw *[frameSize]byte) (r Reception) {
	id := binary.NativeEndian.Uint32(raw[:])
	r.Frame = can.Frame{
		ID: id & unix.CAN_EFF_MASK, Length: min(raw[4], can.MaxDataLength),
		IsExtended: id&unix.CAN_EFF_FLAG != 0, IsRemote: id&unix.CAN_RTR_FLAG != 0,
	}
	copy(r.Frame.Data[:r.Frame.Length], raw[8:])
	if id&unix.CAN_ERR_FLAG != 0 {
		r.Origin = FromController
	}
	return r
}

func (s *Socket) sendOutgoing(fd uintptr) bool {
	_, _, s.sendErr = unix.RawSyscall(unix.SYS_WRITE, fd, uintptr(unsafe.Pointer(&s.outgoing)), frameSize)
	return true
}

// Send queues a frame without waiting, and reports whether the kernel took it. An interface that
// has gone is for Receive to report.
func (s *Socket) Send(frame can.Frame) bool {
	id := frame.ID
	if frame.IsExtended {
		id |= unix.CAN_EFF_FLAG
	}
	if frame.IsRemote {
		id |= unix.CAN_RTR_FLAG
	}
	binary.NativeEndian.PutUint32(s.outgoing[:], id)
	s.outgoing[4] = frame.Length
	copy(s.outgoing[8:], frame.Data[:])
	return s.raw.Write(s.send) == nil && s.sendErr == 0
}

// SetDeadline has Receive fail with os.ErrDeadlineExceeded from then on.
func (s *Socket) SetDeadline(deadline time.Time) error { return s.file.SetReadDeadline(deadline) }

// Close also ends a Receive that waits.
func (s *Socket) Close() error { return s.file.Close() }
