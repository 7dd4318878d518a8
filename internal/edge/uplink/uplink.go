// Package uplink dials the hubs and gateways that the settings name, by address or through mDNS.
package uplink

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"

	"lcbgwd/internal/edge/port"
	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/host/discovery"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// Dialer makes the uplinks of one gateway.
type Dialer struct {
	Connections *tcpconn.Set
	// ListensOn reports whether the gateway has a listener on a port, so that it does not take itself
	// for a hub. It is called with the lock held.
	ListensOn func(port uint16) bool
}

// Wanted returns the port for a target: a host:port, "mdns:" or "mdns:NAME".
func (d Dialer) Wanted(role tcpconn.Role, target string) port.Wanted {
	kind := status.LinkGridConnectUplink
	if role.Protocol == tcpconn.OpenLCBTCP {
		kind = status.LinkTCPUplink
	}
	return port.Wanted{
		Spec: port.Spec{Kind: kind, Name: target, Segment: role.Segment}, LongestDelay: limits.RedialMax,
		NewSession: func(p *port.Port) port.Session {
			u := &uplink{Dialer: d, Port: p, role: role}
			if hubs, isSearch := discovery.ParseTarget(target); isSearch {
				return u.newHubSession(hubs)
			}
			return u.addressSession
		},
	}
}

type uplink struct {
	Dialer
	*port.Port
	role tcpconn.Role
}

// addressSession dials a host:port. It looks the host up afresh each time.
func (u *uplink) addressSession(ctx context.Context) error {
	socket, err := dial(ctx, discovery.Resolve(ctx, u.Name))
	if err == nil {
		u.serve(ctx, socket, "")
	}
	return err
}

func dial(ctx context.Context, address string) (*net.TCPConn, error) {
	dialer := net.Dialer{Timeout: limits.LongestDial}
	socket, err := dialer.DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, dialCause(err)
	}
	return socket.(*net.TCPConn), nil
}

// serve returns when the connection has ended. The core logs why.
func (u *uplink) serve(ctx context.Context, socket *net.TCPConn, description string) {
	u.Opened()
	peer := tcpconn.Peer{Socket: socket, Transport: tcpconn.Plain(socket), Role: u.role, Description: description}
	u.Connections.ServeUplink(ctx, peer, u.Name, u.Link)
}

// dialCause leaves out the local port and the name server, which differ from one try to the next.
func dialCause(err error) error {
	var lookup *net.DNSError
	var system *os.SyscallError
	switch {
	case errors.As(err, &lookup):
		return fmt.Errorf("the name %s cannot be looked up", lookup.Name)
	case errors.As(err, &system):
		return system.Err
	case os.IsTimeout(err):
		return errors.New("there is no answer")
	default:
		return err
	}
}
