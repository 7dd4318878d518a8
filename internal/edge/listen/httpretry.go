package listen

import (
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/host/httpport"
	"lcbgwd/internal/status"
)

const httpRetryDelay = time.Second

// mayWait reports whether the gateway goes on without a listener that the system refused. That is so
// only for HTTP, since the trains do not need the page. An edit that would lose a working page is
// refused like any other.
func (s *Set) mayWait(w Wanted, err error) bool {
	return w.Role == tcpconn.ForHTTP && errors.As(err, new(*os.SyscallError)) && (s.inEffect == nil || w.Address == s.inEffect.httpAddress)
}

// startHTTPRetry tries once a second to open the HTTP listener, if it is wanted and missing.
func (s *Set) startHTTPRetry() {
	if s.inEffect == nil || s.inEffect.httpAddress == "" ||
		slices.ContainsFunc(s.listeners, func(l *listener) bool { return l.role == tcpconn.ForHTTP }) {
		return
	}
	stop := make(chan struct{})
	var retrier sync.WaitGroup
	retrier.Go(func() {
		for opened := false; !opened; {
			select {
			case <-time.After(httpRetryDelay):
				opened = s.tryHTTP()
			case <-stop:
				return
			}
		}
	})
	s.stopRetry = func() {
		close(stop)
		retrier.Wait()
	}
}

// stopHTTPRetry must not be called with the lock held.
func (s *Set) stopHTTPRetry() {
	if s.stopRetry != nil {
		s.stopRetry()
		s.stopRetry = nil
	}
}

func (s *Set) tryHTTP() (opened bool) {
	address := s.inEffect.httpAddress
	socket, err := net.Listen("tcp", address)
	s.engine.Do(func() {
		if err != nil {
			s.reportHTTP(err)
			return
		}
		s.httpProblem = nil
		s.adopt(binding{&listener{socket: socket, address: address}, tcpconn.ForHTTP})
	})
	return err == nil
}

// reportHTTP logs and shows why there is no HTTP listener, once for each cause. It needs the lock held.
func (s *Set) reportHTTP(err error) {
	address, advice := s.inEffect.httpAddress, "Traffic is not affected, and the gateway keeps trying."
	if _, port, _ := net.SplitHostPort(address); port == httpport.Implied {
		advice += fmt.Sprintf(` JMRI's web server uses port %s: to run both, set listen = ":%s" under [http], and reload.`, port, httpport.Usual)
	}
	summary := status.Printable(fmt.Sprintf("The status page cannot be served on %s: %v.", address, bindCause(err)))
	if s.httpProblem == nil || s.httpProblem.Summary != summary {
		s.log.Warn("cannot serve the status page yet", "address", address, "reason", bindCause(err).Error(), "advice", advice)
		s.httpProblem = &status.Problem{
			Kind: status.ProblemHTTPUnavailable, Severity: status.SeverityWarning, Summary: summary, Advice: advice, Since: s.engine.Now(),
		}
	}
}

// Problems returns the problem of an HTTP listener that is missing, or none. It needs the lock held.
func (s *Set) Problems() []status.Problem {
	if s.httpProblem == nil {
		return nil
	}
	return []status.Problem{*s.httpProblem}
}
