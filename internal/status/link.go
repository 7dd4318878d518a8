package status

import (
	"cmp"
	"time"
)

// Link is one port of a segment, or one OpenLCB-TCP connection.
type Link struct {
	// Name is the interface, the device, the uplink's address or the client's address.
	Name  string    `json:"name"`
	Kind  LinkKind  `json:"kind"`
	State LinkState `json:"state"`
	// Gateway is the name of the gateway at the other end, if one is known.
	Gateway string `json:"gateway,omitempty"`
	// Peer says more about the other end: the hub that discovery found, or a WebSocket's page.
	Peer string `json:"peer,omitempty"`
	// Detail says why a link is not up.
	Detail       string      `json:"detail,omitempty"`
	Since        time.Time   `json:"since"`
	Nodes        int         `json:"nodes"`
	SimpleFilter FilterState `json:"simple_filter"`
	// In and Out count frames on a port, and messages on an OpenLCB-TCP connection.
	In  uint64 `json:"in"`
	Out uint64 `json:"out"`
	// QueuedBytes is what waits for a TCP peer.
	QueuedBytes int `json:"queued_bytes"`
	// Bus is set for a CAN or serial port.
	Bus *Bus `json:"bus,omitempty"`
}

// Label returns the name of the gateway at the other end, or else the link's own.
func (l Link) Label() string { return cmp.Or(l.Gateway, l.Name) }

// LinkKind says what a link is made of and who opened it.
type LinkKind string

// The kinds of link.
const (
	LinkCAN               LinkKind = "can"
	LinkSerial            LinkKind = "serial"
	LinkGridConnectClient LinkKind = "gridconnect_client"
	LinkGridConnectUplink LinkKind = "gridconnect_uplink"
	LinkTCPClient         LinkKind = "openlcb_tcp_client"
	LinkTCPUplink         LinkKind = "openlcb_tcp_uplink"
)

// LinkState says whether a link carries traffic.
type LinkState string

// The states of a link.
const (
	LinkUp LinkState = "up"
	// LinkDown is an interface or adapter that is absent or down, or an uplink being dialled.
	LinkDown LinkState = "down"
	// LinkStalled is open, and takes nothing.
	LinkStalled LinkState = "stalled"
	// LinkBlocked would close a loop, and stands by.
	LinkBlocked LinkState = "blocked"
)

// LoadInterval is the time that one sample of a bus's load covers.
const LoadInterval = 2 * time.Second

// Bus is the health of a CAN bus, reached directly or through a serial adapter.
type Bus struct {
	// Driver is a CAN interface's, and Adapter and Baud are a serial port's.
	Driver  string `json:"driver,omitempty"`
	Adapter string `json:"adapter,omitempty"`
	Baud    uint32 `json:"baud,omitempty"`
	// Bitrate is the interface's, or else the configured one, or else LCC's 125000.
	Bitrate uint32 `json:"bitrate"`
	// Bits counts the frames of both directions as they were on the wire, stuff bits included.
	Bits uint64 `json:"bits"`
	// Load is the share of the bitrate used in the last whole LoadInterval, and LoadHistory the
	// same for the last five minutes, oldest first.
	Load         float64   `json:"load"`
	LoadHistory  []float64 `json:"load_history"`
	QueuedFrames int       `json:"queued_frames"`
	// Wait is how long frames waited for their turn.
	Wait       Histogram       `json:"-"`
	Controller ControllerState `json:"controller"`
	// TxErrors and RxErrors are the controller's counters, nil where the driver reports none.
	TxErrors *uint16 `json:"tx_errors,omitempty"`
	RxErrors *uint16 `json:"rx_errors,omitempty"`
	// Errors counts error frames; on a CAN or slcan port it has every one of BusErrors.
	Errors map[BusError]uint64 `json:"errors,omitempty"`
	// Overruns counts frames lost in the controller, and SocketOverflows those lost in the kernel.
	Overruns        uint64 `json:"overruns"`
	SocketOverflows uint64 `json:"socket_overflows"`
}

// WaitBounds are the upper bounds of a Histogram's buckets.
var WaitBounds = [...]time.Duration{
	time.Millisecond, 5 * time.Millisecond, 20 * time.Millisecond, 100 * time.Millisecond,
	500 * time.Millisecond, 3 * time.Second,
}

// Histogram counts durations.
type Histogram struct {
	Count uint64
	Sum   time.Duration
	// Buckets counts the durations up to each of WaitBounds and over the one before.
	Buckets [len(WaitBounds)]uint64
}

// Observe adds one duration.
func (h *Histogram) Observe(wait time.Duration) {
	h.Count++
	h.Sum += wait
	for i, bound := range WaitBounds {
		if wait <= bound {
			h.Buckets[i]++
			return
		}
	}
}

// ControllerState is the fault-confinement state of a CAN controller.
type ControllerState string

// A virtual interface and most serial adapters report no state: it is unknown.
const (
	ControllerUnknown ControllerState = "unknown"
	ControllerActive  ControllerState = "error_active"
	ControllerWarning ControllerState = "error_warning"
	ControllerPassive ControllerState = "error_passive"
	ControllerBusOff  ControllerState = "bus_off"
	ControllerStopped ControllerState = "stopped"
)

// ControllerStates lists every state.
var ControllerStates = []ControllerState{
	ControllerUnknown, ControllerActive, ControllerWarning, ControllerPassive, ControllerBusOff, ControllerStopped,
}

// BusError is a class of CAN error frame.
type BusError string

// The classes of error frame.
const (
	BusErrorNoAck       BusError = "no_ack"
	BusErrorProtocol    BusError = "protocol"
	BusErrorTransceiver BusError = "transceiver"
	BusErrorTxTimeout   BusError = "tx_timeout"
	BusErrorController  BusError = "controller"
	BusErrorBusOff      BusError = "bus_off"
	BusErrorRestarted   BusError = "restarted"
)

// BusErrors lists every class.
var BusErrors = []BusError{
	BusErrorNoAck, BusErrorProtocol, BusErrorTransceiver, BusErrorTxTimeout, BusErrorController,
	BusErrorBusOff, BusErrorRestarted,
}
