// Package others follows the aliases that other nodes use on one segment: frames in, messages out.
// It learns by listening which node has which alias, and asks an alias that speaks without having
// said so. It joins the frames that are for the world beyond the segment into messages with node IDs.
// It sends nothing itself, and knows neither the gateway's proxies nor any queue.
package others

import (
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/canlink"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// Upper takes the messages, and the news of nodes.
type Upper interface {
	// Heard says that a node speaks at a place here. It returns false if there is no room for the node.
	Heard(id olcb.NodeID, at link.Place) bool
	// Knows reports whether a node has been heard anywhere.
	Knows(olcb.NodeID) bool
	// Receive takes a whole message from a node here that is global, or for a node beyond.
	Receive(*link.Envelope)
	// Overhear takes an addressed message between two nodes here, without its data.
	Overhear(olcb.Message)
	// NodeReachable takes a node that can be addressed now, and NodeLeft one that has given up its alias
	// or lost it to another.
	NodeReachable(olcb.NodeID)
	NodeLeft(olcb.NodeID)
	// UnidentifiedChanged takes a link for which Unidentified has another count.
	UnidentifiedChanged(*link.Link)
}

// Gateway is the gateway as a speaker on the segment.
type Gateway interface {
	// Addressee returns the node that the gateway takes frames to an alias for, or zero.
	Addressee(aliasmap.Alias) olcb.NodeID
	// AliasInUse and AliasFree say which aliases the gateway must leave to others.
	AliasInUse(aliasmap.Alias)
	AliasFree(aliasmap.Alias)
	// AskWho sends Verify Node ID to an alias, and Enquire an Alias Mapping Enquiry to a link. The ID
	// zero asks all nodes there. EnquireBehind is Enquire after all frames of that node that are queued,
	// and reports whether the gateway could send it.
	AskWho(link.Place)
	Enquire(olcb.NodeID, *link.Link)
	EnquireBehind(olcb.NodeID, *link.Link) (sent bool)
	// AnswerUnidentified may answer a frame from an alias whose node is not known, and says if it has.
	AnswerUnidentified(*link.Link, can.Frame, frames.Header) bool
	// RejectDatagram answers a broken datagram for an Addressee (Datagram Transport §7.3.2).
	RejectDatagram(lost canlink.Message, reason olcb.ErrorCode)
	// AliasMisplaced takes a link on which an alias was heard that belongs elsewhere, and OwnIDClaimed a
	// place where someone has defined an alias for the gateway's node ID.
	AliasMisplaced(*link.Link)
	OwnIDClaimed(link.Place)
	// BusIsBusy reports whether a frame may be late because it is losing arbitration.
	BusIsBusy() bool
}

// Table is the aliases of one segment that are not the gateway's.
type Table struct {
	ownID   olcb.NodeID
	clock   *clock.Clock
	report  *report.Recorder
	upper   Upper
	gateway Gateway

	aliases [frames.AliasCount]*aliasEntry
	nodes   map[olcb.NodeID]*nodeEntry
	// unidentified counts for each link the aliases whose nodes are not known, and unknownSenders
	// those of all links that have sent a message.
	unidentified               map[*link.Link]int
	unknownSenders, heldFrames int
	lastEnquired               time.Time
	// rechecks has the nodes that may be asked for their definition in a moment, and whether that is certain.
	rechecks map[olcb.NodeID]bool
	reassembly
}

// New returns a table that knows no alias.
func New(ownID olcb.NodeID, c *clock.Clock, recorder *report.Recorder, upper Upper, gateway Gateway) *Table {
	t := &Table{
		ownID: ownID, clock: c, report: recorder, upper: upper, gateway: gateway,
		nodes: map[olcb.NodeID]*nodeEntry{}, unidentified: map[*link.Link]int{}, rechecks: map[olcb.NodeID]bool{},
	}
	t.assembler = canlink.NewAssembler(t.damaged)
	t.localAssembler = canlink.NewAssembler(func(canlink.Message, olcb.ErrorCode) {})
	t.partialsDue = c.NewTimer(t.expirePartials)
	return t
}

// Receive takes each OpenLCB frame from an alias that is not the gateway's.
func (t *Table) Receive(from *link.Link, frame *can.Frame, h *frames.Header) {
	switch h.Kind {
	case frames.Message:
		t.entryAt(from, h.Source).receive(frame, h)
	case frames.CheckID:
		// The alias is forgotten again unless its reservation goes on.
		if t.aliases[h.Source] == nil {
			a := t.entryAt(from, h.Source)
			a.expiry = t.clock.After(limits.Answer, a.forget)
		}
	case frames.MapReset:
		t.reset(h.Source, frames.NodeID(frame))
	case frames.MapDefinition:
		t.entryAt(from, h.Source).define(frames.NodeID(frame))
	default:
		a := t.entryAt(from, h.Source)
		if h.Kind == frames.MapEnquiry && frame.Length == 0 {
			t.voidAllBut(a)
		}
	}
}

// AddSizes counts the entries of the table.
func (t *Table) AddSizes(sizes report.Sizes) {
	sizes["others' nodes"] += len(t.nodes) + t.unknownSenders + len(t.unidentified) + len(t.rechecks)
	sizes["held frames"] += t.heldFrames
}
