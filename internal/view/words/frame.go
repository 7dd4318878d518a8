package words

import (
	"go.einride.tech/can"

	"lcbgwd/internal/lcc/frames"
)

var frameTitles = map[frames.Kind]string{
	frames.Reserved:      "Reserved frame",
	frames.CheckID:       "Check ID",
	frames.ReserveID:     "Reserve ID",
	frames.MapDefinition: "Alias map definition",
	frames.MapEnquiry:    "Alias map enquiry",
	frames.MapReset:      "Alias map reset",
}

var partNames = map[frames.Part]string{frames.First: "first frame", frames.Middle: "middle frame", frames.Last: "last frame"}

// Frame describes a CAN frame.
func Frame(frame *can.Frame) (title, detail string) {
	header := frames.Parse(frame)
	if header.Kind == frames.Foreign {
		return "Not an OpenLCB frame", ""
	}
	detail = "from " + header.Source.String()
	if header.Kind != frames.Message {
		if node := frames.NodeID(frame); node != 0 {
			detail += ", node " + node.String()
		}
		return frameTitles[header.Kind], detail
	}
	if header.Destination != 0 {
		detail += " to " + header.Destination.String()
	}
	return mtiTitle(header.MTI), Join(", ", detail, partNames[header.Part])
}
