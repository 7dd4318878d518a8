package status

import (
	"cmp"
	"time"
)

// Gateway is another lcbgwd gateway of the layout. Its text comes from that gateway: it is bounded,
// printable, and otherwise untrusted.
type Gateway struct {
	NodeID  string `json:"node_id"`
	Name    string `json:"name"`
	Version string `json:"version,omitempty"`
	// Page is the address of its status page: http, a host and a port, and nothing else.
	Page  string       `json:"page,omitempty"`
	State GatewayState `json:"state"`
	// Since is when State last changed.
	Since time.Time `json:"since"`
	// Via is the node ID of the gateway that it has joined, and empty if that is this one.
	Via     string         `json:"via,omitempty"`
	Reading GatewayReading `json:"reading"`
	// WatchesNodes, Nodes and Ports are known only while it is read. Nodes counts those on its own ports.
	WatchesNodes bool          `json:"watches_nodes"`
	Nodes        int           `json:"nodes"`
	Ports        []GatewayPort `json:"ports"`
	// Problems are those that it reports. UnlistedProblems counts those for which it had no room.
	Problems         []Problem `json:"problems"`
	UnlistedProblems int       `json:"unlisted_problems,omitempty"`
	// SilentNodes are the IDs of the silent nodes behind a gateway that cannot be read.
	SilentNodes []string `json:"silent_nodes,omitempty"`
}

// Label returns the gateway's name, or its node ID if it has none.
func (g Gateway) Label() string { return cmp.Or(g.Name, g.NodeID) }

// GatewayPort is a CAN or serial port of another gateway, or one of its uplinks.
type GatewayPort struct {
	Name  string    `json:"name"`
	Kind  LinkKind  `json:"kind"`
	State LinkState `json:"state"`
}

// GatewayState says whether another gateway is there.
type GatewayState string

// The states of another gateway.
const (
	GatewayPresent GatewayState = "present"
	// GatewayAwaited is remembered from the last run, and still has time to join.
	GatewayAwaited GatewayState = "awaited"
	// GatewayLeft has stopped or disconnected in good order, and GatewayVanished without a word.
	GatewayLeft     GatewayState = "left"
	GatewayVanished GatewayState = "vanished"
)

// GatewayStates lists every state.
var GatewayStates = []GatewayState{GatewayPresent, GatewayAwaited, GatewayLeft, GatewayVanished}

// GatewayReading says whether another gateway's problems are known, and else why not.
type GatewayReading string

// The outcomes of reading another gateway.
const (
	ReadingOK GatewayReading = "ok"
	// ReadingNone is for one that is not present, or has not answered yet.
	ReadingNone GatewayReading = "none"
	// ReadingOlderRelease serves no state, and ReadingUnknownFormat one that this release cannot read.
	ReadingOlderRelease  GatewayReading = "older_release"
	ReadingUnknownFormat GatewayReading = "unknown_format"
	// ReadingOutOfReach is for one whose answers might have to cross a CAN bus.
	ReadingOutOfReach GatewayReading = "out_of_reach"
)
