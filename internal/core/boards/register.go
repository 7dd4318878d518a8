// Package boards knows which nodes belong to the layout, so that it can be remembered from one run to
// the next. A board is a node on one of the gateway's own ports that has not shown itself to be a
// visitor: a throttle, a train or a tool.
//
// While the roster has a board, this package only takes notes. While it does not, as after a start, the
// board is away: this package lists it, keeps its events in the table, and misses it. It tells the
// routing table nothing, so a wrong memory can never send a message the wrong way.
package boards

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/core/roster"
	"lcbgwd/internal/core/route"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// absenceStep is how finely a board's absence is remembered, since each step is a change to be saved.
const absenceStep = 15 * time.Minute

// Below is the layers that a Register stands on.
type Below struct {
	Clock  *clock.Clock
	Report *report.Recorder
	Routes *route.Table
	Roster *roster.Roster
	// HasSegment reports whether the gateway has a segment of a name.
	HasSegment func(name string) bool
}

// Register is the boards of one gateway. It remembers none until Restore is called.
type Register struct {
	Below
	remembering, watching bool

	boards map[olcb.NodeID]*board
	// away has those of them that the roster lacks.
	away     map[olcb.NodeID]*absence
	review   *clock.Timer
	visitors visitors
	proxies  proxies
	survey   survey
	// full is set once the log has said that there is no room for more boards.
	full bool
}

type board struct {
	inventory.Board
	// version is the event table's for the board, from when Events was copied.
	version uint64
}

// New returns an empty register. The seed keeps gateways from asking their boards at the same moment.
func New(below Below, seed uint64) *Register {
	r := &Register{Below: below, boards: map[olcb.NodeID]*board{}, away: map[olcb.NodeID]*absence{}}
	r.visitors.known, r.proxies.expiry = map[olcb.NodeID]bool{}, map[olcb.NodeID]time.Duration{}
	r.review = r.Clock.NewTimer(r.reviewAway)
	r.survey = newSurvey(r.Clock.NewTimer(r.surveyNext), seed)
	r.Roster.RememberWith(r)
	return r
}

// Restore turns remembering on, with what an earlier run knew. It comes before any segment or link.
func (r *Register) Restore(all inventory.Inventory) {
	r.remembering = true
	for _, id := range all.Visitors {
		r.visitors.add(id)
	}
	for _, remembered := range all.Boards {
		if id := remembered.ID; id != r.Routes.Self().ID {
			r.Roster.Events().Restore(id, remembered.Events, remembered.Listed)
			r.boards[id] = &board{Board: remembered}
			r.setAway(id, &absence{before: remembered.AbsentFor})
		}
	}
	r.proxies.restore(all.Proxies)
}

// WatchNodes turns on or off the asking for boards that are away, and for lists of events that are unknown.
func (r *Register) WatchNodes(on bool) {
	r.watching = on
	r.surveySoon()
}

// Added takes a node that the roster has just got, or that is no longer silent.
func (r *Register) Added(n *route.Node) {
	delete(r.proxies.expiry, n.ID)
	r.comeBack(n)
	r.surveySoon()
}

// Inventory returns the boards and the visitors, and whether no board is in the middle of listing its
// events. The lists of events are never changed, so the caller may read them without the core's lock.
func (r *Register) Inventory() (all inventory.Inventory, settled bool) {
	settled = true
	for known := range r.Roster.All() {
		if b := r.note(known); b != nil && !r.noteEvents(b, known) {
			settled = false
		}
	}
	for _, id := range slices.Sorted(maps.Keys(r.boards)) {
		b := r.boards[id].Board
		if a := r.away[id]; a != nil {
			b.AbsentFor = r.absentFor(a)
		}
		b.AbsentFor = b.AbsentFor.Truncate(absenceStep)
		all.Boards = append(all.Boards, b)
	}
	all.Visitors = slices.Clone(r.visitors.oldestFirst)
	return all, settled
}

// note brings a board's entry up to date, all but its events. It returns nil for a node that is no board.
func (r *Register) note(known roster.Known) *board {
	n := known.Node
	b := r.boards[n.ID]
	switch {
	case !r.remembering || !r.isBoard(known):
		delete(r.boards, n.ID)
		return nil
	case b == nil && len(r.boards) >= limits.RememberedNodes:
		if !r.full {
			r.Report.Log.Warn("too many boards: further ones are not remembered", "limit", limits.RememberedNodes,
				"advice", "Routing is not affected. A program may be making up node IDs.")
		}
		r.full = true
		return nil
	case b == nil:
		b = &board{Board: inventory.Board{ID: n.ID, Kind: status.NodeUnknown}}
		r.boards[n.ID] = b
	}
	b.Info, b.Place, b.AbsentFor = printable(known.Info), placeOf(n.Place.Link), 0
	if n.Kind != status.NodeUnknown {
		b.Kind = n.Kind
	}
	if n.Silent {
		b.AbsentFor = r.Clock.Since(known.SilentSince)
	}
	return b
}

// noteEvents copies a board's events if they have changed, and reports whether they have come to rest.
func (r *Register) noteEvents(b *board, known roster.Known) (settled bool) {
	table := r.Roster.Events()
	listing := table.Listing(b.ID)
	if listing.Version != b.version {
		events := table.EventsOf(b.ID)
		b.Events, b.version, b.Listed = events, listing.Version, b.Listed && events.Equal(b.Events)
	}
	// On a full bus, the rest of a list may wait for long.
	still, l := r.Clock.Since(listing.Changed), known.Node.Place.Link
	settled = still >= responder.ReplyTime && (!l.IsBus() || !l.Delayed() || still >= limits.DelayedAnswer)
	// A dead board says nothing, just like one without events.
	unanswered := known.Node.Silent && listing.Empty
	b.Listed = listing.Listed && !unanswered && (b.Listed || settled)
	return settled || b.Listed
}

// isBoard leaves out the nodes behind another gateway, which that one remembers. On a bus they cannot be told apart.
func (r *Register) isBoard(known roster.Known) bool {
	l := known.Node.Place.Link
	return l.Segment != "" && (l.IsBus() || !known.BeyondGateway) && !r.isVisitor(known)
}

// Info returns the remembered names of a board, or none.
func (r *Register) Info(id olcb.NodeID) olcb.NodeInfo {
	if b := r.boards[id]; b != nil {
		return b.Info
	}
	return olcb.NodeInfo{}
}

func placeOf(l *link.Link) inventory.Place {
	place := inventory.Place{Segment: l.Segment, Kind: l.Kind, Link: l.Name}
	if l.IsClient() {
		place.Link = l.Host()
	}
	return place
}

func comparePlaces(a, b inventory.Place) int {
	return cmp.Or(cmp.Compare(a.Segment, b.Segment), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Link, b.Link))
}

// printable returns names as they come back from the file, so that a restart is no change.
func printable(info olcb.NodeInfo) olcb.NodeInfo {
	for _, text := range []*string{&info.Manufacturer, &info.Model, &info.HardwareVersion, &info.SoftwareVersion, &info.UserName, &info.UserDescription} {
		*text = status.Printable(*text)
	}
	return info
}
