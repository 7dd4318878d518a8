package boards_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/sim"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	gatewayID  olcb.NodeID = 0x0501_0101_8C00
	firstBoard olcb.NodeID = 0x0501_0101_2201
	visitorID  olcb.NodeID = 0x0300_0000_0001
)

// layout is a gateway with a state file and one bus, whose boards each have hundreds of events.
type layout struct {
	testing.TB
	*sim.World
	gateway *sim.Gateway
	file    *sim.StateFile
	main    *sim.Segment
	bus     *sim.Bus
	port    *sim.Port
	station *sim.Station
	boards  []*simnode.Node
	// watching is watch_nodes at each start.
	watching bool
	// asked has each time that a board was asked for its events.
	asked []question
}

type question struct {
	board olcb.NodeID
	at    time.Time
}

// newLayout powers boards up in the gateway's hearing, each of which consumes the events of the next.
func newLayout(t *testing.T, boards int) *layout {
	l := &layout{TB: t, World: sim.NewWorld(1), watching: true}
	l.gateway, l.bus = l.AddGateway(gatewayID), l.AddBus()
	l.file, l.main = l.gateway.Remember(), l.gateway.AddSegment("main")
	l.port, l.station = l.main.AddPort("can0", l.bus), l.bus.AddBoards()
	l.watch()
	for i := range boards {
		b := sim.NewBoard(firstBoard+olcb.NodeID(i), firstBoard+olcb.NodeID((i+1)%boards))
		b.Info.UserName = fmt.Sprint("Board ", i)
		b.Heard = func(m olcb.Message) {
			if m.MTI == olcb.IdentifyEventsAddressed {
				l.asked = append(l.asked, question{b.ID, l.Now()})
			}
		}
		l.boards = append(l.boards, b)
		l.station.Add(b)
	}
	l.Run(10*time.Second + time.Duration(boards)*time.Second)
	return l
}

func (l *layout) watch() { l.gateway.Do(func() { l.gateway.Router.WatchNodes(l.watching) }) }

// restart saves, cuts the gateway's power, lets something happen out of its hearing, and starts it.
func (l *layout) restart(meanwhile func()) {
	l.file.Save()
	l.gateway.Kill()
	meanwhile()
	l.Run(20 * time.Second)
	l.gateway.Start()
	l.watch()
}

func nothing() {}

func (l *layout) cutPower(boards ...int) func() {
	return func() {
		for _, i := range boards {
			l.station.CutPower(l.boards[i])
		}
	}
}

// silentProblems returns the summaries of the problems of that kind.
func (l *layout) silentProblems() (summaries []string) {
	for _, p := range l.gateway.Status().Problems {
		if p.Kind == status.ProblemNodeSilent {
			summaries = append(summaries, p.Summary)
		}
	}
	return summaries
}

// expectMissed takes a part of each problem.
func (l *layout) expectMissed(parts ...string) {
	l.Helper()
	if got := l.silentProblems(); !slices.EqualFunc(got, parts, strings.Contains) {
		l.Errorf("the problems are %q, want %q", got, parts)
	}
}

// node returns the zero Node for one that is not listed.
func (l *layout) node(id olcb.NodeID) (found status.Node) {
	l.gateway.Do(func() {
		for _, n := range l.gateway.Router.Nodes() {
			if n.ID == id.String() {
				found = n
			}
		}
	})
	return found
}

// claimed returns what the table of events has for a node in a role.
func (l *layout) claimed(id olcb.NodeID, role eventtable.Role) (events []olcb.EventID) {
	for cursor := (eventtable.ClaimCursor{}); !cursor.Done(); {
		for _, claim := range l.gateway.Router.Events().ReadClaims(&cursor, make([]eventtable.Claim, 1024)) {
			if claim.Node == id && claim.Role == role {
				events = append(events, claim.Event)
			}
		}
	}
	return events
}

func (l *layout) expectWholeTable() {
	l.Helper()
	for _, b := range l.boards {
		produces, consumes := l.claimed(b.ID, eventtable.Produces), l.claimed(b.ID, eventtable.Consumes)
		if !slices.Equal(produces, b.Produces) || !slices.Equal(consumes, b.Consumes) {
			l.Errorf("%v produces %d and consumes %d, want %d and %d", b.ID, len(produces), len(consumes), len(b.Produces), len(b.Consumes))
		}
	}
	if knowledge := l.gateway.Status().Events; !knowledge.Complete || knowledge.Nodes != len(l.boards) {
		l.Errorf("the table says %+v", knowledge)
	}
}

// saved returns the zero Board for one that would not be saved now.
func (l *layout) saved(id olcb.NodeID) inventory.Board {
	l.file.Save()
	if i := slices.IndexFunc(l.file.Holds.Boards, func(b inventory.Board) bool { return b.ID == id }); i >= 0 {
		return l.file.Holds.Boards[i]
	}
	return inventory.Board{}
}

func (l *layout) expectGone(id olcb.NodeID) {
	l.Helper()
	if n, b, events := l.node(id), l.saved(id), l.claimed(id, eventtable.Consumes); n.ID != "" || b.ID != 0 || len(events) > 0 {
		l.Errorf("%v is listed as %q and saved as %v, with %d events", id, n.State, b.ID, len(events))
	}
}

func (l *layout) forget(id olcb.NodeID) (err error) {
	l.Helper()
	done := false
	l.gateway.Do(func() { l.gateway.Router.Forget(id, func(_ string, outcome error) { done, err = true, outcome }) })
	if !l.RunUntil(2*time.Second, func() bool { return done }) {
		l.Fatal("forgetting has no outcome")
	}
	return err
}

func (l *layout) has(kind status.ProblemKind) bool {
	return slices.ContainsFunc(l.gateway.Status().Problems, func(p status.Problem) bool { return p.Kind == kind })
}
