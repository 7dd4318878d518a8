package gateway

import (
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"time"

	"lcbgwd/internal/host/httpport"
	"lcbgwd/internal/status"
)

const httpRetryDelay = time.Second

// mayWait reports whether the gateway goes on without a listener that the system refused. The
// trains do not need the page. An edit that would lose a working page is refused like any other.
func (g *Gateway) mayWait(w wantedListener, err error) bool {
	starting := g.engine == nil
	return w.role.protocol == webPage && errors.As(err, new(*os.SyscallError)) && (starting || w.address == g.settings.HTTPListen)
}

// retryHTTP opens the HTTP listener if it is missing, and calls itself again until that works. It
// needs g.changing held.
func (g *Gateway) retryHTTP() {
	if g.httpRetry != nil {
		g.httpRetry.Stop()
	}
	address, page := g.settings.HTTPListen, role{protocol: webPage}
	if g.closed || address == "" || slices.ContainsFunc(g.listeners, func(l *listener) bool { return l.role == page }) {
		g.engine.do(func() { g.httpProblem = nil })
		return
	}
	socket, err := net.Listen("tcp", address)
	if err == nil {
		g.engine.do(func() {
			g.httpProblem = nil
			g.adopt(binding{&listener{socket: socket, address: address}, page})
		})
		return
	}
	g.engine.do(func() { g.reportHTTP(address, err) })
	g.httpRetry = time.AfterFunc(httpRetryDelay, func() {
		g.changing.Lock()
		defer g.changing.Unlock()
		g.retryHTTP()
	})
}

func (g *Gateway) reportHTTP(address string, err error) {
	advice := "Traffic is not affected, and the gateway keeps trying."
	if _, port, _ := net.SplitHostPort(address); port == httpport.Implied {
		advice += fmt.Sprintf(` JMRI's web server uses port %s: to run both, set listen = ":%s" under [http], and reload.`, port, httpport.Usual)
	}
	summary := status.Printable(fmt.Sprintf("The status page cannot be served on %s: %v.", address, bindCause(err)))
	if g.httpProblem == nil || g.httpProblem.Summary != summary {
		g.log.Warn("cannot serve the status page yet", "address", address, "reason", bindCause(err).Error(), "advice", advice)
		g.httpProblem = &status.Problem{
			Kind: status.ProblemHTTPUnavailable, Severity: status.SeverityWarning, Summary: summary, Advice: advice, Since: g.engine.now,
		}
	}
}

// listenerProblems needs the lock held.
func (g *Gateway) listenerProblems() []status.Problem {
	problems := g.refusals.problems(g.engine.now)
	if g.httpProblem != nil {
		problems = append(problems, *g.httpProblem)
	}
	return problems
}
