package bushealth

import (
	"errors"
	"time"

	"lcbgwd/internal/status"
)

const (
	// The first wait lets an adapter that recovers by itself do so. The waits then double, since a
	// controller at a wrong bitrate disturbs the bus each time that it comes back.
	firstRestartDelay   = 250 * time.Millisecond
	longestRestartDelay = 30 * time.Second
)

// ErrNoBitrate is a restart that did not reach the adapter: Linux's slcan driver closes and opens its
// channel only if it knows the bitrate, which it does not for an interface of slcand's.
var ErrNoBitrate = errors.New("Linux does not know the adapter's bitrate, and so sends it no command") //nolint:staticcheck // Linux is a name.

// restart is when to end a bus-off that the driver leaves as it is.
type restart struct {
	delay     time.Duration
	due, last time.Time
	failure   error
}

func (r *restart) schedule(now time.Time) {
	if now.Sub(r.last) > episodeGap {
		r.delay = firstRestartDelay
	}
	r.due = now.Add(r.delay)
}

// RestartDue returns when the controller should be restarted, if it is bus-off and would stay so.
func (m *Monitor) RestartDue() (due time.Time, needed bool) {
	return m.restart.due, m.reading.State == status.ControllerBusOff && !m.reading.Restarts
}

// adapterIsStillOff is true where the driver takes the controller for restarted, and it is not.
func (m *Monitor) adapterIsStillOff() bool {
	return m.reading.State == status.ControllerBusOff && errors.Is(m.restart.failure, ErrNoBitrate)
}

// Restarted takes the outcome of a restart.
func (m *Monitor) Restarted(failure error, now time.Time) {
	r := &m.restart
	if failure != nil && r.failure == nil {
		m.log.Warn("cannot restart a controller that is bus-off", "link", m.port.Title, "error", failure.Error(), "advice", m.restartByHand(failure))
	}
	r.last, r.failure, r.delay = now, failure, min(2*r.delay, longestRestartDelay)
	r.schedule(now)
	if failure == nil {
		m.errors[status.BusErrorRestarted]++
		m.setState(status.ControllerActive, now)
	}
}
