// Package link has the little that every layer must know of a port or an OpenLCB-TCP connection:
// what it is called, whether it carries traffic, and whether its sender is paused. A layer keeps
// all else about a link in a table of its own. Each field here has one layer that writes it.
package link

import (
	"strings"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Link is a port of a segment or an OpenLCB-TCP connection. One that the gateway opens itself
// lasts through any number of ups and downs.
type Link struct {
	Kind status.LinkKind
	Name string
	// Segment is empty for an OpenLCB-TCP connection.
	Segment string

	// Package core writes Up, and Since when that changes.
	Up    bool
	Since time.Time
	// Package loop writes Blocked, and ToGateway once it knows that a gateway lies that way.
	Blocked, ToGateway bool
	// Package route writes OnlySimple while all nodes there are known to be simple nodes.
	OnlySimple bool
	// Package outbox writes Congested while the peer is far behind in reading.
	Congested bool
	// Package busqueue writes Stalled while a bus takes no frames.
	Stalled bool
	// Package overview writes Gateway, the name of the gateway at the other end, once it knows one,
	// and GatewayWatches while that one is read and watches its nodes.
	Gateway        string
	GatewayWatches bool

	// Traffic counts frames on a port, and messages on an OpenLCB-TCP connection.
	Traffic Traffic

	isBus bool
	pause pause
}

// Traffic counts what has come in and gone out.
type Traffic struct{ In, Out uint64 }

// Add adds another count.
func (t *Traffic) Add(other Traffic) { t.In, t.Out = t.In+other.In, t.Out+other.Out }

// Open reports whether the link carries traffic.
func (l *Link) Open() bool { return l.Up && !l.Blocked }

// IsBus reports whether the link is a CAN or serial port.
func (l *Link) IsBus() bool { return l.isBus }

// IsClient reports whether the peer opened the link.
func (l *Link) IsClient() bool {
	return l.Kind == status.LinkGridConnectClient || l.Kind == status.LinkTCPClient
}

// IsUplink reports whether the link is a connection that the gateway dials.
func (l *Link) IsUplink() bool { return !l.isBus && !l.IsClient() }

// Host returns the link's name without its port, which differs each time that the same client connects.
func (l *Link) Host() string {
	if colon := strings.LastIndexByte(l.Name, ':'); colon > 0 {
		return l.Name[:colon]
	}
	return l.Name
}

// Passes is the absence of a reason to withhold.
const Passes status.Filter = ""

// Withholds decides whether the link gets a message or a frame of one, and says why not. elsewhere
// is whether the destination is known not to be on the link.
func (l *Link) Withholds(mti olcb.MTI, elsewhere bool) status.Filter {
	switch {
	case l.Blocked:
		return status.FilterLoop
	case l.OnlySimple && !mti.Addressed() && !mti.Simple():
		return status.FilterSimple
	case elsewhere && l.isBus:
		return status.FilterAddressed
	default:
		return Passes
	}
}

var nouns = map[status.LinkKind]string{
	status.LinkCAN:               "CAN interface",
	status.LinkSerial:            "serial adapter",
	status.LinkGridConnectClient: "GridConnect client",
	status.LinkGridConnectUplink: "GridConnect uplink",
	status.LinkTCPClient:         "OpenLCB-TCP client",
	status.LinkTCPUplink:         "OpenLCB-TCP uplink",
}

// String names the link for its owner, such as "CAN interface can0 on segment main".
func (l *Link) String() string {
	name := l.Name
	if l.Gateway != "" {
		name = l.Gateway + " (" + l.Name + ")"
	}
	if l.Segment == "" {
		return nouns[l.Kind] + " " + name
	}
	return nouns[l.Kind] + " " + name + " on segment " + l.Segment
}
