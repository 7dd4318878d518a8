package route

import (
	"slices"
	"time"

	"lcbgwd/olcb"
)

// A node that never speaks must still be within every tool's reach, as on one wire. So whatever is
// new, be it a node or a link, is made known to the rest, once.

const (
	// introduceDelay gives a node that is starting the time to introduce itself.
	introduceDelay = 500 * time.Millisecond
	// Gateways wait for different times before a roll call, so that one serves them all.
	rollCallStep  = 100 * time.Millisecond
	rollCallSteps = 16
)

func (t *Table) introduceSoon() { t.introducing.StartIfIdle(introduceDelay) }

// introduce gives each node a proxy wherever there is someone to use it, and has those speak that
// only this gateway knows of.
func (t *Table) introduce() {
	for _, s := range t.segments {
		if s.nodes > 0 {
			s.representAll()
		}
	}
	if !slices.ContainsFunc(t.connected, func(p *path) bool { return p.link.Open() && p.leadsFurther() }) {
		return
	}
	for n := range t.Nodes() {
		switch {
		case n.introduced, n.Silent:
		case t.clock.Since(n.Heard) < introduceDelay && !n.deferred, t.InExchange(n.ID):
			n.deferred = true
			t.introduceSoon()
		default:
			n.introduced = true
			t.Tell(n.Place.Link, olcb.Message{MTI: olcb.VerifyNodeIDAddressed, Source: t.self.ID, Destination: n.ID})
		}
	}
}

func (s *Segment) representAll() {
	for n := range s.table.Nodes() {
		if n.path.segment != s && !n.Silent {
			s.lower.Ours.Represent(n.ID)
		}
	}
}

// leadsFurther reports whether an OpenLCB-TCP connection may have many nodes behind it.
func (p *path) leadsFurther() bool { return p.link.ToGateway || p.link.IsUplink() }

// callRollSoon is for an OpenLCB-TCP connection that has just opened. Nothing there says who is
// behind it, unless that is a node which starts.
func (p *path) callRollSoon() {
	t := p.table
	p.rollCall.Stop()
	p.rollCall = t.clock.After(introduceDelay+time.Duration(t.self.ID%rollCallSteps)*rollCallStep, func() {
		if p.leadsFurther() && p.link.Open() {
			t.CallRoll()
		} else if !p.sawStart {
			t.Tell(p.link, t.self.Verify(0))
		}
	})
}

// CallRoll asks every node of the layout to speak, so that every gateway and tool learns where it is.
func (t *Table) CallRoll() { t.Say(t.self.Verify(0)) }

// noteVerify takes each global Verify Node ID that is routed.
func (t *Table) noteVerify(e *Envelope) {
	id, named := olcb.ReadNodeID(e.Data)
	if named {
		if n := t.nodes[id]; n != nil {
			t.upper.NodeCalledOut(n)
		}
		return
	}
	for _, p := range t.connected {
		// One that came in may have been sent on that link alone, and then the far side has not heard it.
		if p.link != e.From.Link || p.link.ToGateway {
			p.rollCall.Stop()
		}
	}
	t.upper.AllAsked()
}

func (t *Table) noteQuestion(n *Node) {
	if n != nil {
		t.upper.NodeAsked(n)
	}
}
