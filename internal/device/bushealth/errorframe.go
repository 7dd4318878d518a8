package bushealth

import (
	"time"

	"go.einride.tech/can"
	"go.einride.tech/can/pkg/socketcan"

	"lcbgwd/internal/status"
)

// Loss is what an error frame says of frames that will never be seen.
type Loss uint8

// The kinds of loss.
const (
	LostNothing Loss = iota
	// LostReceived is frames from the bus. Ours are still sent and confirmed.
	LostReceived
	// LostBothWays is a restart, which also empties the transmit queue.
	LostBothWays
)

// The details of a controller's state, in groups.
const (
	receiving = socketcan.ControllerErrorRxWarning | socketcan.ControllerErrorRxPassive
	passive   = socketcan.ControllerErrorRxPassive | socketcan.ControllerErrorTxPassive
	warning   = socketcan.ControllerErrorRxWarning | socketcan.ControllerErrorTxWarning
)

var errorClasses = map[socketcan.ErrorClass]status.BusError{
	socketcan.ErrorClassNoAck:             status.BusErrorNoAck,
	socketcan.ErrorClassProtocolViolation: status.BusErrorProtocol,
	socketcan.ErrorClassTransceiver:       status.BusErrorTransceiver,
	socketcan.ErrorClassTxTimeout:         status.BusErrorTxTimeout,
	socketcan.ErrorClassController:        status.BusErrorController,
	socketcan.ErrorClassBusOff:            status.BusErrorBusOff,
	socketcan.ErrorClassRestarted:         status.BusErrorRestarted,
}

// ErrorFrame takes an error frame as linux/can/error.h lays it out, with the classes as its ID.
func (m *Monitor) ErrorFrame(frame can.Frame, now time.Time) Loss {
	m.reported()
	classes, loss := classesOf(frame), LostNothing
	for class, name := range errorClasses {
		if classes&class != 0 {
			m.errors[name]++
		}
	}
	if classes&socketcan.ErrorClassController != 0 {
		loss = m.controllerError(socketcan.ControllerError(frame.Data[1]), now)
	}
	switch {
	case classes == 0 && m.reading.Driver.Name == "mcp251x":
		// This is how it says that both error counts are low again.
		m.setState(status.ControllerActive, now)
	case classes&socketcan.ErrorClassNoAck != 0:
		m.raise(alone, now)
	case classes&socketcan.ErrorClassTransceiver != 0:
		m.raise(wiring, now)
	case classes&socketcan.ErrorClassProtocolViolation != 0:
		m.garbled(1, now)
	case classes == socketcan.ErrorClassBusError && !m.stands(alone, now):
		// An error of no stated kind may be one more missing acknowledgement.
		m.garbled(1, now)
	}
	if classes&socketcan.ErrorClassBusOff != 0 {
		m.setState(status.ControllerBusOff, now)
	}
	if classes&socketcan.ErrorClassRestarted != 0 {
		m.setState(status.ControllerActive, now)
		return LostBothWays
	}
	return loss
}

// ShowsDamage reports whether an error frame tells of damaged frames on the bus.
func ShowsDamage(frame can.Frame) bool {
	const damage = socketcan.ErrorClassProtocolViolation | socketcan.ErrorClassTransceiver
	classes := classesOf(frame)
	return classes&damage != 0 || classes == socketcan.ErrorClassBusError ||
		classes&socketcan.ErrorClassController != 0 && socketcan.ControllerError(frame.Data[1])&receiving != 0
}

// classesOf takes out the protocol errors that are something else.
func classesOf(frame can.Frame) socketcan.ErrorClass {
	const (
		ackSlot   = 0x19
		overflows = socketcan.ControllerErrorRxBufferOverflow | socketcan.ControllerErrorTxBufferOverflow
	)
	classes, kind, place := socketcan.ErrorClass(frame.ID), frame.Data[2], frame.Data[3]
	switch {
	case classes&socketcan.ErrorClassProtocolViolation == 0:
		return classes
	case place == ackSlot:
		return classes&^socketcan.ErrorClassProtocolViolation | socketcan.ErrorClassNoAck
	case kind == 0 && place == 0 && socketcan.ControllerError(frame.Data[1])&overflows != 0:
		// slcan marks each of its reports as a protocol error.
		return classes &^ socketcan.ErrorClassProtocolViolation
	}
	return classes
}

// controllerError is all that most drivers say unless they are asked to report every error.
func (m *Monitor) controllerError(detail socketcan.ControllerError, now time.Time) Loss {
	before := m.reading.State
	switch {
	case detail&passive != 0:
		m.setState(status.ControllerPassive, now)
	case detail&warning != 0:
		m.setState(status.ControllerWarning, now)
	case detail&socketcan.ControllerErrorActive != 0:
		m.setState(status.ControllerActive, now)
	}
	rose := m.reading.State != before && (before == status.ControllerActive || m.reading.State == status.ControllerPassive)
	switch {
	case detail&receiving != 0:
		m.garbled(errorsInEpisode, now)
	case m.reading.Driver.Echo == EchoOnBus:
		if rose && m.faltered.IsZero() {
			m.faltered = now
		}
	case detail&socketcan.ControllerErrorTxPassive != 0:
		// Missing acknowledgements take a controller as far as error-passive, and no further.
		m.raise(alone, now)
	}
	if detail&socketcan.ControllerErrorTxBufferOverflow != 0 {
		m.raise(refusedFrames, now)
	}
	if detail&socketcan.ControllerErrorRxBufferOverflow == 0 {
		return LostNothing
	}
	m.overruns++
	m.raise(overrun, now)
	return LostReceived
}

func (m *Monitor) garbled(errors int, now time.Time) {
	e := &m.episode
	if now.Sub(e.last) > episodeGap {
		e.errors = 0
	}
	e.last, e.errors = now, min(e.errors+errors, errorsInEpisode)
	switch {
	case e.errors < errorsInEpisode:
	case m.proven:
		m.raise(wiring, now)
	default:
		m.raise(wrongBitrate, now)
	}
}
