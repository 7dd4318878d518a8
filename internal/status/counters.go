package status

// Counters are totals since the start. Each map has every one of its keys, zeros included.
type Counters struct {
	// Messages counts the whole messages that entered the router.
	Messages     map[MessageKind]uint64 `json:"messages"`
	Discards     map[Discard]uint64     `json:"discards"`
	Filtered     map[Filter]uint64      `json:"filtered"`
	Disconnects  map[Disconnect]uint64  `json:"disconnects"`
	Refusals     map[Refusal]uint64     `json:"refusals"`
	DuplicateIDs uint64                 `json:"duplicate_node_ids"`
	// Loops counts the times that a link was blocked.
	Loops uint64 `json:"loops"`
}

// NewCounters returns counters with every key at zero.
func NewCounters() Counters {
	return Counters{
		Messages: Zeros(MessageEvent, MessageGlobal, MessageAddressed, MessageDatagram, MessageStream),
		Discards: Zeros(
			DiscardMalformed, DiscardDamaged, DiscardTooLong, DiscardNotForCAN, DiscardUnknownAlias,
			DiscardUnknownDestination, DiscardNoAlias, DiscardOverload, DiscardEventOverload, DiscardBusUnavailable,
			DiscardUnconfirmed, DiscardLimit, DiscardOwnID,
		),
		Filtered: Zeros(FilterSimple, FilterEvent, FilterAnnouncement, FilterAddressed, FilterSpecial, FilterSameLink, FilterLoop),
		Disconnects: Zeros(
			DisconnectClosed, DisconnectVanished, DisconnectStuck, DisconnectSlow, DisconnectMalformed,
			DisconnectHTTP, DisconnectWrongProtocol, DisconnectReload,
		),
		Refusals: Zeros(RefusalNotAllowed, RefusalConnections, RefusalViewers, RefusalWebSocket),
	}
}

// Zeros returns counts that have every key, so that a metric exists before it first rises.
func Zeros[Key ~string](keys ...Key) map[Key]uint64 {
	counts := make(map[Key]uint64, len(keys))
	for _, key := range keys {
		counts[key] = 0
	}
	return counts
}

// MessageKind is a coarse class of message.
type MessageKind string

// Events are event reports with or without payload; global and addressed are all the rest.
const (
	MessageEvent     MessageKind = "event"
	MessageGlobal    MessageKind = "global"
	MessageAddressed MessageKind = "addressed"
	MessageDatagram  MessageKind = "datagram"
	MessageStream    MessageKind = "stream"
)

// Discard is why a frame or message was lost.
type Discard string

// The reasons for a loss.
const (
	// DiscardMalformed is bad GridConnect text, or a message from node ID or alias zero.
	DiscardMalformed Discard = "malformed"
	// DiscardDamaged is a sequence of frames or parts that is broken or never ends.
	DiscardDamaged Discard = "damaged_sequence"
	// DiscardTooLong is a message over the size limit.
	DiscardTooLong Discard = "too_long"
	// DiscardNotForCAN is a message from OpenLCB-TCP that has no CAN form.
	DiscardNotForCAN Discard = "no_can_form"
	// DiscardUnknownAlias is a frame for the router from an alias that would not say who it is.
	DiscardUnknownAlias Discard = "unknown_alias"
	// DiscardUnknownDestination is a message for a node that did not answer or has left.
	DiscardUnknownDestination Discard = "unknown_destination"
	// DiscardNoAlias is a message whose source could get no proxy alias.
	DiscardNoAlias Discard = "no_alias"
	// DiscardOverload is traffic other than events that other buses sent faster than a bus takes it.
	DiscardOverload Discard = "overload"
	// DiscardEventOverload is an event lost the same way.
	DiscardEventOverload Discard = "event_overload"
	// DiscardBusUnavailable is a frame that waited too long for a bus that takes nothing.
	DiscardBusUnavailable Discard = "bus_unavailable"
	// DiscardUnconfirmed is a frame that a CAN or serial port took and never reported as sent.
	DiscardUnconfirmed Discard = "unconfirmed"
	// DiscardLimit is a frame or message that met a full table.
	DiscardLimit Discard = "limit"
	// DiscardOwnID is a message from outside that has the gateway's node ID as its source.
	DiscardOwnID Discard = "own_node_id"
)

// Filter is why something was withheld on purpose.
type Filter string

// The reasons for withholding.
const (
	// FilterSimple is a global message that a link's simple nodes do not need.
	FilterSimple Filter = "simple_nodes"
	// FilterEvent is an event that no node on a segment consumes.
	FilterEvent Filter = "event_not_consumed"
	// FilterAnnouncement is the announcement of an event that means nothing to the nodes on a bus.
	FilterAnnouncement Filter = "announcement_not_wanted"
	// FilterAddressed is addressed traffic kept off a bus that its destination is not on.
	FilterAddressed Filter = "destination_elsewhere"
	// FilterSpecial is a message with the Special bit.
	FilterSpecial Filter = "special"
	// FilterSameLink is a message whose destination lies where it came from.
	FilterSameLink Filter = "same_link"
	// FilterLoop is traffic from or for a blocked link.
	FilterLoop Filter = "loop_blocked"
)

// Disconnect is why a TCP connection ended.
type Disconnect string

// The reasons for the end of a connection. Closed and reload are normal.
const (
	DisconnectClosed        Disconnect = "closed"
	DisconnectVanished      Disconnect = "vanished"
	DisconnectStuck         Disconnect = "stopped_reading"
	DisconnectSlow          Disconnect = "too_slow"
	DisconnectMalformed     Disconnect = "malformed_stream"
	DisconnectHTTP          Disconnect = "http_request"
	DisconnectWrongProtocol Disconnect = "wrong_protocol"
	DisconnectReload        Disconnect = "reload"
)

// Refusal is why a connection was not let in.
type Refusal string

// The reasons for a refusal.
const (
	RefusalNotAllowed  Refusal = "not_allowed"
	RefusalConnections Refusal = "too_many_connections"
	RefusalViewers     Refusal = "too_many_viewers"
	RefusalWebSocket   Refusal = "websocket_not_allowed"
)
