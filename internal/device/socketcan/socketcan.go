// Package socketcan is the gateway's seam to Linux's CAN interfaces. It has a socket of its own,
// because the library's hides confirmations, overflow counts and buffer sizes.
package socketcan

import (
	"errors"

	"go.einride.tech/can"

	"lcbgwd/internal/device/bushealth"
)

// The reasons why an interface cannot be opened.
var (
	ErrAbsent = errors.New("there is no such interface")
	ErrDown   = errors.New("the interface is down")
	ErrNotCAN = errors.New("it is not a CAN interface")
	// ErrOnTrial is an interface that a Trial has.
	ErrOnTrial = errors.New("lcbgwd selftest is testing it")
)

// ErrNoSuchMode is a control mode that the driver does not have.
var ErrNoSuchMode = errors.New("the driver has no such mode")

// User is a process that has a CAN socket.
type User struct {
	PID  int
	Name string
	// Unit is the systemd service that it belongs to, if any.
	Unit string
}

// Interface is what the kernel says of one.
type Interface struct {
	bushealth.Reading
	Name  string
	Index int
	Up    bool
	// Hardware is false for an interface that takes no bitrate: a virtual one, or slcan before Linux 6.0.
	Hardware bool
	// ClockHz is the controller's clock, or zero.
	ClockHz uint32

	// timing and controlModes are in the kernel's own form, for a Trial to put back.
	timing       []byte
	controlModes uint32
}

// Origin says where a frame from a socket comes from.
type Origin uint8

// The origins of a frame.
const (
	FromBus Origin = iota
	// Confirmation is a frame of our own, which has been sent.
	Confirmation
	// FromController is an error frame, whose ID holds its classes.
	FromController
)

// Reception is one frame from a socket.
type Reception struct {
	Frame  can.Frame
	Origin Origin
	// Lost counts the frames that the socket had no room for just before this one.
	Lost uint32
}
