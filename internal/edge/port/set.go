package port

import (
	"context"
	"log/slog"
	"slices"

	"lcbgwd/internal/edge/engine"
)

// Set is the ports of one gateway. Only one goroutine at a time may call it.
type Set struct {
	engine *engine.Engine
	log    *slog.Logger
	ports  map[Spec]*Port
}

// NewSet returns a set without ports.
func NewSet(e *engine.Engine, log *slog.Logger) *Set {
	return &Set{engine: e, log: log, ports: map[Spec]*Port{}}
}

// Open starts those of the wanted ports that are not in the set. It needs the lock held.
func (s *Set) Open(wanted []Wanted) {
	for _, w := range wanted {
		if s.ports[w.Spec] != nil {
			continue
		}
		ctx, cancel := context.WithCancel(context.Background())
		p := &Port{
			Spec: w.Spec, Engine: s.engine, Log: s.log, Link: s.engine.AddLink(w.Kind, w.Name, w.Segment),
			cancel: cancel, stopped: make(chan struct{}),
		}
		s.ports[w.Spec] = p
		go p.keepOpen(ctx, w.NewSession(p), max(w.LongestDelay, firstDelay))
	}
}

// SignOff releases the gateway's aliases on each port that is not wanted any more, and moves those
// ports to a set of their own, which the caller lets drain and closes. It needs the lock held.
func (s *Set) SignOff(wanted []Wanted) (leaving *Set) {
	leaving = NewSet(s.engine, s.log)
	for spec, p := range s.ports {
		if !slices.ContainsFunc(wanted, func(w Wanted) bool { return w.Spec == spec }) {
			p.Link.SignOff()
			leaving.ports[spec] = p
			delete(s.ports, spec)
		}
	}
	return leaving
}

// Drained reports whether nothing waits that a port could take. It needs the lock held.
func (s *Set) Drained() bool {
	for _, p := range s.ports {
		if !p.Link.Drained() {
			return false
		}
	}
	return true
}

// Close ends each port's session and removes its link. The lock must not be held.
func (s *Set) Close() {
	for _, p := range s.ports {
		p.cancel()
		<-p.stopped
		s.engine.Do(p.Link.Remove)
	}
	clear(s.ports)
}
