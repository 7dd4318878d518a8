// Package bushealth turns a CAN controller's error frames and state into likely causes.
package bushealth

import (
	"cmp"
	"log/slog"
	"maps"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/status"
)

const (
	// A stray error is normal on any bus. errorsInEpisode of them, with no gap of episodeGap, are not.
	errorsInEpisode = 3
	episodeGap      = time.Minute
	// The gateway asks who is there when it joins a bus, so any node is heard within answerTime.
	answerTime = 5 * time.Second
	// A fault that comes and goes is logged again only after it has been away for relogAfter.
	relogAfter = 10 * time.Minute
	// A controller that fails to send and then succeeds within falterTime is not alone on its bus.
	falterTime = 250 * time.Millisecond
	// passiveCount is the error count at which a controller goes error-passive (ISO 11898-1).
	passiveCount = 128
)

// Monitor follows one interface or adapter. It has no clock, and is not safe for concurrent use.
type Monitor struct {
	port Port
	log  *slog.Logger

	reading             Reading
	errors              map[status.BusError]uint64
	overruns, overflows uint64

	opened time.Time
	// proven is set once a good frame has shown that the bitrate is right.
	proven  bool
	episode struct {
		last   time.Time
		errors int
	}
	// faltered is when a controller that confirms its frames reported a rising transmit error count, and
	// is zero after a good frame. What follows shows whether it is alone or on a noisy bus.
	faltered time.Time
	line     interruptLine
	faults   [causes]fault
	restart  restart
}

// Port is what the advice needs to know of the configuration.
type Port struct {
	// Title is for sentences, such as "CAN interface can0 on segment main".
	Title string
	// Interface is the name for commands, and empty for a serial adapter.
	Interface string
}

// New returns a monitor for a port that is not open yet.
func New(port Port, log *slog.Logger) *Monitor {
	return &Monitor{
		port: port, log: log, reading: Reading{State: status.ControllerUnknown}, errors: status.Zeros(status.BusErrors...),
	}
}

// Opened takes the first reading of a port.
func (m *Monitor) Opened(reading Reading, now time.Time) {
	m.opened, m.line = now, interruptLine{readAt: now}
	m.store(reading, now)
}

// Closed forgets the state of a port that is down or gone. The counts stay.
func (m *Monitor) Closed() {
	m.reading, m.proven = Reading{State: status.ControllerUnknown}, false
	m.faltered, m.restart.failure = time.Time{}, nil
	for c := range causes {
		m.clear(c)
	}
}

// Received notes a good frame from another node.
func (m *Monitor) Received() {
	m.proven = true
	m.clear(alone, silent, busOff, wrongBitrate)
	if m.reading.State == status.ControllerBusOff {
		m.reading.State = status.ControllerActive
	}
}

// Heard notes a frame that a CAN interface has received, which need not be a good one.
func (m *Monitor) Heard(frame *can.Frame, now time.Time) {
	m.reported()
	if !m.reading.Driver.PassesDamage() || IsLCC(frame) {
		m.succeeded(now)
	}
}

// Echoed notes that the driver gave back a frame of ours.
func (m *Monitor) Echoed(now time.Time) {
	m.reported()
	if m.reading.Driver.Echo == EchoOnBus {
		m.succeeded(now)
	}
}

func (m *Monitor) succeeded(now time.Time) {
	brief := m.proven && !m.faltered.IsZero() && now.Sub(m.faltered) < falterTime
	m.faltered = time.Time{}
	m.Received()
	if brief {
		m.garbled(errorsInEpisode, now)
	}
}

// Overflowed notes frames that the kernel dropped because the socket was full.
func (m *Monitor) Overflowed(frames uint32, now time.Time) {
	m.overflows += uint64(frames)
	m.raise(socketOverflow, now)
}

// Read takes a later reading, which tells what no error frame does.
func (m *Monitor) Read(reading Reading, now time.Time) {
	before := m.reading.Interrupts
	m.store(reading, now)
	m.countInterrupts(before, reading.Interrupts, now)
	// The controller may have gone error-passive before the gateway was there to be told.
	if reading.State == status.ControllerPassive && !m.proven {
		if reading.RxErrors != nil && *reading.RxErrors >= passiveCount {
			m.raise(wrongBitrate, now)
		} else if m.faltered.IsZero() {
			m.raise(alone, now)
		}
	}
	m.Review(now)
}

// Review notices a dead bus where nothing else would tell of it. Call it every few seconds.
func (m *Monitor) Review(now time.Time) {
	if m.reading.Driver.Echo != EchoOnBus && !m.proven && now.Sub(m.opened) >= answerTime {
		m.raise(silent, now)
	}
	m.noticeWaits(now)
}

// noticeWaits raises the faults that show by something not happening in time.
func (m *Monitor) noticeWaits(now time.Time) {
	// A controller that is still error-passive from the last time has no new state to report.
	since := cmp.Or(m.faltered, m.line.askedAt)
	if m.reading.State == status.ControllerPassive && m.reading.Driver.Echo == EchoOnBus && !since.IsZero() && now.Sub(since) >= falterTime {
		m.raise(alone, now)
	}
	if !m.line.answered && m.unanswered(now) {
		m.raise(noInterrupts, now)
	}
}

// store keeps the state that error frames gave, if the driver has none.
func (m *Monitor) store(reading Reading, now time.Time) {
	state := reading.State
	reading.State = m.reading.State
	m.reading = reading
	if len(reading.Modes) > 0 {
		m.raise(wrongMode, now)
	} else {
		m.clear(wrongMode)
	}
	if state != status.ControllerUnknown && !m.adapterIsStillOff() {
		m.setState(state, now)
	}
}

func (m *Monitor) setState(state status.ControllerState, now time.Time) {
	before := m.reading.State
	m.reading.State = state
	// The error count falls only when frames get through, and missing acknowledgements never take it
	// as far as bus-off.
	if before == status.ControllerPassive && state != before {
		m.clear(alone)
	}
	if state == status.ControllerBusOff {
		if before != state {
			m.restart.schedule(now)
		}
		m.raise(busOff, now)
	}
}

// Describe adds the controller's part to a bus's status, and returns the faults that stand.
func (m *Monitor) Describe(bus *status.Bus, now time.Time) []status.Problem {
	bus.Driver, bus.Bitrate, bus.Controller = m.reading.Driver.Name, m.reading.Bitrate, m.reading.State
	bus.TxErrors, bus.RxErrors = m.reading.TxErrors, m.reading.RxErrors
	bus.Errors, bus.Overruns, bus.SocketOverflows = maps.Clone(m.errors), m.overruns, m.overflows
	m.noticeWaits(now)
	return m.problems(now)
}
