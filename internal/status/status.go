// Package status describes a running gateway at one moment. The JSON API, the metrics and the
// command line all show these values, so the JSON names are part of the released interface.
package status

import "time"

// Status is everything but the list of nodes.
type Status struct {
	Version   string    `json:"version"`
	NodeID    string    `json:"node_id"`
	Name      string    `json:"name"`
	StartedAt time.Time `json:"started_at"`
	// Page is the address of the status page that other gateways are told.
	Page string `json:"page,omitempty"`
	// Problems has the gravest first, those that other gateways report included.
	Problems   []Problem  `json:"problems"`
	Segments   []Segment  `json:"segments"`
	OpenLCBTCP OpenLCBTCP `json:"openlcb_tcp"`
	// Gateways are the other ones, in the order of their IDs.
	Gateways []Gateway `json:"gateways"`
	// Nodes counts the gateway's own and the SilentNodes too.
	Nodes       int `json:"nodes"`
	SilentNodes int `json:"silent_nodes"`
	// NamesPending counts the nodes whose SNIP names are still to be fetched.
	NamesPending int            `json:"names_pending"`
	Events       EventKnowledge `json:"events"`
	Counters     Counters       `json:"counters"`
	Reload       Reload         `json:"reload"`
}

// Segment is one alias space.
type Segment struct {
	Name   string `json:"name"`
	Listen string `json:"listen,omitempty"`
	// Unpublished is set if the listener is kept out of discovery.
	Unpublished bool `json:"unpublished,omitempty"`
	// WebSocket is its path on the HTTP listener, if it is served.
	WebSocket string `json:"websocket,omitempty"`
	Links     []Link `json:"links"`
	Nodes     int    `json:"nodes"`
	// FramesIn counts the frames that the ports sent to the gateway, and FramesOut the copies that
	// it sent to them.
	FramesIn   uint64  `json:"frames_in"`
	FramesOut  uint64  `json:"frames_out"`
	Aliases    Aliases `json:"aliases"`
	Collisions uint64  `json:"alias_collisions"`
	// Evictions counts proxy aliases released to make room.
	Evictions          uint64      `json:"alias_evictions"`
	EventFilter        FilterState `json:"event_filter"`
	AnnouncementFilter FilterState `json:"announcement_filter"`
}

// Aliases counts a segment's aliases by who has them.
type Aliases struct {
	// Defined are the gateway's own and its proxies.
	Defined   int `json:"defined"`
	Stock     int `json:"stock"`
	Reserving int `json:"reserving"`
	// Remote belong to others.
	Remote int `json:"remote"`
}

// FilterState says whether a filter withholds anything now.
type FilterState string

// A filter is unsure until it has heard from every node.
const (
	FilterOff    FilterState = "off"
	FilterUnsure FilterState = "unsure"
	FilterOn     FilterState = "on"
)

// OpenLCBTCP holds the connections that carry whole messages.
type OpenLCBTCP struct {
	Listen      string `json:"listen,omitempty"`
	Unpublished bool   `json:"unpublished,omitempty"`
	Links       []Link `json:"links"`
	MessagesIn  uint64 `json:"messages_in"`
	MessagesOut uint64 `json:"messages_out"`
}

// Reload is the outcome of the last reload, or of the start if there was none.
type Reload struct {
	At    time.Time `json:"at"`
	OK    bool      `json:"ok"`
	Error string    `json:"error,omitempty"`
}

// Node is one entry of the directory. Its text comes from the node: it is valid UTF-8 without
// control characters, and otherwise untrusted.
type Node struct {
	ID string `json:"id"`
	// Name is the user's name for the node, else its model, else empty.
	Name string `json:"name"`
	// Label is set if another node has the same Name, and tells the two apart.
	Label string `json:"label,omitempty"`
	// Alias is three hexadecimal digits, and empty like Segment for a node on OpenLCB-TCP.
	Alias   string `json:"alias,omitempty"`
	Segment string `json:"segment,omitempty"`
	// Link is the name of the port or connection, and empty for the gateway's own node.
	Link string `json:"link,omitempty"`
	// Gateway is the name of the gateway at the other end of that connection, if one is known.
	Gateway string    `json:"gateway,omitempty"`
	Own     bool      `json:"own,omitempty"`
	Kind    NodeKind  `json:"kind"`
	State   NodeState `json:"state"`
	// LastHeard is zero for a remembered board that has not been heard since the start.
	LastHeard time.Time `json:"last_heard"`
	// Starts counts how often the gateway has heard the node start, and LastStart is the latest time.
	Starts    uint32    `json:"starts,omitempty"`
	LastStart time.Time `json:"last_start,omitzero"`

	Manufacturer    string `json:"manufacturer,omitempty"`
	Model           string `json:"model,omitempty"`
	HardwareVersion string `json:"hardware_version,omitempty"`
	SoftwareVersion string `json:"software_version,omitempty"`
	Description     string `json:"description,omitempty"`
}

// NodeState says whether a node answers.
type NodeState string

// A node is silent from when it has missed two questions until its next frame.
const (
	NodePresent NodeState = "present"
	NodeSilent  NodeState = "silent"
)

// NodeKind says which global messages a node needs.
type NodeKind string

// A node's kind is unknown until it sends Initialization Complete or Verified Node ID.
const (
	NodeUnknown NodeKind = "unknown"
	NodeSimple  NodeKind = "simple"
	NodeFull    NodeKind = "full"
)
