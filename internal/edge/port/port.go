// Package port looks after the links that the gateway opens itself: buses and uplinks. It opens each
// again and again for as long as it is configured. How one is opened and served is the business of
// the package for its kind, which gives a Wanted.
package port

import (
	"context"
	"log/slog"
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/status"
)

// firstDelay is the wait before a port is opened again.
const firstDelay = 250 * time.Millisecond

// Spec tells one port from another. A reload that leaves it the same leaves the port open.
type Spec struct {
	Kind status.LinkKind
	// Name is the interface, device or address.
	Name string
	// Segment is empty for OpenLCB-TCP.
	Segment string
	// Setup is, in any words, whatever else cannot change while the port is open.
	Setup string
}

// Wanted is a port that the settings ask for.
type Wanted struct {
	Spec
	// NewSession is called once, with the lock held. Its result is called for each opening.
	NewSession func(*Port) Session
	// LongestDelay, if set, lets the wait between openings double until it is this long.
	LongestDelay time.Duration
}

// Session opens a port once, and serves it until it fails or the context ends. An error becomes the
// reason why the link is down. After nil, the session has told the core itself.
type Session func(ctx context.Context) error

// Port is what a session has to work with.
type Port struct {
	Spec
	Engine *engine.Engine
	Log    *slog.Logger
	Link   *core.Link

	cancel  context.CancelFunc
	stopped chan struct{}
	// loggedFailure keeps a port that stays away from being logged at each try.
	loggedFailure string
}

// Opened says that the port has opened, so that its next failure is logged even if it is the same
// as the last. Only the session's own goroutine may call it.
func (p *Port) Opened() { p.loggedFailure = "" }

func (p *Port) keepOpen(ctx context.Context, open Session, longestDelay time.Duration) {
	defer close(p.stopped)
	for delay := firstDelay; ; delay = min(2*delay, longestDelay) {
		began := time.Now()
		err := open(ctx)
		if ctx.Err() != nil {
			return
		}
		if err != nil {
			p.failed(err)
		} else if time.Since(began) > longestDelay {
			delay = firstDelay
		}
		select {
		case <-time.After(delay):
		case <-ctx.Done():
			return
		}
	}
}

func (p *Port) failed(err error) {
	p.Engine.Do(func() { p.Link.Down(err.Error()) })
	if p.loggedFailure != err.Error() {
		p.loggedFailure = err.Error()
		p.Log.Warn("not connected", "link", p.Link.String(), "reason", p.loggedFailure, "advice", p.Link.DownAdvice())
	}
}
