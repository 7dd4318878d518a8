package engine

import (
	"os"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// kernelAlarm is a timerfd. The runtime's timers count in milliseconds while the process is idle,
// and a millisecond added to each gap between bursts is a twelfth of a bus.
type kernelAlarm struct {
	file   *os.File
	rang   chan time.Time
	reader sync.WaitGroup
}

func newAlarm() alarm {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return newRuntimeAlarm()
	}
	a := &kernelAlarm{file: os.NewFile(uintptr(fd), "alarm"), rang: make(chan time.Time, 1)}
	a.reader.Go(a.read)
	return a
}

func (a *kernelAlarm) read() {
	var expirations [8]byte
	for {
		if _, err := a.file.Read(expirations[:]); err != nil {
			return
		}
		select {
		case a.rang <- time.Now():
		default:
		}
	}
}

// set can fail only once the alarm is closed.
func (a *kernelAlarm) set(after time.Duration) {
	if raw, err := a.file.SyscallConn(); err == nil {
		// A time of zero would turn it off.
		setting := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(max(after, 1)))}
		_ = raw.Control(func(fd uintptr) { _ = unix.TimerfdSettime(int(fd), 0, &setting, nil) })
	}
}

func (a *kernelAlarm) rings() <-chan time.Time { return a.rang }

func (a *kernelAlarm) close() {
	a.file.Close()
	a.reader.Wait()
}
