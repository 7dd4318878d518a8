package loadtest

import (
	"time"

	"golang.org/x/sys/unix"
)

// sleepExactly asks the kernel. The runtime's timers count in milliseconds, which is a whole frame.
func sleepExactly(duration time.Duration) {
	left := unix.NsecToTimespec(int64(duration))
	for interrupted := duration > 0; interrupted; {
		interrupted = unix.Nanosleep(&left, &left) == unix.EINTR //nolint:errorlint // It is a bare Errno.
	}
}
