//go:build !linux

package socketcan

import (
	"errors"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/bushealth"
)

var errUnsupported = errors.New("SocketCAN exists on Linux only")

// Socket is never open on this system.
type Socket struct{}

// Query fails on this system.
func Query(string) (Interface, error) { return Interface{}, errUnsupported }

// List finds nothing on this system.
func List() ([]Interface, error) { return nil, nil }

// SetUp fails on this system.
func SetUp(Interface, uint32) error { return errUnsupported }

// SetDown fails on this system.
func SetDown(Interface) error { return errUnsupported }

// Resume fails on this system.
func Resume(Interface) error { return errUnsupported }

// Open fails on this system.
func Open(Interface) (*Socket, error) { return nil, errUnsupported }

// ReceiveEach fails on this system.
func (*Socket) ReceiveEach(func([]Reception)) error { return errUnsupported }

// Receive fails on this system.
func (*Socket) Receive() ([]Reception, error) { return nil, errUnsupported }

// Send takes nothing on this system.
func (*Socket) Send(can.Frame) bool { return false }

// SetDeadline fails on this system.
func (*Socket) SetDeadline(time.Time) error { return errUnsupported }

// Close does nothing on this system.
func (*Socket) Close() error { return nil }

// Trial never begins on this system.
type Trial struct{}

// BeginTrial fails on this system.
func BeginTrial(Interface) (*Trial, error) { return nil, errUnsupported }

// Enter fails on this system.
func (*Trial) Enter(bushealth.Mode, uint32) error { return errUnsupported }

// End does nothing on this system.
func (*Trial) End() error { return nil }

// OnTrial is never so on this system.
func OnTrial(Interface) bool { return false }

// Users finds none on this system.
func Users(Interface) (bool, []User) { return false, nil }
