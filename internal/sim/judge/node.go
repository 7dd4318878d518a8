package judge

import (
	"math"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

const (
	never time.Duration = math.MaxInt64 / 2
	// eventsAtStart is how many events a board announces. The scenes have the long runs.
	eventsAtStart = 4
)

// node is a member in one play.
type node struct {
	*member
	play *play
	// A node has a CAN stack, or else writes to OpenLCB-TCP.
	can      *canStack
	writeTCP func(*sending)
	started  bool

	deafUntil time.Duration
	absences  []absence
	// collisions are the times at which it gave up its alias, and enquiries those at which all were asked for theirs.
	collisions, enquiries []time.Duration
	receipts              []*receipt
	// ignored are the messages that it dropped because it did not know their sender.
	ignored map[content]bool

	// A train has settings, and notes them at the end of each scene.
	settings settings
	noted    []settings
	loader   loader
	upgrade  upgrade
}

// absence is a time in which a node cannot be reached.
type absence struct {
	span
	newAlias bool
}

// restart powers the node up, without a word about the alias that it may have had.
func (n *node) restart() {
	n.started = true
	if n.can != nil {
		n.can.outbox, n.can.table = nil, newAliasTable(n.habit)
		n.can.dropPartials()
		n.can.reserve()
	}
	n.send(olcb.Message{MTI: olcb.InitializationComplete, Data: n.id.Append(nil)})
	n.identifyEvents()
	if n.role == throttle && n.play.now() >= settled {
		n.play.world.After(2*objectionTime, n.findOthers)
	}
}

// findOthers is how a tool fills its table of aliases.
func (n *node) findOthers() {
	if n.habit == python && n.can.defined {
		n.can.control(frames.MapEnquiry, 0)
	} else {
		n.send(olcb.Message{MTI: olcb.VerifyNodeIDGlobal})
	}
}

// connected takes a new connection. A CAN node carries on with its alias, and says nothing.
func (n *node) connected() {
	if n.can != nil {
		n.can.dropPartials()
	}
	if n.habit == noAliases && n.started {
		n.send(olcb.Message{MTI: olcb.InitializationComplete, Data: n.id.Append(nil)})
	}
}

func (n *node) identifyEvents() {
	if n.role != board {
		return
	}
	for i := range byte(eventsAtStart) {
		n.send(olcb.Message{MTI: olcb.ConsumerIdentifiedUnknown, Data: append(n.id.Append(nil), 0xFF, i)})
	}
}

func (n *node) deafen(duration time.Duration) {
	n.deafUntil = n.play.now() + duration
	n.absences = append(n.absences, absence{span: span{n.play.now(), n.deafUntil}})
}

func (n *node) deaf() bool { return n.deafUntil != 0 && n.play.now() < n.deafUntil }

func (n *node) send(message olcb.Message) { n.sendTo(message, 0) }

// sendTo sends to an alias, as a reply does, or by the node's table if that is zero.
func (n *node) sendTo(message olcb.Message, alias aliasmap.Alias) {
	s := n.record(message)
	s.toAlias = alias
	if n.can != nil {
		n.can.queue(s)
	} else {
		n.writeTCP(s)
	}
}

// request is a message that a node has received, and the alias that it came from, if any.
type request struct {
	olcb.Message
	alias aliasmap.Alias
}

func (n *node) reply(to request, mti olcb.MTI, data ...byte) {
	n.sendTo(olcb.Message{MTI: mti, Destination: to.Source, Data: data}, to.alias)
}

func (n *node) receive(message olcb.Message, alias aliasmap.Alias) {
	r, asked := n.play.received(n, message, alias), request{message, alias}
	n.play.because(cause{receipt: r}, func() {
		switch {
		case n.role == train && n.obey(asked, r):
		case n.role == bootloader && n.load(asked):
		case n.role == updater && n.continueUpgrade(asked):
		default:
			n.answer(asked)
		}
	})
}

// answer does what the Message Network standard asks of every node.
func (n *node) answer(asked request) {
	switch asked.MTI {
	case olcb.IdentifyEventsGlobal, olcb.IdentifyEventsAddressed:
		n.identifyEvents()
	case olcb.Datagram:
		n.reply(asked, olcb.DatagramReceivedOK)
	default:
		self := responder.Node{ID: n.id, Info: olcb.NodeInfo{Model: string(n.role)}, Protocols: responder.EventExchange | responder.SimpleNodeInfo}
		if answer, due := self.Answer(asked.Message); due && answer.MTI.Addressed() {
			n.reply(asked, answer.MTI, answer.Data...)
		} else if due {
			n.send(answer)
		}
	}
}
