// Package access decides from which addresses the gateway takes connections. It counts and logs each
// refusal, whatever its reason, and shows it as a problem with the line that would let the peer in.
package access

import (
	"fmt"
	"log/slog"
	"net/netip"
	"slices"

	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// Visitor is a peer that asks to come in.
type Visitor struct {
	Address netip.AddrPort
	// byDefault is what DefaultRanges gave, or enough of it for this address.
	byDefault Ranges
}

// NewVisitor may ask the system for its networks, so the lock must not be held.
func NewVisitor(address netip.AddrPort) Visitor {
	if localRanges.Contain(address.Addr()) {
		return Visitor{address, localRanges}
	}
	return Visitor{address, DefaultRanges()}
}

// Gate guards all listeners of one gateway. Its methods need the lock held.
type Gate struct {
	engine      *engine.Engine
	log         *slog.Logger
	connections *tcpconn.Set
	allow       List
	refusals    status.Incidents
	closed      bool
}

// NewGate returns a gate that allows the default ranges.
func NewGate(e *engine.Engine, log *slog.Logger, connections *tcpconn.Set) *Gate {
	return &Gate{engine: e, log: log, connections: connections}
}

// Allow sets who may connect, and ends the connections of clients who no longer may. The caller has had
// byDefault from DefaultRanges before it took the lock.
func (g *Gate) Allow(allow List, byDefault Ranges) {
	// The refusals' advice was about the old file.
	g.refusals = status.Incidents{}
	// The default may have changed since a client came in, and only an edit is to end a connection.
	if slices.Equal(g.allow.Ranges, allow.Ranges) && g.allow.hasDefault() == allow.hasDefault() {
		return
	}
	g.allow = allow
	g.connections.ShutOut("its address is no longer allowed", func(client tcpconn.Peer) bool {
		return !allow.admits(client.Address().Addr(), byDefault)
	})
}

// Close says that the gateway is stopping.
func (g *Gate) Close() { g.closed = true }

// Closed reports whether the gateway is stopping, so that no one is to be let in.
func (g *Gate) Closed() bool { return g.closed }

// CheckAddress reports whether a visitor's address is allowed, and records a refusal if it is not.
func (g *Gate) CheckAddress(visitor Visitor, to tcpconn.Role) bool {
	peer := visitor.Address
	if g.allow.admits(peer.Addr(), visitor.byDefault) {
		return true
	}
	advice := "If you know it, put this line at the top of the configuration file, and reload: " + g.allow.lineWith(peer.Addr())
	g.log.Warn("refused a connection from an address that is not allowed", "from", peer.String(), "for", to.String(), "advice", advice)
	g.Refused(Refusal{
		Reason: status.RefusalNotAllowed, Subject: rangeOf(peer.Addr()).String(), Advice: advice,
		Summary: fmt.Sprintf("%v is not an allowed address, and was refused on the port for %v.", peer.Addr(), to),
	})
	return false
}

// RefusedTooMany records that a visitor was refused because there are too many connections.
func (g *Gate) RefusedTooMany(visitor Visitor, to tcpconn.Role) {
	const advice = "Look on the status page for a program that connects again and again without closing."
	g.log.Warn("refused a connection because there are too many", "from", visitor.Address.String(), "for", to.String(), "advice", advice)
	g.Refused(Refusal{
		Reason: status.RefusalConnections, Subject: to.String(), Advice: advice,
		Summary: fmt.Sprintf("There are too many connections, so %v was refused on the port for %v.", visitor.Address.Addr(), to),
	})
}

// Refusal is a connection that was not let in. Refusals with the same Subject are one problem.
type Refusal struct {
	Reason                   status.Refusal
	Subject, Summary, Advice string
}

// Refused counts a refusal, and shows it as a problem for a while.
func (g *Gate) Refused(r Refusal) {
	g.engine.Router().Refused(r.Reason)
	problem := status.Problem{Kind: status.ProblemRefused, Severity: status.SeverityWarning, Summary: r.Summary, Advice: r.Advice}
	g.refusals.Note(r.Subject, problem, g.engine.Now(), limits.IncidentShown)
}

// Problems returns the recent refusals.
func (g *Gate) Problems() []status.Problem { return g.refusals.Shown(g.engine.Now()) }
