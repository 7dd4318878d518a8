package uplink

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"

	"lcbgwd/internal/edge/port"
	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/host/discovery"
	"lcbgwd/internal/host/ownnet"
)

const hubAdvice = "Check that the hub is running, announces itself, and is on the same network as this machine. " +
	"The gateway keeps looking."

// newHubSession returns the session for a hub that Avahi is to find. It needs the lock held.
func (u *uplink) newHubSession(target discovery.Target) port.Session {
	u.Link.SetDownAdvice(hubAdvice)
	choice := discovery.NewChoice(target)
	return func(ctx context.Context) error { return u.hubSession(ctx, choice) }
}

// hubSession searches afresh each time, and so follows a hub to a new address.
func (u *uplink) hubSession(ctx context.Context, choice *discovery.Choice) error {
	found, err := discovery.FindHubs(ctx, u.role.Protocol.Service())
	if err != nil {
		return err
	}
	hubs, err := choice.Order(u.withoutOwn(found), time.Now())
	for i, hub := range hubs {
		socket, failure := dialHub(ctx, hub)
		if failure == nil {
			began := time.Now()
			u.serve(ctx, socket, fmt.Sprintf("%s at %v", hub.Name, tcpconn.AddrPort(socket.RemoteAddr())))
			choice.Ended(hub, began, time.Now())
			return nil
		}
		choice.Unreachable(hub, time.Now())
		if i == 0 {
			err = failure
		}
	}
	return err
}

func dialHub(ctx context.Context, hub discovery.Hub) (_ *net.TCPConn, first error) {
	for _, address := range hub.Addresses {
		socket, err := dial(ctx, address.String())
		if err == nil {
			return socket, nil
		}
		if first == nil {
			first = fmt.Errorf("the hub %q at %v does not take the connection: %w", hub.Name, address, err)
		}
	}
	return nil, first
}

// withoutOwn leaves out the gateway's listeners, under whatever name they are published. Another
// hub on this machine, such as JMRI's, stays.
func (u *uplink) withoutOwn(hubs []discovery.Hub) []discovery.Hub {
	isOwn := func(port uint16) (own bool) {
		u.Engine.Do(func() { own = u.ListensOn(port) })
		return own
	}
	return slices.DeleteFunc(hubs, func(hub discovery.Hub) bool {
		return slices.ContainsFunc(hub.Addresses, func(at netip.AddrPort) bool {
			return isOwn(at.Port()) && (hub.Local || ownnet.Has(at.Addr()))
		})
	})
}
