package gateway

import (
	"errors"
	"slices"
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/edge/access"
	"lcbgwd/internal/edge/listen"
	"lcbgwd/internal/edge/port"
	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/status"
)

// Reload applies the settings that load returns, and logs and records the outcome. Links that the
// change does not touch lose nothing. After an error, from load or from a listener, nothing has
// changed. A new node ID or state directory needs a restart, which the log says; the rest is applied.
func (g *Gateway) Reload(load func() (Settings, error)) error {
	g.changing.Lock()
	defer g.changing.Unlock()
	if g.closed {
		return errors.New("the gateway is closed")
	}
	settings, err := load()
	var plan *listen.Plan
	if err == nil {
		plan, err = g.prepare(settings)
	}
	if err != nil {
		g.log.Error("reload failed, and nothing has changed", "error", err.Error(), "advice", reloadAdvice)
		g.engine.Do(func() { g.reload = status.Reload{At: time.Now(), Error: status.Printable(err.Error())} })
		return err
	}
	if id := settings.ownID(); id != g.settings.NodeID {
		g.log.Warn("node_id has changed, which needs a restart", "running", g.settings.NodeID.String(), "in_file", id.String(),
			"advice", "Run: sudo systemctl restart lcbgwd")
	}
	if settings.StateDir != g.settings.StateDir {
		g.log.Warn("state_dir has changed, which needs a restart", "running", g.settings.StateDir, "in_file", settings.StateDir,
			"advice", "Run: sudo systemctl restart lcbgwd")
	}
	g.apply(settings, plan)
	g.engine.Do(func() { g.reload = status.Reload{At: time.Now(), OK: true} })
	g.log.Info("reloaded the configuration")
	return nil
}

const reloadAdvice = "Mend the file, try it with lcbgwd check, and reload again. The old settings stay in effect until then."

// prepare does all of a change that can fail. After an error, everything is as it was.
func (g *Gateway) prepare(settings Settings) (*listen.Plan, error) {
	if err := settings.check(); err != nil {
		return nil, err
	}
	return g.listeners.Prepare(settings.wantedListeners())
}

// apply does the part of a change that cannot fail.
func (g *Gateway) apply(settings Settings, plan *listen.Plan) {
	settings = settings.clone()
	settings.NodeID, settings.StateDir = g.settings.NodeID, g.settings.StateDir
	ports := g.wantedPorts(settings)
	g.retire(settings, ports, plan)

	router, defaultRanges := g.engine.Router(), access.DefaultRanges()
	g.engine.Do(func() {
		g.settings = settings
		g.gate.Allow(access.List{Ranges: settings.Allow, Local: settings.AllowLocal}, defaultRanges)
		g.webSockets.SetSegments(settings.webSocketSegments())
		router.SetInfo(g.nodeInfo(settings))
		router.WatchNodes(settings.WatchNodes)
		router.HealthEvents(settings.HealthEvents)
		router.SetTCPSimpleFilter(settings.OpenLCBTCP.SimpleFilter)
		for _, s := range settings.Segments {
			segment := g.engine.EnsureSegment(s.Name)
			segment.SetFilters(core.Filters{Simple: s.SimpleFilter, Events: s.EventFilter, Announcements: s.AnnouncementFilter})
		}
		g.ports.Open(ports)
		g.listeners.Apply(plan)
	})
	g.publisher.Publish(services(settings, plan))
	g.readEventNames(settings.EventNames)
}

// retire closes the segments, ports and clients that the new settings have no place for, after the
// gateway has released its aliases there. A client stays if its listener has only moved.
func (g *Gateway) retire(settings Settings, ports []port.Wanted, plan *listen.Plan) {
	var goneSegments []string
	var gonePorts *port.Set
	onGoneSegment := func(role tcpconn.Role) bool { return slices.Contains(goneSegments, role.Segment) }
	g.engine.Do(func() {
		g.listeners.Withdraw(plan)
		goneSegments = slices.DeleteFunc(g.engine.SegmentNames(), func(name string) bool { return settings.segment(name).Name == name })
		for _, name := range goneSegments {
			g.engine.Segment(name).Close()
		}
		gonePorts = g.ports.SignOff(ports)
	})
	g.engine.Await(func() bool { return g.connections.Drained(onGoneSegment) })
	g.engine.Await(gonePorts.Drained)
	gonePorts.Close()
	g.engine.Do(func() {
		g.connections.ShutOut("its listener was removed", func(client tcpconn.Peer) bool {
			return !plan.Serves(client.Entrance) || onGoneSegment(client.Role)
		})
		for _, name := range goneSegments {
			g.engine.RemoveSegment(name)
		}
	})
}
