package words

import (
	"encoding/binary"
	"fmt"
	"math"

	"lcbgwd/internal/lcc/trainproto"
)

// The instructions of Train Control §4.3 and §4.4.
const (
	trainSetSpeed    = 0x00
	trainSetFunction = 0x01
	trainSpeeds      = 0x10
	trainFunction    = 0x11
	trainController  = 0x20
	trainListener    = 0x30
	trainManagement  = 0x40
)

// trainAction is an instruction and the byte after it.
type trainAction [2]byte

var trainActions = map[trainAction]string{
	{trainController, 1}: "assign controller",
	{trainController, 2}: "release controller",
	{trainController, 3}: "query controller",
	{trainController, 4}: "controller changing",
	{trainListener, 1}:   "attach listener",
	{trainListener, 2}:   "detach listener",
	{trainListener, 3}:   "query listeners",
	{trainManagement, 1}: "reserve",
	{trainManagement, 2}: "release",
	{trainManagement, 3}: "no operation",
}

func trainCommandWords(c content) string {
	if len(c.Data) == 0 {
		return ""
	}
	var words string
	switch instruction, rest := c.Data[0]&^trainproto.Forwarded, c.Data[1:]; {
	case instruction == trainSetSpeed && len(rest) >= 2:
		words = "set speed " + speed(rest)
	case instruction == trainSetFunction && len(rest) >= 5:
		words = "set " + functionValue(rest)
	case instruction == trainproto.EmergencyStop:
		words = "emergency stop"
	case instruction == trainSpeeds:
		words = "query speed"
	case instruction == trainFunction && len(rest) >= 3:
		words = "query " + function(rest)
	case len(rest) > 0:
		words = trainActions[trainAction{instruction, rest[0]}]
		if words != "" && len(rest) > 2 {
			words = Join(" ", words, c.node(rest[2:]))
		}
	}
	if words != "" && c.Data[0]&trainproto.Forwarded != 0 {
		words += " (forwarded)"
	}
	return words
}

func trainReplyWords(c content) string {
	if len(c.Data) < 3 {
		return ""
	}
	action := trainAction(c.Data)
	switch instruction, rest := c.Data[0], c.Data[1:]; {
	case instruction == trainSpeeds && len(rest) >= 3 && rest[2]&1 != 0:
		return "speed " + speed(rest) + ", in emergency stop"
	case instruction == trainSpeeds:
		return "speed " + speed(rest)
	case instruction == trainFunction && len(rest) >= 5:
		return functionValue(rest)
	case action == trainAction{trainController, 3}:
		return labelled("controller is ", c.node(rest[2:]))
	case action == trainAction{trainListener, 3}:
		return fmt.Sprintf("listeners: %d", rest[1])
	case action == trainAction{trainManagement, 3}:
		return "heartbeat request"
	case trainActions[action] == "":
		return ""
	case instruction != trainListener:
		return trainActions[action] + outcome(rest[1] == 0)
	case len(rest) >= 9:
		return trainActions[action] + " " + c.node(rest[1:]) + outcome(binary.BigEndian.Uint16(rest[7:]) == 0)
	}
	return ""
}

func outcome(ok bool) string {
	if ok {
		return ": OK"
	}
	return ": refused"
}

// speed reads an IEEE 754 half-precision number of scale metres a second. Its sign is the
// direction, at a standstill too.
func speed(data []byte) string {
	const metresPerMile = 1609.344
	half := binary.BigEndian.Uint16(data)
	exponent, fraction := int(half>>10&0x1F), float64(half&0x3FF)
	metresPerSecond := math.Ldexp(1024+fraction, exponent-25)
	switch exponent {
	case 0x1F:
		return "unknown"
	case 0:
		metresPerSecond = math.Ldexp(fraction, -24)
	}
	perHour := metresPerSecond * 3600
	return fmt.Sprintf("%.0f mph (%.0f km/h) %s", perHour/metresPerMile, perHour/1000, [...]string{"forward", "reverse"}[half>>15])
}

func function(data []byte) string {
	if data[0] != 0 {
		return fmt.Sprintf("function 0x%X", data[:3])
	}
	return fmt.Sprintf("F%d", binary.BigEndian.Uint16(data[1:]))
}

func functionValue(data []byte) string {
	value := binary.BigEndian.Uint16(data[3:])
	if value > 1 {
		return fmt.Sprintf("%s to %d", function(data), value)
	}
	return function(data) + [...]string{" off", " on"}[value]
}
