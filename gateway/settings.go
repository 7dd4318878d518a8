package gateway

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"lcbgwd/internal/device/adapter"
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
	// link-local ranges, and the IPv6 networks that the machine is on when a client connects.
	// AllowLocal adds those to a list that is not empty. Allowing 127.0.0.1 or ::1 allows both.
	Allow      []netip.Prefix
	AllowLocal bool
	Segments   []Segment
	OpenLCBTCP OpenLCBTCP
	// HTTPListen is the host:port of the status page, the API and the metrics.
	HTTPListen string
	// Discovery publishes the listeners through Avahi.
	Discovery bool
	// EventNames is the path of JMRI's eventNames.xml, or of a CSV file of event IDs and names. Each
	// reload reads it again. A fault in it is a warning.
	EventNames string
	// WatchNodes asks quiet nodes whether they are still there, fetches all names in advance, and
	// reads the state of the layout's other lcbgwd gateways.
	WatchNodes bool
	// HealthEvents makes the gateway's node a producer of two events: its node ID followed by 00.01
	// when all is well, and by 00.02 when there is a problem.
	HealthEvents bool
	// StateDir is a folder in which the gateway remembers the layout from one start to the next. Empty
	// is none. A fault of it is a warning, and a reload does not change it.
	StateDir string
}

// Segment is one alias space, whose ports exchange frames as on one wire.
type Segment struct {
	Name string
	// CAN names a SocketCAN interface. If Bitrate is not zero and the interface is down, the
	// gateway sets it up. Bitrate is also that of a serial adapter's bus, where zero is 125000.
	CAN     string
	Bitrate BitsPerSecond
	// Serial is the device of an Adapter. With a Baud of zero the line has that adapter's speed and
	// flow control. FlowControl turns on RTS/CTS.
	Serial      string
	Adapter     Adapter
	Baud        BitsPerSecond
	FlowControl bool
	// Listen is the host:port for GridConnect clients, and Connect lists GridConnect uplinks: each a
	// host:port, or "mdns:" for any hub that Avahi finds, or "mdns:NAME" for the one of that name.
	Listen  string
	Connect []string
	// Unpublished keeps the listener out of Discovery.
	Unpublished bool
	// WebSocket lists the origins, such as "http://localhost:8000", whose pages may join the segment
	// at /lcc/hub/NAME on the HTTP listener. If it is empty, no WebSocket is served.
	WebSocket []string
	// SimpleFilter withholds from a port with only simple nodes what they do not need.
	SimpleFilter bool
	// EventFilter lets in only the events that a node on the segment consumes.
	EventFilter bool
	// AnnouncementFilter keeps off the CAN and serial ports the announcements of events that no node
	// there produces, consumes or has asked about.
	AnnouncementFilter bool
}

// OpenLCBTCP holds the listener and the uplinks that carry whole messages. Its fields are as a
// Segment's.
type OpenLCBTCP struct {
	Listen       string
	Connect      []string
	SimpleFilter bool
	Unpublished  bool
}

// Adapter is a kind of serial adapter: "lcc-buffer-usb", "sprog-usb-lcc", "sprog-pi-lcc", "slcan",
// "merg" or "gridconnect". Empty is the last, which runs at 57600 baud.
type Adapter string

// BitsPerSecond is the speed of a bus or a serial line.
type BitsPerSecond uint32

// check finds what would confuse the gateway. The reader of the configuration file finds much more.
func (s Settings) check() error {
	named := map[string]bool{}
	for _, segment := range s.Segments {
		if segment.Name == "" || named[segment.Name] {
			return fmt.Errorf("each segment needs a name of its own, and %q is not one", segment.Name)
		}
		named[segment.Name] = true
		if err := s.checkWebSocket(segment); err != nil {
			return fmt.Errorf("the WebSocket of segment %s: %w", segment.Name, err)
		}
		if err := segment.checkAdapter(); err != nil {
			return err
		}
	}
	if s.NodeID >= 1<<48 {
		return fmt.Errorf("the node ID %X has more than six bytes", uint64(s.NodeID))
	}
	return nil
}

func (s Settings) checkWebSocket(segment Segment) error {
	if err := segment.webSocket().Check(); err != nil {
		return err
	}
	if len(segment.WebSocket) > 0 && s.HTTPListen == "" {
		return errors.New("there is no HTTP listener to serve it")
	}
	return nil
}

func (s Segment) checkAdapter() error {
	model, known := adapter.Find(adapter.Name(s.Adapter))
	if !known {
		return fmt.Errorf("the adapter of segment %q is %q, and not %s", s.Name, s.Adapter, adapter.Choices())
	}
	return model.CheckBitrate(uint32(s.Bitrate))
}

// segment returns the segment of a name, or the zero value if there is none.
func (s Settings) segment(name string) Segment {
	if i := slices.IndexFunc(s.Segments, func(segment Segment) bool { return segment.Name == name }); i >= 0 {
		return s.Segments[i]
	}
	return Segment{}
}

// clone keeps later changes to the caller's slices away from the running gateway.
func (s Settings) clone() Settings {
	s.Allow, s.Segments = slices.Clone(s.Allow), slices.Clone(s.Segments)
	for i := range s.Segments {
		s.Segments[i].WebSocket = slices.Clone(s.Segments[i].WebSocket)
	}
	return s
}
