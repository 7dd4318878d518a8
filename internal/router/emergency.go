package router

import (
	"lcbgwd/internal/frames"
	"lcbgwd/olcb"
)

// isEmergency recognises the well-known events that stop or power off a layout, and the emergency
// stop of one train. They overtake other sources, however many those are.
func isEmergency(out *outgoing) bool {
	const (
		emergencyOff, emergencyStop = 0x0100_0000_0000_FFFF, 0x0100_0000_0000_FFFD
		trainCommand                = 0x05EB
		trainEmergencyStop          = 0x02
	)
	switch out.header.MTI {
	case olcb.EventReport:
		event := out.frame.Data.PackBigEndian()
		return event == emergencyOff || event == emergencyStop
	case trainCommand:
		return out.header.Part == frames.Only && out.frame.Length > 2 && out.frame.Data[2]&0x7F == trainEmergencyStop
	default:
		return false
	}
}
