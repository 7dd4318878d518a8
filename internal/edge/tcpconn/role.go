package tcpconn

import "lcbgwd/internal/host/discovery"

// Protocol is what is spoken on a connection.
type Protocol uint8

// The protocols. None is that of a socket for which the settings have no use.
const (
	None Protocol = iota
	GridConnect
	OpenLCBTCP
	HTTP
)

// Service returns what GridConnect or OpenLCB-TCP is announced as by mDNS.
func (p Protocol) Service() discovery.Protocol {
	if p == GridConnect {
		return discovery.GridConnect
	}
	return discovery.OpenLCBTCP
}

// Role is what a listener or a connection is for.
type Role struct {
	Protocol Protocol
	// Segment is set for GridConnect only.
	Segment string
}

// The roles that belong to no segment.
var (
	ForOpenLCBTCP = Role{Protocol: OpenLCBTCP}
	ForHTTP       = Role{Protocol: HTTP}
)

// ForSegment returns the role of a segment's GridConnect connections.
func ForSegment(name string) Role { return Role{GridConnect, name} }

// String says whom a listener of this role serves.
func (r Role) String() string {
	switch r.Protocol {
	case GridConnect:
		return "GridConnect clients of segment " + r.Segment
	case OpenLCBTCP:
		return "OpenLCB-TCP clients"
	case HTTP:
		return "the status page and metrics"
	default:
		return "nothing"
	}
}
