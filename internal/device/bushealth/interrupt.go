package bushealth

import (
	"time"

	"lcbgwd/internal/status"
)

const (
	// A HAT that is given a frame interrupts within interruptTime on any bus: the frame goes out, others'
	// frames come in, or the error count passes a limit.
	interruptTime = 400 * time.Millisecond
	// A line is stuck if it interrupts strayRate times a second more than the frames explain. That is
	// more than a full LCC bus causes, in case its frames have not been read yet.
	strayRate, interruptsPerFrame = 3000, 4
)

// interruptLine is what shows whether a HAT's overlay names the right GPIO.
type interruptLine struct {
	// askedAt is when the first frame was offered since the controller last said anything, or zero.
	askedAt time.Time
	// answered is set once the controller has said anything since the port was opened.
	answered bool
	// reports counts the frames and error frames since the reading at readAt.
	reports uint64
	readAt  time.Time
}

// Offered notes that the driver was given a frame to send.
func (m *Monitor) Offered(now time.Time) {
	if m.line.askedAt.IsZero() {
		m.line.askedAt = now
	}
}

// reported notes anything that came from the controller.
func (m *Monitor) reported() {
	m.line.askedAt, m.line.answered = time.Time{}, true
	m.line.reports++
	m.clear(noInterrupts)
}

// unanswered leaves out the states in which a controller has nothing more to say of a dead bus.
func (m *Monitor) unanswered(now time.Time) bool {
	state := m.reading.State
	return m.reading.Driver.IsHAT() && state != status.ControllerPassive && state != status.ControllerBusOff &&
		!m.line.askedAt.IsZero() && now.Sub(m.line.askedAt) >= interruptTime
}

// countInterrupts takes the kernel's count at two readings. Unlike the frames, that is up to date
// even if this process has been held up.
func (m *Monitor) countInterrupts(before, after *uint64, now time.Time) {
	line := &m.line
	reports, elapsed := line.reports, now.Sub(line.readAt)
	line.reports, line.readAt = 0, now
	if before == nil || after == nil || *after < *before {
		return
	}
	switch count := *after - *before; {
	case count == 0 && m.unanswered(now):
		m.raise(noInterrupts, now)
	case elapsed >= time.Second && float64(count) > strayRate*elapsed.Seconds()+float64(interruptsPerFrame*reports):
		m.raise(strayInterrupts, now)
	}
}
