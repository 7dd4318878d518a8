package config

import (
	"fmt"
	"net"
	"slices"

	"lcbgwd/gateway"
	"lcbgwd/internal/lcc/frames"
)

// These are warnings about values that are legal and probably wrong.

// usualBitrates are those that CAN adapters offer.
var usualBitrates = []gateway.BitsPerSecond{10_000, 20_000, 50_000, 83_333, 100_000, 125_000, 250_000, 500_000, 800_000, 1_000_000}

var usualBauds = []gateway.BitsPerSecond{9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600}

func (r *reader) warnIfOddSpeed(table *node, segment gateway.Segment) {
	if segment.Bitrate != 0 && !slices.Contains(usualBitrates, segment.Bitrate) {
		r.warn(table.member("bitrate"), fmt.Sprintf("%d is no usual speed of a CAN bus, and at a wrong one nothing passes; LCC uses %d",
			segment.Bitrate, frames.LCCBitrate))
	}
	// Serial lines do run at odd speeds, so only a zero too few or too many counts.
	for _, usual := range usualBauds {
		if segment.Baud*10 == usual || segment.Baud == usual*10 {
			r.warn(table.member("baud"), fmt.Sprintf("%d is no usual speed of a serial line; did you mean %d?", segment.Baud, usual))
		}
	}
}

// protocol is what a section's addresses speak.
type protocol struct{ name, port, section string }

var (
	gridConnect = protocol{"GridConnect", gridConnectPort, "a [segment.NAME]"}
	openLCBTCP  = protocol{"OpenLCB-TCP", openLCBTCPPort, "[" + openLCBTCPTable + "]"}
)

// warnIfOthersPort is for a section that has the usual port of the other protocol.
func (r *reader) warnIfOthersPort(table *node, own, other protocol, listen string, connect []string) {
	check := func(key, address string) {
		if _, port, _ := net.SplitHostPort(address); port == other.port {
			r.warn(table.member(key), fmt.Sprintf("%q has the usual port of %s, and this section speaks %s; write port %s, or move the key to %s",
				address, other.name, own.name, own.port, other.section))
		}
	}
	check("listen", listen)
	for _, address := range connect {
		check("connect", address)
	}
}
