// Package limits holds every bound on a queue, a table or a wait. docs/limits.md has the same
// list for users, and a test keeps the two alike.
package limits

import "time"

// Connections and their output.
const (
	Connections = 2048
	// A client with more than ClientCongestedBytes waiting slows the TCP senders that feed it.
	ClientCongestedBytes = 128 << 10
	// Announcements slow them only past ClientBulkBytes.
	ClientBulkBytes    = 3 << 20
	ClientBacklogBytes = 4 << 20
	// Past AllClientsBacklogBytes, a client is dropped at twice ClientCongestedBytes already.
	AllClientsBacklogBytes = 64 << 20
	// ClientPatience is how long a client that reads nothing slows senders, and
	// ProvenClientPatience the same for one that has shown that it reads in bursts.
	ClientPatience       = 750 * time.Millisecond
	ProvenClientPatience = 5 * time.Second
	ClientStuck          = 15 * time.Second
	// Another gateway reads at the pace of its slowest bus, which TCP shows in rare bursts.
	GatewayStuck = time.Minute
	// SlowestPace is the most that a congested client holds a sender back for each frame or
	// message: a little less than a frame takes on an LCC bus.
	SlowestPace  = 800 * time.Microsecond
	PeerVanished = 24 * time.Second
	LongestDial  = 10 * time.Second
	RedialMax    = 5 * time.Second
)

// The queue toward a CAN or serial port, in frames.
const (
	// BusWindow is how many frames are with the kernel, where nothing can overtake them.
	BusWindow = 6
	// AdapterWindow is the same for an adapter whose frames others keep off the bus.
	AdapterWindow = 12
	// BusBurst is how long the gateway's frames follow each other without a gap.
	BusBurst = 14 * time.Millisecond
	// A link with more than BusFairShare in the queue is flooding. Past BusReadAhead, or
	// AnnouncementReadAhead of those, the TCP senders among such links are paused.
	BusFairShare          = 16
	BusReadAhead          = 8192
	AnnouncementReadAhead = 196608
	Announcements         = 262144
	// Other buses cannot be paused. Past BusOverload they lose all but events, and past
	// BusEventOverload also the events of sources with more than BusFairShare waiting.
	BusOverload      = 4096
	BusEventOverload = 8192
	BusQueue         = 65536
	// BusSilence without a frame in either direction is a stall. While a few frames of others
	// arrive, ours get BusStarvation, and on a crowded bus as long as it takes.
	BusSilence    = 500 * time.Millisecond
	BusStarvation = 10 * time.Second
	BusStale      = 3 * time.Second
	// A bus that its own nodes keep full is a problem after BusFull, or BusFullAtPowerUp if they announce events.
	BusFull          = 10 * time.Second
	BusFullAtPowerUp = 45 * time.Second
)

// Nodes and aliases.
const (
	NodesPerLink = 16384
	Nodes        = 65536
	// Past AliasesInUse on a segment, the least recently used proxy alias is released, so that a
	// node that starts there still finds a free one. The gateway always keeps ProxyAliasesKept.
	AliasesInUse          = 3072
	ProxyAliasesKept      = 512
	AliasStock            = 6
	AliasStockForCommands = 2
	Reservations          = 512
	// No reservation starts while ReservationFrames of the gateway's own wait for a bus.
	ReservationFrames          = 1024
	ReservationTries           = 16
	AwaitingAlias              = 8192
	AnnouncementsAwaitingAlias = 65536
	HeldRanges                 = 4096
	FilterEvents               = 65536
	UnidentifiedHold           = 32768
	UnidentifiedShare          = 16
	// Answer is how long the gateway waits for a node that it has asked.
	Answer = 3 * time.Second
	// AnswerAfterRedial is PeerVanished, the longest that a connection can stall and live.
	AnswerAfterRedial = 24 * time.Second
	DelayedAnswer     = 2 * time.Minute
	// ProxyAfterLink is how long a proxy outlasts the link of its node.
	ProxyAfterLink = 30 * time.Second
	// For Exchange after a datagram or stream data, a node is asked nothing. It outlasts a bootloader's erase.
	Exchange       = 12 * time.Second
	SilentNodes    = 4096
	SilentShown    = 24 * time.Hour
	Lookups        = 2048
	LookupsPerLink = 512
	LookupBytes    = 2 << 20
	LookupShare    = 8
	LoopProbes     = 4096
)

// Messages.
const (
	PartialMessages          = 4096
	PartialMessagesPerSource = 256
	FragmentGap              = 3 * time.Second
	CANMessageBytes          = 1024
	TCPMessageBytes          = 128 << 10
	TCPPartialMessages       = 64
)

// Finding hubs.
const (
	HubSightings = 512
	HubAnswer    = 3 * time.Second
	// HubReturn outlasts a restart of the hub's program.
	HubReturn = 10 * time.Second
)

// The configuration file.
const (
	FileBytes = 1 << 20
	// FileNesting and FileKeyBytes measure a key together with the sections and lists around it.
	FileNesting  = 8
	FileKeyBytes = 512
	FileKeyParts = 65536
	Segments     = 1024
	FileFaults   = 100
)

// What the gateway shows.
const (
	NameRequestGap = 50 * time.Millisecond
	NameTries      = 4
	// Watching is how long names are still fetched after the last look at the page or the API.
	Watching        = 10 * time.Second
	Incidents       = 32
	IncidentShown   = 10 * time.Minute
	HTTPConnections = 256
	Viewers         = 32
	MonitorRecords  = 8192
	HistoryBytes    = 8 << 20
	Downloads       = 4
	LogLinesKept    = 500
	LogQueue        = 1024
	// LogBurst lines of one kind are logged in each LogWindow; the rest are counted.
	LogBurst  = 20
	LogWindow = time.Minute
)

// The own node's memory, and other gateways.
const (
	MemoryReaders      = 512
	Gateways           = 256
	GatewayProblems    = 32
	GatewayReportBytes = 24 << 10
	GatewayRound       = 10 * time.Second
	GatewayAwaited     = time.Minute
	GatewayLeftShown   = 24 * time.Hour
)

// What the gateway remembers.
const (
	// RememberedNodes bounds the boards, the gateways and the visitors, each by themselves.
	RememberedNodes   = 4096
	RememberedProxies = 65536
	BoardsAwaited     = time.Minute
	ProxyAwaited      = time.Hour
	StateFileBytes    = 32 << 20
	StateSaveGap      = 5 * time.Minute
	StateDiskPatience = 5 * time.Second
)

// Events and their names.
const (
	// IdentifiedEvents counts an event or a range once for each node that produces or consumes it.
	IdentifiedEvents = 262144
	ReportedEvents   = 131072
	EventNames       = 131072
	EventNameBytes   = 256
	EventNamesBytes  = 32 << 20
	EventNamesDepth  = 16
)
