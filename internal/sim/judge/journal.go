package judge

import (
	"fmt"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/olcb"
)

// content is all that a node can tell of a message.
type content struct {
	mti                 olcb.MTI
	source, destination olcb.NodeID
	data                string
}

func contentOf(m olcb.Message) content {
	return content{m.MTI, m.Source, m.Destination, string(m.Data)}
}

func (c content) message() olcb.Message {
	return olcb.Message{MTI: c.mti, Source: c.source, Destination: c.destination, Data: []byte(c.data)}
}

// event returns the event that the message reports, or zero.
func (c content) event() olcb.EventID {
	if c.mti != olcb.EventReport {
		return 0
	}
	event, _ := c.message().Event()
	return event
}

func (c content) String() string {
	return fmt.Sprintf("[%v %04X>%04X %.12X]", c.mti, uint16(c.source), uint16(c.destination), c.data)
}

// cause is why a node sends a message: an act, a message that it has received, or neither.
type cause struct {
	act     *act
	receipt *receipt
}

// sending is a message that a node has tried to send.
type sending struct {
	content
	from  *member
	cause cause
	// tried is when the node had the message ready, and left when it was on the bus or written. On CAN, its
	// first frame left at began.
	tried, began, left time.Duration
	// serial counts the messages that had left by then.
	serial  int
	toAlias aliasmap.Alias
	// notFound is set when a look-up has failed, and misaddressed if the node's table was out of date.
	notFound, misaddressed bool

	// The rest is worked out after the play. Only what follows from an act has a twin in the other play.
	act      *act
	twin     *sending
	receipts []*receipt
}

// receipt is a message that a node has received.
type receipt struct {
	content
	to *member
	// alias is the one that it came from, if any.
	alias aliasmap.Alias
	at    time.Duration
	// position counts the node's receipts before this one.
	position int
	// of is nil if no node sent the message. due is the earliest that it could have arrived.
	of  *sending
	due time.Duration
}

func (n *node) record(message olcb.Message) *sending {
	message.Source = n.id
	p := n.play
	s := &sending{content: contentOf(message), from: n.member, cause: p.cause, tried: p.now(), left: never}
	p.sendings = append(p.sendings, s)
	return s
}

func (p *play) left(s *sending) {
	p.departures = append(p.departures, s)
	s.left, s.serial = p.now(), len(p.departures)
	if p.trace != nil {
		p.log("%v sends %v", s.from, s.content)
	}
}

func (p *play) received(n *node, message olcb.Message, alias aliasmap.Alias) *receipt {
	r := &receipt{content: contentOf(message), to: n.member, alias: alias, at: p.now(), position: len(n.receipts)}
	n.receipts = append(n.receipts, r)
	if p.trace != nil && (message.MTI.Addressed() || n.member == n.place.nodes[0]) {
		p.log("%v gets %v", n.member, r.content)
	}
	return r
}

// receiptAt returns the message's arrival at a node, or nil.
func (s *sending) receiptAt(m *member) *receipt {
	if s == nil || s.receipts == nil {
		return nil
	}
	return s.receipts[m.index]
}

func (s *sending) isFor(m *member) bool {
	return m != s.from && (!s.mti.Addressed() || s.destination == m.id)
}
