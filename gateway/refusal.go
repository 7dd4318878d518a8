package gateway

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// refusal is a connection that was not let in. One with the same subject replaces it.
type refusal struct {
	subject, summary, advice string
	first, last              time.Time
}

// refusals are shown as problems for a while, oldest first.
type refusals []refusal

func (r *refusals) record(latest refusal, now time.Time) {
	latest.first, latest.last = now, now
	*r = slices.DeleteFunc(*r, func(old refusal) bool {
		if old.subject == latest.subject && old.shown(now) {
			latest.first = old.first
		}
		return old.subject == latest.subject
	})
	if len(*r) == limits.Incidents {
		*r = slices.Delete(*r, 0, 1)
	}
	*r = append(*r, latest)
}

func (r refusal) shown(now time.Time) bool { return now.Sub(r.last) < limits.IncidentShown }

func (r refusals) problems(now time.Time) (problems []status.Problem) {
	for _, one := range r {
		if one.shown(now) {
			problems = append(problems, status.Problem{
				Kind: status.ProblemRefused, Severity: status.SeverityWarning, Since: one.first,
				Summary: status.Printable(one.summary), Advice: status.Printable(one.advice),
			})
		}
	}
	return problems
}

// refuseAddress counts, logs and shows a peer from outside allow, with the lock held.
func (g *Gateway) refuseAddress(peer netip.AddrPort, to role, allowed ranges) {
	advice := "If you know it, put this line at the top of the configuration file, and reload: " + allowed.lineWith(peer.Addr())
	g.engine.router.Refused(status.RefusalNotAllowed)
	g.log.Warn("refused a connection from an address that is not allowed", "from", peer.String(), "for", to.String(), "advice", advice)
	g.refusals.record(refusal{
		subject: rangeOf(peer.Addr()).String(), advice: advice,
		summary: fmt.Sprintf("%v is not an allowed address, and was refused on the port for %v.", peer.Addr(), to),
	}, g.engine.now)
}

// refuseSurplus does the same for a connection past a limit.
func (g *Gateway) refuseSurplus(peer netip.AddrPort, to role) {
	const advice = "Look on the status page for a program that connects again and again without closing."
	g.engine.router.Refused(status.RefusalConnections)
	g.log.Warn("refused a connection because there are too many", "from", peer.String(), "for", to.String(), "advice", advice)
	g.refusals.record(refusal{
		subject: to.String(), advice: advice,
		summary: fmt.Sprintf("There are too many connections, so %v was refused on the port for %v.", peer.Addr(), to),
	}, g.engine.now)
}
