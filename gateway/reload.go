package gateway

import (
	"errors"
	"slices"
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/status"
)

// Reload applies the settings that load returns, and logs and records the outcome. Links that the
// change does not touch lose nothing. After an error, from load or from a listener, nothing has
// changed. A new node ID needs a restart, which the log says; the rest is applied.
func (g *Gateway) Reload(load func() (Settings, error)) error {
	g.changing.Lock()
	defer g.changing.Unlock()
	if g.closed {
		return errors.New("the gateway is closed")
	}
	settings, err := load()
	var bindings []binding
	if err == nil {
		bindings, err = g.prepare(settings)
	}
	if err != nil {
		g.log.Error("reload failed, and nothing has changed", "error", err.Error(), "advice", reloadAdvice)
		g.engine.do(func() { g.reload = status.Reload{At: time.Now(), Error: status.Printable(err.Error())} })
		return err
	}
	if id := settings.ownID(); id != g.settings.NodeID {
		g.log.Warn("node_id has changed, which needs a restart", "running", g.settings.NodeID.String(), "in_file", id.String(),
			"advice", "Run: sudo systemctl restart lcbgwd")
	}
	g.apply(settings, bindings)
	g.engine.do(func() { g.reload = status.Reload{At: time.Now(), OK: true} })
	g.log.Info("reloaded the configuration")
	return nil
}

const reloadAdvice = "Mend the file, try it with lcbgwd check, and reload again. The old settings stay in effect until then."

// apply does the part of a change that cannot fail.
func (g *Gateway) apply(settings Settings, bindings []binding) {
	settings = settings.clone()
	settings.NodeID = g.settings.NodeID
	wanted := wantedPorts(settings)
	g.retire(settings, wanted, bindings)

	r, byDefault := g.engine.router, defaultRanges()
	g.engine.do(func() {
		// The default may have moved on since a client came in, and that is no edit.
		if !slices.Equal(g.settings.Allow, settings.Allow) {
			g.dropOutside(settings.allowed(byDefault))
		}
		// The refusals' advice was about the old file.
		g.settings, g.refusals = settings, nil
		g.dropUnlistedPages()
		r.SetInfo(g.nodeInfo(settings))
		r.WatchNodes(settings.WatchNodes)
		r.SetTCPSimpleFilter(settings.OpenLCBTCP.SimpleFilter)
		for _, s := range settings.Segments {
			if g.segments[s.Name] == nil {
				g.segments[s.Name] = r.AddSegment(s.Name)
			}
			g.segments[s.Name].SetFilters(core.Filters{Simple: s.SimpleFilter, Events: s.EventFilter, Announcements: s.AnnouncementFilter})
		}
		for _, spec := range wanted {
			if g.ports[spec] == nil {
				g.ports[spec] = g.startPort(spec)
			}
		}
		g.listen(bindings)
	})
	g.retryHTTP()
	g.publisher.Publish(services(settings, bindings))
	g.readEventNames(settings.EventNames)
}

func (g *Gateway) dropOutside(allowed ranges) {
	for c := range g.connections {
		if c.accepted() && !allowed.contain(addrPort(c.socket.RemoteAddr()).Addr()) {
			c.end(status.DisconnectReload, "its address is no longer allowed")
		}
	}
}

func (g *Gateway) listen(bindings []binding) {
	g.listeners, g.addresses = nil, map[role]string{}
	for _, b := range bindings {
		g.adopt(b)
	}
}

// retire closes the segments, ports and clients that the new settings have no place for, after the
// gateway has released its aliases there. A client stays if its listener has only moved.
func (g *Gateway) retire(settings Settings, wanted []portSpec, bindings []binding) {
	gone := func(r role) bool {
		return r.protocol == gridConnect && !slices.ContainsFunc(settings.Segments, func(s Segment) bool { return s.Name == r.segment })
	}
	unheard := func(r role) bool {
		return !slices.ContainsFunc(bindings, func(b binding) bool { return b.role == r })
	}
	var leaving []*port
	g.engine.do(func() {
		for _, l := range g.listeners {
			if unheard(l.role) {
				l.role = role{}
			}
		}
		for name, s := range g.segments {
			if gone(role{gridConnect, name}) {
				s.Close()
			}
		}
		for spec, p := range g.ports {
			if !slices.Contains(wanted, spec) {
				p.link.SignOff()
				leaving = append(leaving, p)
				delete(g.ports, spec)
			}
		}
	})
	g.drain(gone)
	g.engine.await(func() bool { return !slices.ContainsFunc(leaving, func(p *port) bool { return !p.link.Drained() }) })
	for _, p := range leaving {
		p.stop()
	}
	g.engine.do(func() {
		for c := range g.connections {
			if c.accepted() && (unheard(c.entrance) || gone(c.role)) {
				c.end(status.DisconnectReload, "its listener was removed")
			}
		}
		for name, s := range g.segments {
			if gone(role{gridConnect, name}) {
				s.Remove()
				delete(g.segments, name)
			}
		}
	})
}

// segmentOf returns nil for a role that is not a segment's.
func (g *Gateway) segmentOf(r role) *core.Segment {
	if r.protocol != gridConnect {
		return nil
	}
	return g.segments[r.segment]
}
