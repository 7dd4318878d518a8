package gateway

import (
	"context"
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// reopenDelay is the wait between tries for a device, and the first between tries for an uplink.
const reopenDelay = 250 * time.Millisecond

// portSpec is all that a reload cannot change about a port without opening it anew.
type portSpec struct {
	role   role
	kind   status.LinkKind
	target string
	serial serialSpec
}

func wantedPorts(settings Settings) (specs []portSpec) {
	for _, s := range settings.Segments {
		on := role{gridConnect, s.Name}
		if s.CAN != "" {
			specs = append(specs, portSpec{role: on, kind: status.LinkCAN, target: s.CAN})
		}
		if s.Serial != "" {
			specs = append(specs, portSpec{role: on, kind: status.LinkSerial, target: s.Serial, serial: s.serialSpec()})
		}
		for _, address := range s.Connect {
			specs = append(specs, portSpec{role: on, kind: status.LinkGridConnectUplink, target: address})
		}
	}
	for _, address := range settings.OpenLCBTCP.Connect {
		specs = append(specs, portSpec{role: role{protocol: openLCBTCP}, kind: status.LinkTCPUplink, target: address})
	}
	return specs
}

// port is a link that the gateway opens itself, and keeps opening for as long as it is configured.
type port struct {
	portSpec
	gateway *Gateway
	link    *core.Link
	cancel  context.CancelFunc
	stopped chan struct{}
	// failure is the last one logged, so that a port that stays away is logged once.
	failure string
}

// session opens a port once and serves it until it fails or the context ends.
type session func(ctx context.Context) error

// startPort needs the lock held.
func (g *Gateway) startPort(spec portSpec) *port {
	ctx, cancel := context.WithCancel(context.Background())
	p := &port{
		portSpec: spec, gateway: g, cancel: cancel, stopped: make(chan struct{}),
		link: g.engine.router.AddLink(spec.kind, spec.target, g.segmentOf(spec.role)),
	}
	switch spec.kind {
	case status.LinkCAN:
		go p.keepOpen(ctx, p.explained(newCANPort(p).session), reopenDelay)
	case status.LinkSerial:
		go p.keepOpen(ctx, p.explained(newSerialAdapter(p).session), reopenDelay)
	default:
		go p.keepOpen(ctx, p.newUplinkSession(), limits.RedialMax)
	}
	return p
}

func (p *port) keepOpen(ctx context.Context, open session, longestDelay time.Duration) {
	defer close(p.stopped)
	for delay := reopenDelay; ; delay = min(2*delay, longestDelay) {
		began := time.Now()
		err := open(ctx)
		if ctx.Err() != nil {
			return
		}
		if err != nil {
			p.failed(err)
		} else if time.Since(began) > longestDelay {
			delay = reopenDelay
		}
		select {
		case <-time.After(delay):
		case <-ctx.Done():
			return
		}
	}
}

func (p *port) failed(err error) {
	p.gateway.engine.do(func() { p.link.Down(err.Error()) })
	if p.failure != err.Error() {
		p.failure = err.Error()
		p.gateway.log.Warn("not connected", "link", p.link.String(), "reason", p.failure, "advice", p.link.DownAdvice())
	}
}

// deviceUp starts traffic on a CAN interface or serial adapter.
func (p *port) deviceUp(edge core.Edge) {
	p.failure = ""
	p.gateway.log.Info("connected", "link", p.link.String())
	p.gateway.engine.do(func() { p.link.Up(edge) })
}

func (p *port) stop() {
	p.cancel()
	<-p.stopped
	p.gateway.engine.do(p.link.Remove)
}

// deviceEdge is the part of core.Edge that a device has no use for: it is never paused or dropped.
type deviceEdge struct{}

func (deviceEdge) Resume() {}
func (deviceEdge) Hangup() {}
