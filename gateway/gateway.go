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
	engine  *engine

	showSettings func(Settings) string
	named        atomic.Pointer[namedEvents]
	catalog      *events.Catalog

	server       *http.Server
	httpHandover *handover
	publisher    *discovery.Publisher

	// changing is held through a reload or the closing, and guards what only they touch.
	changing  sync.Mutex
	listeners []*listener
	ports     map[portSpec]*port
	httpRetry *time.Timer
	closed    bool

	// The engine's lock guards the rest.
	settings    Settings
	addresses   map[role]string
	segments    map[string]*core.Segment
	connections map[*connection]struct{}
	reload      status.Reload
	refusals    refusals
	httpProblem *status.Problem

	tasks sync.WaitGroup
	done  chan struct{}
}

// Start opens what the settings name, and returns once all listeners are bound. A CAN interface,
// serial adapter or uplink that is not there yet is no error: the gateway joins it when it appears.
// Nor is an HTTP port that the system refuses: the gateway logs that, and keeps trying.
func Start(settings Settings, options Options) (*Gateway, error) {
	g := &Gateway{
		log:          cmp.Or(options.Logger, slog.New(slog.DiscardHandler)),
		version:      cmp.Or(options.Version, "unknown"),
		showSettings: options.ShowSettings,
		ports:        map[portSpec]*port{},
		segments:     map[string]*core.Segment{},
		connections:  map[*connection]struct{}{},
		reload:       status.Reload{At: time.Now(), OK: true},
		done:         make(chan struct{}),
	}
	for _, socket := range options.Listeners {
		g.listeners = append(g.listeners, &listener{socket: socket, inherited: true})
	}
	bindings, err := g.prepare(settings)
	if err != nil {
		for _, l := range g.listeners {
			l.socket.Close()
		}
		return nil, err
	}

	id := settings.ownID()
	g.log.Info("starting", "version", g.version, "node_id", id.String())
	if settings.NodeID == 0 {
		g.log.Info("no node_id is set, so the gateway takes one for this machine from the shared do-it-yourself range",
			"advice", "For one that is sure to be unique, get a free range at registry.openlcb.org and set node_id.")
	}
	history := monitor.NewHistory(func(read func()) { g.engine.do(read) })
	g.catalog = g.newCatalog()
	g.named.Store(&namedEvents{})
	g.settings.NodeID = id
	g.engine = newEngine(core.New(core.Config{
		NodeID: id, Info: g.nodeInfo(settings), Seed: rand.Uint64(), Logger: g.log, Tap: history,
	}, time.Now()))
	g.publisher = discovery.NewPublisher(g.log)
	g.httpHandover = newHandover()
	g.server = web.NewServer(view{g}, history, metrics.Handler(view{g}.Status), g.log)
	g.server.Handler = g.withWebSockets(g.server.Handler)

	g.tasks.Go(func() { g.engine.keepTime(g.done) })
	g.tasks.Go(g.watchPeers)
	// Serve only returns once the server is closed, since the handover has no other error.
	g.tasks.Go(func() { _ = g.server.Serve(g.httpHandover) })
	g.changing.Lock()
	defer g.changing.Unlock()
	g.apply(settings, bindings)
	return g, nil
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
	for _, l := range g.listeners {
		l.socket.Close()
	}
	g.engine.do(g.engine.router.StopInput)
	everything := func(role) bool { return true }
	g.drain(everything)
	g.engine.do(func() {
		for _, s := range g.segments {
			s.Close()
		}
	})
	g.drain(everything)

	close(g.done)
	for _, p := range g.ports {
		p.stop()
	}
	g.engine.do(func() {
		for c := range g.connections {
			c.link.Remove()
			c.Hangup()
		}
	})
	g.server.Close()
	g.httpHandover.Close()
	g.tasks.Wait()
	g.engine.writers.Wait()
	g.log.Info("stopped")
}

// drain waits a while for the links of some roles to send what they have.
func (g *Gateway) drain(chosen func(role) bool) {
	g.engine.await(func() bool {
		for spec, p := range g.ports {
			if chosen(spec.role) && !p.link.Drained() {
				return false
			}
		}
		for c := range g.connections {
			if chosen(c.role) && !c.closed && !c.link.Drained() {
				return false
			}
		}
		return true
	})
}
