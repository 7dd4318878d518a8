package router

import (
	"lcbgwd/internal/frames"
	"lcbgwd/internal/wellknown"
	"lcbgwd/olcb"
)

// isEmergency recognises the well-known events that stop or power off a layout, and the emergency
// stop of one train. They overtake other sources, however many those are.
func isEmergency(out *outgoing) bool {
	switch out.header.MTI {
	case olcb.EventReport:
		event := olcb.EventID(out.frame.Data.PackBigEndian())
		return event == wellknown.EmergencyOff || event == wellknown.EmergencyStop
	case wellknown.TrainCommand:
		instruction := out.frame.Data[2] &^ wellknown.TrainForwarded
		return out.header.Part == frames.Only && out.frame.Length > 2 && instruction == wellknown.TrainEmergencyStop
	default:
		return false
	}
}
