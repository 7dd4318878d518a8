package socketcan

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"

	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/lcc/frames"
)

// trialModes are all that a trial switches on or off.
const trialModes = unix.CAN_CTRLMODE_LOOPBACK | unix.CAN_CTRLMODE_LISTENONLY | unix.CAN_CTRLMODE_BERR_REPORTING | unix.CAN_CTRLMODE_RESTRICTED

// Trial has an interface to itself, tries settings on it, and puts back those that it found.
type Trial struct {
	found Interface
	// sign is a socket whose name tells gateways to keep off. The kernel removes it with the process.
	sign int
	// What has been changed so far.
	changed, timingChanged bool
}

func signAddress(iface Interface) *unix.SockaddrUnix {
	return &unix.SockaddrUnix{Name: fmt.Sprint("@lcbgwd/selftest/", iface.Index)}
}

func signSocket() (int, error) {
	return unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
}

// BeginTrial changes nothing yet. It fails with os.ErrPermission if it could not, and with ErrOnTrial.
func BeginTrial(iface Interface) (*Trial, error) {
	if err := change(iface, unix.IfInfomsg{}, nil); errors.Is(err, os.ErrPermission) && iface.Hardware {
		return nil, os.ErrPermission
	}
	sign, err := signSocket()
	if err != nil {
		return nil, err
	}
	// The queue has room for each time that a gateway looks, since no one takes them from it.
	if err := errors.Join(unix.Bind(sign, signAddress(iface)), unix.Listen(sign, unix.SOMAXCONN)); err != nil {
		unix.Close(sign)
		if errors.Is(err, unix.EADDRINUSE) {
			return nil, ErrOnTrial
		}
		return nil, err
	}
	return &Trial{found: iface, sign: sign}, nil
}

// OnTrial reports whether a Trial has the interface. Only root's counts, or any user could stop a gateway.
func OnTrial(iface Interface) bool {
	fd, err := signSocket()
	if err != nil {
		return false
	}
	defer unix.Close(fd)
	if unix.Connect(fd, signAddress(iface)) != nil {
		return false
	}
	owner, err := unix.GetsockoptUcred(fd, unix.SOL_SOCKET, unix.SO_PEERCRED)
	return err == nil && owner.Uid == 0
}

// Enter sets the interface up in loopback or listen-only mode. It is never up without the mode.
func (t *Trial) Enter(mode bushealth.Mode, bitrate uint32) error {
	t.changed = true
	if err := SetDown(t.found); err != nil {
		return err
	}
	var flags uint32
	for _, harmful := range harmfulModes {
		if harmful.mode == mode {
			flags = harmful.bit
		}
	}
	err := t.setModes(flags | unix.CAN_CTRLMODE_BERR_REPORTING)
	if errors.Is(err, unix.EOPNOTSUPP) {
		err = t.setModes(flags)
	}
	if errors.Is(err, unix.EOPNOTSUPP) {
		return ErrNoSuchMode
	} else if err != nil {
		return explain("setting its control modes", err)
	}
	t.timingChanged = true
	if err := setTiming(t.found, unix.CANBitTiming{Bitrate: bitrate}); err != nil {
		return explain("setting its bitrate", err)
	}
	return Resume(t.found)
}

func (t *Trial) setModes(flags uint32) error {
	return setController(t.found, unix.IFLA_CAN_CTRLMODE, words(trialModes, flags&trialModes))
}

// End puts back the settings that the trial found. Linux cannot take a bitrate away, so an interface
// that had none gets LCC's.
func (t *Trial) End() error {
	defer unix.Close(t.sign)
	if !t.changed {
		return nil
	}
	err := errors.Join(SetDown(t.found), t.setModes(t.found.controlModes))
	if t.timingChanged {
		err = errors.Join(err, setTiming(t.found, t.foundTiming()))
	}
	if err == nil && t.found.Up {
		err = Resume(t.found)
	}
	return err
}

// foundTiming is in a form that the kernel takes: the segments of a bit, or else the bitrate, never both.
func (t *Trial) foundTiming() (timing unix.CANBitTiming) {
	if _, err := binary.Decode(t.found.timing, binary.NativeEndian, &timing); err != nil || timing.Bitrate == 0 {
		return unix.CANBitTiming{Bitrate: frames.LCCBitrate}
	}
	if timing.Tq != 0 {
		timing.Bitrate = 0
	}
	return timing
}
