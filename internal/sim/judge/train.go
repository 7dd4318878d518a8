package judge

import (
	"slices"

	"lcbgwd/olcb"
)

// The values of Train Control. They are not taken from the gateway's code, which is on trial.
const (
	trainCommand olcb.MTI = 0x05EB

	setSpeed      = 0x00
	emergencyStop = 0x02
	forwarded     = 0x80

	errorNotController olcb.ErrorCode = 0x1021

	offAll       olcb.EventID = 0x0100_0000_0000_FFFF
	clearOffAll  olcb.EventID = 0x0100_0000_0000_FFFE
	stopAll      olcb.EventID = 0x0100_0000_0000_FFFD
	clearStopAll olcb.EventID = 0x0100_0000_0000_FFFC
)

var emergencyEvents = []olcb.EventID{offAll, clearOffAll, stopAll, clearStopAll}

// setting is a part of a train's state. The two emergency events hold a train until they are cleared,
// and leave its set speed as it is.
type setting uint8

const (
	speedSetting setting = iota
	stopAllSetting
	offAllSetting
	settingCount
)

// settings are the messages that last set each part.
type settings [settingCount]*receipt

func (p *play) noteSettings() {
	for _, n := range p.nodes {
		n.noted = append(n.noted, n.settings)
	}
}

// obey reports whether a message was one for a train.
func (n *node) obey(asked request, r *receipt) bool {
	switch r.event() {
	case stopAll, clearStopAll:
		n.settings[stopAllSetting] = r
	case offAll, clearOffAll:
		n.settings[offAllSetting] = r
	}
	if asked.MTI != trainCommand || len(asked.Data) == 0 {
		return false
	}
	if asked.Data[0] == setSpeed && n.controller != nil && asked.Source != n.controller.id {
		// §6.1
		n.reply(asked, olcb.TerminateDueToError, append(errorNotController.Append(nil), byte(trainCommand>>8), byte(trainCommand&0xFF))...)
		return true
	}
	n.settings[speedSetting] = r
	// §6.5
	for _, listener := range n.listeners {
		if listener.id != asked.Source {
			data := slices.Clone(asked.Data)
			data[0] |= forwarded
			n.send(olcb.Message{MTI: trainCommand, Destination: listener.id, Data: data})
		}
	}
	return true
}

// value returns what a message sets a part of a train's state to.
func (r *receipt) value() string {
	switch {
	case r == nil:
		return ""
	case r.mti == trainCommand:
		return string(rune(r.data[0]&^forwarded)) + r.data[1:]
	default:
		return r.data
	}
}
