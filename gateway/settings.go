package gateway

import (
	"net/netip"

	"lcbgwd/olcb"
)

// Settings says what a gateway opens. The zero value opens nothing.
type Settings struct {
	// NodeID is the gateway's own. Zero takes one from the shared do-it-yourself range that is
	// stable for this machine.
	NodeID olcb.NodeID
	// Name and Description are what the gateway's node gives as its user's text in SNIP.
	Name        string
	Description string
	// Allow lists who may connect to any listener. Empty means the loopback, private and
	// link-local ranges.
	Allow      []netip.Prefix
	Segments   []Segment
	OpenLCBTCP OpenLCBTCP
	// HTTPListen is the host:port of the status page, the API and the metrics.
	HTTPListen string
	// Discovery publishes the listeners through Avahi.
	Discovery bool
}

// Segment is one alias space, whose ports exchange frames as on one wire.
type Segment struct {
	Name string
	// CAN names a SocketCAN interface. If Bitrate is not zero and the interface is down, the
	// gateway sets it up.
	CAN     string
	Bitrate BitsPerSecond
	// Serial is the device of a GridConnect adapter. FlowControl turns on RTS/CTS.
	Serial      string
	Baud        BitsPerSecond
	FlowControl bool
	// Listen is the host:port for GridConnect clients, and Connect lists GridConnect uplinks.
	Listen  string
	Connect []string
	// SimpleFilter withholds from a port with only simple nodes what they do not need.
	SimpleFilter bool
	// EventFilter lets in only the events that a node on the segment consumes.
	EventFilter bool
}

// OpenLCBTCP holds the listener and the uplinks that carry whole messages.
type OpenLCBTCP struct {
	Listen       string
	Connect      []string
	SimpleFilter bool
}

// BitsPerSecond is the speed of a bus or a serial line.
type BitsPerSecond uint32
