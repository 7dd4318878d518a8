// Package listen keeps the gateway's listening sockets: those that it opens, and those that it
// inherits from systemd. It passes each connection that the gate lets in to the set of connections
// or to the HTTP server.
//
// A reload changes the listeners in steps, so that an error leaves everything as it was: Prepare
// does all that can fail, Withdraw stops taking clients for what is going away, and Apply puts the
// new listeners to work.
package listen

import (
	"errors"
	"log/slog"
	"net"
	"net/netip"
	"time"

	"lcbgwd/internal/edge/access"
	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/status"
)

const acceptRetry = 100 * time.Millisecond

// Set is the listeners of one gateway. Only one goroutine at a time may change or close it.
type Set struct {
	engine      *engine.Engine
	log         *slog.Logger
	gate        *access.Gate
	connections *tcpconn.Set
	handover    *Handover
	// forbidding has an element for each refused HTTP connection that is being answered.
	forbidding chan struct{}

	listeners []*listener
	// inEffect is the plan that was last applied, and nil before the first.
	inEffect *Plan
	// stopRetry is set while a goroutine tries to open the HTTP listener. That goroutine has the
	// listeners to itself until it is stopped.
	stopRetry func()

	// The lock guards the rest.
	addresses   map[tcpconn.Role]net.Addr
	httpProblem *status.Problem
}

type listener struct {
	socket net.Listener
	// address is as the settings have it.
	address string
	// inherited is set for a socket from systemd. A reload never closes one, since it could not be
	// had again.
	inherited bool
	accepting bool
	// The lock guards role.
	role tcpconn.Role
}

func (l *listener) bound() netip.AddrPort { return tcpconn.AddrPort(l.socket.Addr()) }

// NewSet takes over sockets that are open already. It accepts nothing until a plan is applied.
func NewSet(e *engine.Engine, log *slog.Logger, gate *access.Gate, connections *tcpconn.Set, inherited []net.Listener) *Set {
	s := &Set{engine: e, log: log, gate: gate, connections: connections, handover: newHandover(), forbidding: make(chan struct{}, mostForbidden)}
	for _, socket := range inherited {
		s.listeners = append(s.listeners, &listener{socket: socket, inherited: true})
	}
	return s
}

// HTTP returns the listener for the HTTP server, which stays the same through all reloads.
func (s *Set) HTTP() *Handover { return s.handover }

// Withdraw makes the listeners whose role a plan does not have refuse connections. It needs the lock held.
func (s *Set) Withdraw(plan *Plan) {
	for _, l := range s.listeners {
		if !plan.Serves(l.role) {
			l.role = tcpconn.Role{}
		}
	}
}

// Apply puts a plan's listeners to work. It needs the lock held.
func (s *Set) Apply(plan *Plan) {
	s.inEffect, s.listeners, s.addresses = plan, nil, map[tcpconn.Role]net.Addr{}
	for _, b := range plan.bindings {
		s.adopt(b)
	}
	if plan.httpErr == nil {
		s.httpProblem = nil
		return
	}
	s.reportHTTP(plan.httpErr)
	s.startHTTPRetry()
}

// adopt puts a listener to work in its role, with the lock held.
func (s *Set) adopt(b binding) {
	l, socket := b.listener, b.listener.socket
	if b.role.Protocol == tcpconn.None {
		s.log.Warn("a socket from systemd matches no listener, and refuses connections", "address", socket.Addr().String(),
			"advice", "Use the same ports in the socket unit and in the configuration file.")
	} else if l.role != b.role {
		s.log.Info("listening", "address", socket.Addr().String(), "for", b.role.String())
	}
	l.role, s.addresses[b.role] = b.role, socket.Addr()
	s.listeners = append(s.listeners, l)
	if !l.accepting {
		l.accepting = true
		s.engine.Go(func() { s.accept(l, socket) })
	}
}

func (s *Set) accept(l *listener, socket net.Listener) {
	for {
		accepted, err := socket.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			s.log.Warn("cannot accept a connection", "address", socket.Addr().String(), "error", err.Error())
			time.Sleep(acceptRetry)
			continue
		}
		taken := false
		if tcp, isTCP := accepted.(*net.TCPConn); isTCP {
			visitor := access.NewVisitor(tcpconn.AddrPort(tcp.RemoteAddr()))
			s.engine.Do(func() { taken = s.admit(tcp, visitor, l.role) })
		}
		if !taken {
			accepted.Close()
		}
	}
}

// admit starts to serve a connection if it may come in, with the lock held. It returns false if the
// caller is to close it.
func (s *Set) admit(socket *net.TCPConn, visitor access.Visitor, to tcpconn.Role) bool {
	switch {
	case s.gate.Closed() || to.Protocol == tcpconn.None:
		return false
	case !s.gate.CheckAddress(visitor, to):
		if to == tcpconn.ForHTTP {
			s.forbid(socket, visitor.Address.Addr())
		}
		return to == tcpconn.ForHTTP
	case to == tcpconn.ForHTTP && s.handover.offer(socket):
		return true
	case to == tcpconn.ForHTTP || s.connections.Full():
		s.gate.RefusedTooMany(visitor, to)
		return false
	}
	s.connections.AddClient(tcpconn.Peer{Socket: socket, Transport: tcpconn.Plain(socket), Role: to, Entrance: to})
	return true
}

// Address returns where the listener of a role is bound, or nothing. It needs the lock held.
func (s *Set) Address(role tcpconn.Role) string {
	if address := s.addresses[role]; address != nil {
		return address.String()
	}
	return ""
}

// HasPort reports whether any listener is bound to a port. It needs the lock held.
func (s *Set) HasPort(port uint16) bool {
	for _, address := range s.addresses {
		if tcpconn.AddrPort(address).Port() == port {
			return true
		}
	}
	return false
}

// Close closes the listening sockets. The connections that they accepted stay. The lock must not be held.
func (s *Set) Close() {
	s.stopHTTPRetry()
	for _, l := range s.listeners {
		l.socket.Close()
	}
}
