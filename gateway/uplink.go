package gateway

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"

	"lcbgwd/internal/host/discovery"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// addressSession looks the name up afresh each time.
func (p *port) addressSession(ctx context.Context) error {
	socket, err := dial(ctx, discovery.Resolve(ctx, p.target))
	if err == nil {
		p.serveUplink(ctx, socket, "")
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

// serveUplink returns when the connection ends, which is the router's to log.
func (p *port) serveUplink(ctx context.Context, socket *net.TCPConn, peer string) {
	g := p.gateway
	p.failure = ""
	c := &connection{socket: socket, transport: newTCPTransport(socket), role: p.role, name: p.target, peer: peer}
	g.engine.do(func() { g.attach(c, p.link) })
	defer context.AfterFunc(ctx, func() {
		g.engine.do(func() { c.end(status.DisconnectReload, "the gateway closed it") })
	})()
	g.serve(c)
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
