package serial

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

type lineSettings = unix.Termios

// Open takes a device for this program alone, and discards what it had received before.
func Open(device string, baud uint32, flowControl bool) (*Line, error) {
	// Even an open that finds the lock taken raises RTS and DTR under the other program.
	if holders := lockHolders(device); len(holders) > 0 {
		return nil, inUse(holders...)
	}
	// A new USB device echoes from its first open until it is set up, so little stands between the two.
	mode := rawMode(baud, flowControl)
	fd, err := unix.Open(device, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, explainOpen(device, err)
	}
	settings, err := take(fd, mode)
	if err != nil {
		unix.Close(fd)
		return nil, err
	}
	return &Line{File: os.NewFile(uintptr(fd), device), settings: *settings}, nil
}

func inUse(users ...string) error {
	if len(users) == 0 {
		return fmt.Errorf("%w by another program", ErrInUse)
	}
	return fmt.Errorf("%w by %s", ErrInUse, strings.Join(users, " and "))
}

func explainOpen(device string, err error) error {
	switch {
	case errors.Is(err, unix.EBUSY):
		return inUse()
	case errors.Is(err, unix.EACCES) && IsConsole(device):
		return inUse(consoleUser)
	}
	return err
}

// take locks a device as JMRI does, and only then changes it.
func take(fd int, mode mode) (*lineSettings, error) {
	if err := unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		return nil, inUse()
	} else if err != nil {
		return nil, fmt.Errorf("it cannot be locked: %w", err)
	}
	if discipline, err := unix.IoctlGetInt(fd, unix.TIOCGETD); err == nil && discipline != 0 {
		return nil, inUse("a kernel driver, as after slcand")
	}
	// The kernel's exclusive mode keeps out programs that take no lock, but root may ignore it.
	if exclusive, err := unix.IoctlGetInt(fd, unix.TIOCGEXCL); err == nil && exclusive != 0 {
		return nil, inUse()
	}
	if err := mode.apply(fd); err != nil {
		return nil, fmt.Errorf("it cannot be set up as a serial line: %w", err)
	}
	// Some adapters pass nothing without these. A line that has no such signals refuses them.
	_ = unix.IoctlSetPointerInt(fd, unix.TIOCMBIS, unix.TIOCM_DTR|unix.TIOCM_RTS)
	// On a pseudo-terminal the exclusive mode would outlast this process.
	if !isPseudo(fd) {
		if err := unix.IoctlSetInt(fd, unix.TIOCEXCL, 0); err != nil {
			return nil, fmt.Errorf("it cannot be locked: %w", err)
		}
	}
	return unix.IoctlGetTermios(fd, unix.TCGETS)
}

func isPseudo(fd int) bool {
	var system unix.Statfs_t
	return unix.Fstatfs(fd, &system) == nil && system.Type == unix.DEVPTS_SUPER_MAGIC
}

var standardSpeeds = map[uint32]uint32{
	9600: unix.B9600, 19200: unix.B19200, 38400: unix.B38400, 57600: unix.B57600, 115200: unix.B115200,
	230400: unix.B230400, 460800: unix.B460800, 921600: unix.B921600,
}

// mode is a line's settings and the request that takes them. They are not undone at the end, so
// that the next open does not echo.
type mode struct {
	request  uint
	settings unix.Termios
}

func rawMode(baud uint32, flowControl bool) mode {
	speed, standard := standardSpeeds[baud]
	request := uint(unix.TCSETS)
	if !standard {
		speed, request = unix.BOTHER, unix.TCSETS2
	}
	settings := unix.Termios{Cflag: unix.CS8 | unix.CREAD | unix.CLOCAL | unix.HUPCL | speed, Ispeed: baud, Ospeed: baud}
	if flowControl {
		settings.Cflag |= unix.CRTSCTS
	}
	settings.Cc[unix.VMIN] = 1
	return mode{request, settings}
}

// apply also discards any echo that has not left yet.
func (m mode) apply(fd int) error {
	if err := unix.IoctlSetTermios(fd, m.request, &m.settings); err != nil {
		return err
	}
	return unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCIOFLUSH)
}

// CheckSettings returns ErrDisturbed if the line is no longer as Open left it.
func (l *Line) CheckSettings() error {
	return control(l.File, func(fd int) error {
		now, err := unix.IoctlGetTermios(fd, unix.TCGETS)
		if err == nil && *now != l.settings {
			return ErrDisturbed
		}
		return err
	})
}

// Unsent counts the bytes that were written and are still with the kernel.
func (l *Line) Unsent() (count int, err error) {
	err = control(l.File, func(fd int) (err error) {
		count, err = unix.IoctlGetInt(fd, unix.TIOCOUTQ)
		return err
	})
	return count, err
}

// DiscardUnsent throws those bytes away.
func (l *Line) DiscardUnsent() error {
	return control(l.File, func(fd int) error { return unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCOFLUSH) })
}

func control(file *os.File, action func(fd int) error) error {
	raw, err := file.SyscallConn()
	if err != nil {
		return err
	}
	var actionErr error
	if err := raw.Control(func(fd uintptr) { actionErr = action(int(fd)) }); err != nil {
		return err
	}
	return actionErr
}
