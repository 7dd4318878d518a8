package selftest

import (
	"context"
	"errors"
	"os"
	"slices"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/device/socketcan"
)

// device is the interface under test.
type device interface {
	// enter sets it up in a silent mode, and returns the bitrate that the driver believes it has.
	enter(mode bushealth.Mode, bitrate uint32) (uint32, error)
	// roundTrip returns how long a frame takes to be confirmed, or errNoEcho.
	roundTrip(ctx context.Context, frame can.Frame) (time.Duration, error)
	// listen gives out all that arrives for a while.
	listen(ctx context.Context, duration time.Duration, take func(socketcan.Reception)) error
	// interrupts returns how many there have been, or zero if that is not known.
	interrupts() uint64
}

var (
	errNoEcho = errors.New("a frame was not confirmed")
	errMeddle = errors.New("another program changed its mode during the test")
)

const (
	echoTime = time.Second
	// lastLook is for what arrived while this process was not running, as the deadline passed.
	lastLook = 100 * time.Millisecond
)

// kernel is a device that is a real interface.
type kernel struct {
	iface   socketcan.Interface
	trial   *socketcan.Trial
	socket  *socketcan.Socket
	entered bool
}

func (k *kernel) enter(mode bushealth.Mode, bitrate uint32) (_ uint32, err error) {
	k.closeSocket()
	// A virtual interface has no modes, and a socket that only reads is silent there.
	if k.iface.Hardware {
		if err := k.trial.Enter(mode, bitrate); err != nil {
			return 0, err
		}
		k.entered = true
	}
	if k.socket, err = socketcan.Open(k.iface); err != nil {
		return 0, err
	}
	// The mode cannot change while the interface is up, and the socket fails if it goes down.
	now, err := socketcan.Query(k.iface.Name)
	if err == nil && k.iface.Hardware && !slices.Contains(now.Modes, mode) {
		err = errMeddle
	}
	return now.Bitrate, err
}

func (k *kernel) closeSocket() {
	if k.socket != nil {
		k.socket.Close()
		k.socket = nil
	}
}

func (k *kernel) roundTrip(ctx context.Context, frame can.Frame) (took time.Duration, err error) {
	sent := time.Now()
	if !k.socket.Send(frame) {
		return 0, errors.New("the kernel refused a frame")
	}
	confirmed, err := k.receive(ctx, echoTime, func(r socketcan.Reception) bool {
		took = time.Since(sent)
		return r.Origin == socketcan.Confirmation
	})
	if err == nil && !confirmed {
		err = errNoEcho
	}
	return took, err
}

func (k *kernel) listen(ctx context.Context, duration time.Duration, take func(socketcan.Reception)) error {
	_, err := k.receive(ctx, duration, func(r socketcan.Reception) bool {
		take(r)
		return false
	})
	return err
}

// receive goes on until a reception is the wanted one, the time is up, or the context ends.
func (k *kernel) receive(ctx context.Context, duration time.Duration, wanted func(socketcan.Reception) bool) (found bool, err error) {
	socket := k.socket
	defer context.AfterFunc(ctx, func() { socket.Close() })()
	for _, wait := range []time.Duration{duration, lastLook} {
		err = socket.SetDeadline(time.Now().Add(wait))
		for err == nil {
			var receptions []socketcan.Reception
			if receptions, err = socket.Receive(); slices.ContainsFunc(receptions, wanted) {
				return true, nil
			}
		}
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			return false, err
		}
	}
	return false, nil
}

func (k *kernel) interrupts() uint64 {
	if now, err := socketcan.Query(k.iface.Name); err == nil && now.Interrupts != nil {
		return *now.Interrupts
	}
	return 0
}
