package listen

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"syscall"

	"lcbgwd/internal/edge/tcpconn"
)

// Wanted is a listener that the settings ask for.
type Wanted struct {
	Address string
	Role    tcpconn.Role
}

// Plan is the listeners of new settings, open but not yet at work. It must be applied.
type Plan struct {
	bindings []binding
	// httpAddress is empty if no HTTP listener is wanted. httpErr says why it could not be opened.
	httpAddress string
	httpErr     error
}

// binding is a listener, and the role that it is to have.
type binding struct {
	listener *listener
	role     tcpconn.Role
}

// Address returns where the plan's listener for a role is bound. If systemd has given the role a
// socket for each address family, it is the first.
func (p *Plan) Address(role tcpconn.Role) (address netip.AddrPort, found bool) {
	for _, b := range p.bindings {
		if b.role == role {
			return b.listener.bound(), true
		}
	}
	return address, false
}

// Serves reports whether the plan has a listener for a role.
func (p *Plan) Serves(role tcpconn.Role) bool {
	_, found := p.Address(role)
	return found
}

// port is zero if the system is to choose one.
func (w Wanted) port() uint16 {
	_, text, _ := net.SplitHostPort(w.Address)
	port, _ := strconv.ParseUint(text, 10, 16)
	return uint16(port)
}

func (w Wanted) servedBy(l *listener) bool {
	if l.inherited {
		return w.port() == l.bound().Port()
	}
	return w.Address == l.address && (w.port() != 0 || w.Role == l.role)
}

// Prepare opens the wanted listeners that the set does not have, and closes those that are not wanted.
// After an error, everything is as it was. The lock must not be held.
func (s *Set) Prepare(wanted []Wanted) (*Plan, error) {
	s.stopHTTPRetry()
	plan := &Plan{}
	var bindings []binding
	var missing []Wanted
	spare := slices.Clone(s.listeners)
	for _, w := range wanted {
		if w.Role == tcpconn.ForHTTP {
			plan.httpAddress = w.Address
		}
		found := len(bindings)
		spare = slices.DeleteFunc(spare, func(l *listener) bool {
			if w.servedBy(l) {
				bindings = append(bindings, binding{l, w.Role})
			}
			return w.servedBy(l)
		})
		if found == len(bindings) {
			missing = append(missing, w)
		}
	}

	var opened, displaced []*listener
	for _, w := range missing {
		// If only the host of an address has changed, the old listener still holds the port.
		if i := slices.IndexFunc(spare, func(l *listener) bool { return l.bound().Port() == w.port() }); i >= 0 {
			spare[i].socket.Close()
			displaced = append(displaced, spare[i])
			spare = slices.Delete(spare, i, i+1)
		}
		socket, err := net.Listen("tcp", w.Address)
		if s.mayWait(w, err) {
			plan.httpErr = err
			continue
		}
		if err != nil {
			for _, l := range opened {
				l.socket.Close()
			}
			s.reopen(displaced)
			s.startHTTPRetry()
			return nil, fmt.Errorf("cannot listen on %s for %v: %w", w.Address, w.Role, bindCause(err))
		}
		l := &listener{socket: socket, address: w.Address}
		opened, bindings = append(opened, l), append(bindings, binding{l, w.Role})
	}
	for _, l := range spare {
		if l.inherited {
			bindings = append(bindings, binding{listener: l})
		} else {
			l.socket.Close()
		}
	}
	plan.bindings = bindings
	return plan, nil
}

// reopen brings back the listeners that Prepare closed before it failed.
func (s *Set) reopen(displaced []*listener) {
	for _, l := range displaced {
		socket, err := net.Listen("tcp", l.address)
		if err != nil {
			s.log.Error("lost a listener in a failed reload", "address", l.address, "error", bindCause(err).Error(),
				"advice", "Mend the file and reload again.")
			s.listeners = slices.DeleteFunc(s.listeners, func(other *listener) bool { return other == l })
			continue
		}
		l.socket = socket
		s.engine.Go(func() { s.accept(l, socket) })
	}
}

func bindCause(err error) error {
	var system *os.SyscallError
	switch {
	case !errors.As(err, &system):
		return err
	case errors.Is(err, syscall.EADDRINUSE):
		return fmt.Errorf("%w; stop the other program (another lcbgwd, a hub or JMRI) or choose another port", system.Err)
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		return fmt.Errorf("%w; this machine does not have that address", system.Err)
	case errors.Is(err, syscall.EACCES):
		return fmt.Errorf("%w; choose a port above 1023", system.Err)
	default:
		return system.Err
	}
}
