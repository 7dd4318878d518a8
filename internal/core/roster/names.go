package roster

import (
	"container/list"
	"encoding/binary"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

const (
	namesRetry = time.Second
	// unhurriedGap is the pace while no one is looking.
	unhurriedGap = 500 * time.Millisecond
)

// fetcher asks for the nodes' Simple Node Information, one request at a time and only while someone
// is looking or the nodes are watched.
type fetcher struct {
	wanted       list.List
	asked        int
	watchedUntil time.Time
	pace         *clock.Timer
}

// names is a node's Simple Node Information, and the fetching of it.
type names struct {
	info olcb.NodeInfo
	// turn is its place in line. answer is pending from the request to the end of the reply.
	turn          *list.Element
	answer, retry *clock.Timer
	tries         int
	// calledOut is set while the request waits for the node to show that it is still there.
	calledOut bool
	reply     []byte
}

// Watch says that someone is looking at the nodes.
func (r *Roster) Watch() {
	r.fetcher.watchedUntil = r.clock.Now().Add(limits.Watching)
	// A node's kind is not known until it speaks.
	for l := range r.routes.Links() {
		if r.routes.HasUnknownKinds(l) && l.Segment != "" && l.Open() && !r.surveyed[l] {
			r.surveyed[l] = true
			r.routes.Tell(l, r.routes.Self().Verify(0))
		}
	}
	r.fetchNamesSoon()
}

// NamesPending counts the nodes whose names are still to be fetched.
func (r *Roster) NamesPending() int { return r.fetcher.wanted.Len() + r.fetcher.asked }

// wantNames takes a node that is new or has restarted. Its old names show until it has answered.
func (r *Roster) wantNames(e *entry) {
	r.dropNames(e)
	e.names.tries = 0
	r.queueNames(e)
}

func (r *Roster) queueNames(e *entry) {
	e.names.turn = r.fetcher.wanted.PushBack(e)
	r.fetchNamesSoon()
}

func (r *Roster) dropNames(e *entry) {
	n := &e.names
	if n.turn != nil {
		r.fetcher.wanted.Remove(n.turn)
	}
	if n.answer.Pending() {
		r.fetcher.asked--
	}
	n.answer.Stop()
	n.retry.Stop()
	n.turn, n.reply, n.calledOut = nil, nil, false
}

func (r *Roster) fetchNamesSoon() {
	switch f := &r.fetcher; {
	case f.wanted.Len() == 0:
	case r.clock.Now().Before(f.watchedUntil):
		f.pace.StartIfIdle(limits.NameRequestGap)
	case r.watching:
		f.pace.StartIfIdle(unhurriedGap)
	}
}

func (r *Roster) fetchNames() {
	f := &r.fetcher
	if f.wanted.Len() == 0 {
		return
	}
	defer r.fetchNamesSoon()
	e := f.wanted.Front().Value.(*entry)
	if e.inBootloader {
		r.dropNames(e)
		return
	}
	// Its tries would be used up while its bus is full.
	if e.node.Place.Link.Delayed() || !r.MayAsk(e.node.ID) {
		f.wanted.MoveToBack(e.names.turn)
		return
	}
	f.wanted.Remove(e.names.turn)
	f.asked++
	e.names.turn = nil
	e.names.tries++
	e.names.answer = r.clock.After(limits.Answer, func() {
		f.asked--
		r.retryNames(e)
	})
	// A node may have left a hub without a word, and some hubs fail on a message for one that has.
	if e.node.Place.Link.Segment == "" && r.clock.Since(e.node.Heard) > responder.ReplyTime {
		e.names.calledOut = true
		r.asked(e, false)
		r.callOut(e)
		return
	}
	r.requestNames(e)
}

func (r *Roster) requestNames(e *entry) {
	e.names.calledOut = false
	r.routes.Say(olcb.Message{MTI: olcb.SimpleNodeInfoRequest, Source: r.routes.Self().ID, Destination: e.node.ID})
}

func (r *Roster) retryNames(e *entry) {
	r.dropNames(e)
	if e.names.tries < limits.NameTries {
		e.names.retry = r.clock.After(namesRetry, func() { r.queueNames(e) })
	}
}

// takeNames takes each message that is addressed to the own node.
func (r *Roster) takeNames(e *entry, message *olcb.Message) {
	n := &e.names
	if !n.answer.Pending() {
		return
	}
	switch message.MTI {
	case olcb.SimpleNodeInfoReply:
		// Early nodes send the reply as many messages.
		n.reply = append(n.reply, message.Data[:min(len(message.Data), limits.CANMessageBytes-len(n.reply))]...)
		info, complete := olcb.ParseNodeInfo(n.reply)
		if complete || n.tries == limits.NameTries || len(n.reply) == limits.CANMessageBytes {
			n.info = info
		}
		if complete || len(n.reply) == limits.CANMessageBytes {
			r.dropNames(e)
		}
	case olcb.OptionalInteractionRejected, olcb.TerminateDueToError:
		// Missing bytes count as zero, which is a permanent error about no MTI in particular.
		var content [4]byte
		copy(content[:], message.Data)
		code, about := olcb.ErrorCode(binary.BigEndian.Uint16(content[:])), olcb.MTI(binary.BigEndian.Uint16(content[2:]))
		switch {
		case about != 0 && about != olcb.SimpleNodeInfoRequest:
		case code.Temporary():
			r.retryNames(e)
		default:
			r.dropNames(e)
		}
	default:
	}
}
