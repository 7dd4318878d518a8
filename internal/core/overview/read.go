package overview

import (
	"errors"
	"slices"
	"time"

	"lcbgwd/internal/core/memorymap"
	"lcbgwd/internal/core/ownnode"
	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	// A gateway has vanished after missesToVanish rounds without an answer or an excuse. With one,
	// what it last said is shown for staleRounds.
	missesToVanish = 3
	staleRounds    = 12
)

var errChanged = errors.New("the memory has changed while it was read")

// reader is the reading of one gateway, and what that has brought.
type reader struct {
	// due is set when it is to be asked, and attempt while it is.
	due     bool
	attempt *attempt
	// justRead is set from a good reading until the neighbours in it have been looked at.
	justRead bool
	// unanswered counts the rounds since the last answer, and misses those that had no excuse.
	unanswered, misses int

	reading    status.GatewayReading
	head       memorymap.Head
	neighbours []memorymap.Neighbour
	report     memorymap.Report
	// started is when it started, by this gateway's clock.
	started time.Time
}

// attempt is one reading, of the head and then of the parts that have changed.
type attempt struct {
	overview *Overview
	gateway  *gateway
	// inputBefore is what the link had brought when the attempt began.
	inputBefore uint64

	head       memorymap.Head
	neighbours []memorymap.Neighbour
	report     memorymap.Report
	started    time.Time
}

// arrive is for a gateway that has come within reach. It may be another release than before.
func (g *gateway) arrive() {
	g.reader, g.nameRequests, g.isOther = reader{due: true}, 0, false
}

func (g *gateway) forgetReading() {
	g.reader = reader{unanswered: g.unanswered, misses: g.misses}
}

// isUnchanged reports whether what a neighbour has last read of a gateway is what is known here.
// That spares asking it, unless other gateways lie behind it.
func (g *gateway) isUnchanged(revision memorymap.Revision) bool {
	leadsFurther := slices.ContainsFunc(g.neighbours, func(n memorymap.Neighbour) bool {
		return n.State == memorymap.Connected && n.ID != g.via.id
	})
	return revision != memorymap.NoRevision && revision == g.head.Revision && !leadsFurther
}

// stateOf returns what a gateway's list says of a neighbour.
func (g *gateway) stateOf(id olcb.NodeID) (state memorymap.NeighbourState, listed bool) {
	for _, n := range g.neighbours {
		if n.ID == id {
			return n.State, true
		}
	}
	return 0, false
}

// ask asks a gateway whose turn it is. A node gets no datagram until it has said that it is an lcbgwd.
func (o *Overview) ask(g *gateway) {
	if !g.due || g.attempt != nil {
		return
	}
	g.due = false
	if g.nameRequests == 0 || (!g.isOurs && !g.isOther && g.nameRequests < limits.NameTries) {
		g.nameRequests++
		o.tell(g.link, olcb.SimpleNodeInfoRequest, g.id, nil)
	}
	if g.isOurs && g.direct {
		g.attempt = &attempt{overview: o, gateway: g, inputBefore: g.link.Traffic.In, neighbours: g.neighbours, report: g.report}
		g.attempt.read(0, memorymap.HeadBytes, g.attempt.takeHead)
	}
}

func (a *attempt) read(address, length int, take func([]byte) error) {
	g, wanted := a.gateway, ownnode.Range{Space: gatewayproto.StatusSpace, Address: uint32(address), Length: length}
	a.overview.Reader.Read(g.link, g.id, wanted, func(data []byte, err error) {
		if g.attempt != a || !a.overview.active() {
			return
		}
		if err == nil {
			err = take(data)
		}
		if err != nil {
			a.fail(err)
		}
	})
}

func (a *attempt) takeHead(data []byte) (err error) {
	a.head, err = memorymap.ParseHead(data)
	if err != nil {
		return err
	}
	a.started = a.overview.Clock.Now().Add(-a.head.Uptime)
	if a.head.Neighbours == a.gateway.head.Neighbours {
		a.readReport()
	} else {
		a.read(memorymap.HeadBytes, a.head.Neighbours.Length, a.takeNeighbours)
	}
	return nil
}

func (a *attempt) takeNeighbours(data []byte) error {
	if memorymap.PartOf(data) != a.head.Neighbours {
		return errChanged
	}
	a.neighbours = memorymap.ParseNeighbours(data)
	a.readReport()
	return nil
}

func (a *attempt) readReport() {
	if a.head.Report == a.gateway.head.Report {
		// The problems keep the times that they were given.
		a.started = a.gateway.started
		a.succeed()
	} else {
		a.read(memorymap.HeadBytes+a.head.Neighbours.Length, a.head.Report.Length, a.takeReport)
	}
}

func (a *attempt) takeReport(data []byte) (err error) {
	if memorymap.PartOf(data) != a.head.Report {
		return errChanged
	}
	a.report, err = memorymap.ParseReport(data)
	if err == nil {
		a.succeed()
	}
	return err
}

func (a *attempt) succeed() {
	g := a.gateway
	g.reader = reader{justRead: true, reading: status.ReadingOK, head: a.head, neighbours: a.neighbours, report: a.report, started: a.started}
	g.name, g.version, g.page = a.report.Name, a.report.Version, a.report.Page
	a.overview.reviewSoon()
}

func (a *attempt) fail(err error) {
	g, unreadable := a.gateway, memorymap.Head{Revision: memorymap.Unreadable}
	g.attempt, g.due = nil, false
	switch {
	case errors.Is(err, ownnode.ErrNoMemory):
		g.reader, g.page = reader{reading: status.ReadingOlderRelease, head: unreadable}, ""
	case errors.Is(err, ownnode.ErrFailed), errors.Is(err, memorymap.ErrFormat):
		g.reader = reader{reading: status.ReadingUnknownFormat, head: unreadable}
	default:
		g.unanswered++
		if errors.Is(err, ownnode.ErrNoAnswer) && !a.isExcused() {
			g.misses++
		}
		if g.misses >= missesToVanish || g.unanswered >= staleRounds {
			g.forgetReading()
		}
	}
	a.overview.reviewSoon()
}

// isExcused reports whether a missing answer shows nothing.
func (a *attempt) isExcused() bool {
	switch g := a.gateway; {
	case g.link.Delayed() || g.link.Lagging():
		return true
	case g.via == nil:
		return g.link.Traffic.In != a.inputBefore
	default:
		// Its own neighbour can tell better.
		return g.via.head.WatchesNodes
	}
}
