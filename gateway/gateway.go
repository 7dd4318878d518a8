// Package gateway runs a whole LCC gateway from its settings: it opens the ports and listeners,
// and routes and filters among them until it is closed.
package gateway

import (
	"cmp"
	"log/slog"
	"math/rand/v2"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/edge/access"
	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/edge/keeper"
	"lcbgwd/internal/edge/listen"
	"lcbgwd/internal/edge/port"
	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/edge/uplink"
	"lcbgwd/internal/edge/wsconn"
	"lcbgwd/internal/host/discovery"
	"lcbgwd/internal/status"
	"lcbgwd/internal/view/events"
	"lcbgwd/internal/view/metrics"
	"lcbgwd/internal/view/monitor"
	"lcbgwd/internal/view/web"
)

// Options are what a gateway gets from the program that runs it. The zero value works.
type Options struct {
	// Logger is called on the path of the traffic, so its handler must not block. Nil logs nothing.
	Logger *slog.Logger
	// Version is shown in SNIP, on the page and in the metrics.
	Version string
	// Listeners are sockets that are open already, as from systemd. Each serves the listener in the
	// settings that has its port. The gateway closes them.
	Listeners []net.Listener
	// ShowSettings puts the settings in effect into words for a report. Nil prints their fields.
	ShowSettings func(Settings) string
}

// Gateway is a running gateway. Its methods may be called from any goroutine.
type Gateway struct {
	log     *slog.Logger
	version string

	engine      *engine.Engine
	connections *tcpconn.Set
	gate        *access.Gate
	listeners   *listen.Set
	webSockets  *wsconn.Server
	ports       *port.Set
	uplinks     uplink.Dialer
	keeper      *keeper.Keeper

	server       *http.Server
	publisher    *discovery.Publisher
	showSettings func(Settings) string
	named        atomic.Pointer[namedEvents]
	catalog      *events.Catalog

	// changing is held through a reload or the closing, and guards closed.
	changing sync.Mutex
	closed   bool

	// The engine's lock guards the rest.
	settings Settings
	reload   status.Reload
}

// Start opens what the settings name, and returns once all listeners are bound. A CAN interface,
// serial adapter or uplink that is not there yet is no error: the gateway joins it when it appears.
// Nor is an HTTP port that the system refuses: the gateway logs that, and keeps trying.
func Start(settings Settings, options Options) (*Gateway, error) {
	g := &Gateway{
		log:          cmp.Or(options.Logger, slog.New(slog.DiscardHandler)),
		version:      cmp.Or(options.Version, "unknown"),
		showSettings: options.ShowSettings,
		reload:       status.Reload{At: time.Now(), OK: true},
	}
	id := settings.ownID()
	g.settings.NodeID, g.settings.StateDir = id, settings.StateDir
	g.named.Store(&namedEvents{})
	history := monitor.NewHistory(func(read func()) { g.engine.Do(read) })
	g.startEdge(core.New(core.Config{
		NodeID: id, Info: g.nodeInfo(settings), Seed: rand.Uint64(), Logger: g.log, Tap: history,
	}, time.Now()), options.Listeners)
	plan, err := g.prepare(settings)
	if err != nil {
		g.listeners.Close()
		g.engine.Do(g.connections.Close)
		g.engine.Close()
		return nil, err
	}

	g.log.Info("starting", "version", g.version, "node_id", id.String())
	if settings.NodeID == 0 {
		g.log.Info("no node_id is set, so the gateway takes one for this machine from the shared do-it-yourself range",
			"advice", "For one that is sure to be unique, get a free range at registry.openlcb.org and set node_id.")
	}
	g.remember(settings.StateDir)
	g.catalog = events.NewCatalog(func(read func(*eventtable.Table)) {
		g.engine.Do(func() { read(g.engine.Router().Events()) })
	})
	g.publisher = discovery.NewPublisher(g.log)
	g.server = web.NewServer(view{g}, history, metrics.Handler(view{g}.Status), g.log)
	g.server.Handler = g.webSockets.Handler(web.WithForget(g.server.Handler, g.forget))
	// Serve only returns once the server is closed, since its listener has no other error.
	g.engine.Go(func() { _ = g.server.Serve(g.listeners.HTTP()) })

	g.changing.Lock()
	defer g.changing.Unlock()
	g.apply(settings, plan)
	return g, nil
}

// startEdge puts the parts that move bytes around a core. They open nothing until settings are applied.
func (g *Gateway) startEdge(router *core.Router, inherited []net.Listener) {
	router.CompleteStatus(g.completeStatus)
	g.engine = engine.New(router)
	g.connections = tcpconn.NewSet(g.engine, g.log)
	g.gate = access.NewGate(g.engine, g.log, g.connections)
	g.listeners = listen.NewSet(g.engine, g.log, g.gate, g.connections, inherited)
	g.webSockets = wsconn.NewServer(g.engine, g.log, g.gate, g.connections)
	g.ports = port.NewSet(g.engine, g.log)
	g.uplinks = uplink.Dialer{Connections: g.connections, ListensOn: g.listeners.HasPort}
}

// Close sends what is still queued, releases the gateway's aliases, and closes everything. It takes
// a few seconds at most.
func (g *Gateway) Close() {
	g.changing.Lock()
	defer g.changing.Unlock()
	if g.closed {
		return
	}
	g.closed = true
	g.publisher.Close()
	g.listeners.Close()
	g.keeper.Close()

	drained := func() bool {
		return g.ports.Drained() && g.connections.Drained(func(tcpconn.Role) bool { return true })
	}
	g.engine.Do(g.engine.Router().StopInput)
	g.engine.Await(drained)
	g.engine.Do(func() {
		for _, name := range g.engine.SegmentNames() {
			g.engine.Segment(name).Close()
		}
	})
	g.engine.Await(drained)

	g.engine.Do(g.gate.Close)
	g.ports.Close()
	g.engine.Do(g.connections.Close)
	g.server.Close()
	g.listeners.HTTP().Close()
	g.engine.Close()
	g.log.Info("stopped")
}
