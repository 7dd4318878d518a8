package adapter

import (
	"strconv"

	"go.einride.tech/can"
	"go.einride.tech/can/pkg/socketcan"
)

// An slcan adapter's reports become the error frames of linux/can/error.h, so that they are
// diagnosed as those of any CAN interface.

// The bytes of an error frame that tell more of a class.
const (
	controllerByte = 1
	violationByte  = 2
	placeByte      = 3
)

func errorFrame(classes socketcan.ErrorClass, data can.Data) can.Frame {
	return can.Frame{ID: uint32(classes), Length: can.MaxDataLength, Data: data}
}

func controllerFrame(detail socketcan.ControllerError) can.Frame {
	return errorFrame(socketcan.ErrorClassController, can.Data{controllerByte: byte(detail)})
}

func violationFrame(kind socketcan.ProtocolViolationError) can.Frame {
	return errorFrame(socketcan.ErrorClassProtocolViolation, can.Data{violationByte: byte(kind)})
}

func merge(into *can.Frame, more can.Frame) {
	*into = errorFrame(socketcan.ErrorClass(into.ID|more.ID), into.Data)
	for i, b := range more.Data {
		into.Data[i] |= b
	}
}

// RefusalReport is the error frame for a frame that the adapter answered with Refused.
var RefusalReport = controllerFrame(socketcan.ControllerErrorTxBufferOverflow)

var slcanErrors = map[byte]can.Frame{
	'a': errorFrame(socketcan.ErrorClassNoAck, can.Data{}),
	'b': violationFrame(socketcan.ProtocolViolationErrorBit0),
	'B': violationFrame(socketcan.ProtocolViolationErrorBit1),
	'c': errorFrame(socketcan.ErrorClassProtocolViolation, can.Data{placeByte: byte(socketcan.ProtocolViolationErrorLocationCRCSequence)}),
	'f': violationFrame(socketcan.ProtocolViolationErrorFrameFormat),
	's': violationFrame(socketcan.ProtocolViolationErrorBitStuffing),
	'o': controllerFrame(socketcan.ControllerErrorRxBufferOverflow),
	'O': RefusalReport,
}

// parseSLCANErrors reads a count and that many letters, as Linux's driver does.
func parseSLCANErrors(text []byte) (report can.Frame, valid bool) {
	if len(text) < 2 || int(text[0]-'0') != len(text)-1 {
		return report, false
	}
	for _, letter := range text[1:] {
		more, known := slcanErrors[letter]
		if !known {
			return report, false
		}
		merge(&report, more)
	}
	return report, true
}

// parseSLCANState reads a letter and the receive and transmit error counts, as Linux's driver does.
func parseSLCANState(text []byte) (report can.Frame, valid bool) {
	if len(text) != len("p000128") {
		return report, false
	}
	receiving, errReceiving := strconv.ParseUint(string(text[1:4]), 10, 16)
	sending, errSending := strconv.ParseUint(string(text[4:]), 10, 16)
	if errReceiving != nil || errSending != nil {
		return report, false
	}
	var rx, tx socketcan.ControllerError
	switch text[0] {
	case 'a':
		return controllerFrame(socketcan.ControllerErrorActive), true
	case 'b':
		return errorFrame(socketcan.ErrorClassBusOff, can.Data{}), true
	case 'w':
		rx, tx = socketcan.ControllerErrorRxWarning, socketcan.ControllerErrorTxWarning
	case 'p':
		rx, tx = socketcan.ControllerErrorRxPassive, socketcan.ControllerErrorTxPassive
	default:
		return report, false
	}
	if receiving > sending {
		return controllerFrame(rx), true
	}
	return controllerFrame(tx), true
}
